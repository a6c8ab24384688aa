"""A run's folder: its `run.json` and its lock."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from ftsearch.atomic import read_whole, write_atomically
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.store import lock
from ftsearch.terminal import silent

FORMAT = 1
MANIFEST = "run.json"
MANIFEST_KEYS = ("problems", "goal", "strategy", "budget")


def is_run(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def ranking_of(manifest: dict[str, Any]) -> str:
    """What a run's circuits are ranked by, unless the user says."""
    return "error" if manifest["goal"]["objective"] == "error" else "ops"


def read_manifest(folder: Path) -> dict[str, Any]:
    """The contents of `run.json`, if this release can read the run."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(read_whole(path))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} is not a run: it has no {MANIFEST}. Give a folder that `ftsearch search` made"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise damaged_manifest(folder, error) from None
    if not isinstance(manifest, dict) or not isinstance(manifest.get("format"), int):
        raise damaged_manifest(folder, "it states no format")
    if manifest["format"] > FORMAT:
        raise InputError(
            f"{folder} has run format {manifest['format']}, written by ftsearch {manifest.get('version')}, "
            f"and this release reads up to format {FORMAT}: upgrade ftsearch"
        )
    if missing := [key for key in MANIFEST_KEYS if key not in manifest]:
        raise damaged_manifest(folder, f"it lacks {missing[0]!r}")
    return manifest


def damaged_manifest(folder: Path, cause: object) -> InputError:
    return InputError(
        f"{folder / MANIFEST} is damaged ({cause}): restore it, or read {folder / 'trials'} with pandas"
    )


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    write_atomically(folder / MANIFEST, json.dumps({"format": FORMAT} | manifest, indent=1).encode() + b"\n")


@contextlib.contextmanager
def locked(folder: Path, notify: Note = silent) -> Iterator[None]:
    """Be the run's only driver."""
    held = contextlib.ExitStack()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not is_run(folder):
            _refuse_if_in_the_way(folder)
        held.enter_context(lock.hold(folder, notify))
    except filelock.Timeout:
        raise InputError(
            f"another search is running in {folder}: let it end, or choose another folder with --run"
        ) from None
    except OSError as error:
        raise InputError(f"cannot keep a run in {folder}: {error.strerror}. Choose another folder") from None
    with held:
        yield


def _refuse_if_in_the_way(folder: Path) -> None:
    for name in ("trials", "best"):
        if (folder / name).exists():
            raise InputError(f"{folder} has {name!r} but no {MANIFEST}: choose another folder with --run")


def is_live(folder: Path) -> bool:
    """Whether a driver is working on the run now."""
    return lock.is_held(folder)
