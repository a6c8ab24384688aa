"""What `memory` has sampled, as a folder's memory.json: the counts to resume from, and the tables to show."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from ftsearch.atomic import read_whole, write_atomically
from ftsearch.errors import InputError
from ftsearch.memories.jobs import Counts

NAME = "memory.json"


class Samples(NamedTuple):
    counts: dict[str, Counts]
    tables: dict[str, list[dict[str, Any]]]
    """The rows of the last comparison under each title."""


def read_samples(folder: Path) -> Samples:
    try:
        stored = json.loads(read_whole(folder / NAME))
        counts = {key: Counts(**{name: int(it[name]) for name in it}) for key, it in stored["counts"].items()}
        return Samples(counts, {title: list(map(dict, rows)) for title, rows in stored["tables"].items()})
    except FileNotFoundError:
        return Samples({}, {})
    except OSError as error:
        raise InputError(f"cannot read {folder / NAME}: {error.strerror}. Choose another folder") from None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder / NAME} is damaged ({error}): restore it, or move it away") from None


def add_samples(folder: Path, samples: Samples) -> None:
    """What the file holds under other keys and titles stays. Several commands may sample into one folder."""
    try:
        held = filelock.FileLock(folder / f".{NAME}.lock").acquire()
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}. Choose another folder") from None
    with held:
        counts, tables = read_samples(folder)
        for key, new in samples.counts.items():
            counts[key] = max(new, counts.get(key, new), key=lambda it: it.shots)
        stored = {"counts": {key: vars(it) for key, it in counts.items()}, "tables": tables | samples.tables}
        write_atomically(folder / NAME, json.dumps(stored, indent=1).encode() + b"\n")
