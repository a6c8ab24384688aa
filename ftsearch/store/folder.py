"""A run's folder: its `run.json` and its lock."""

import contextlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import filelock

from ftsearch.atomic import read_whole, write_atomically
from ftsearch.circuits.calibrating import stored_device
from ftsearch.circuits.device import Device
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise.model import NO_IDLE, Noise, NoiseModel, noise_on
from ftsearch.reading import Note
from ftsearch.store import lock
from ftsearch.synthesis.settings import Goal, Objective
from ftsearch.terminal import silent

FORMAT = 2
MANIFEST = "run.json"
MANIFEST_KEYS = ("problems", "goal", "strategy", "budget")
OPTIONAL_KEYS = ("format", "version", "created", "noise", "start", "earlier_strategies", "seed", "limits")


def is_run(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def ranking_of(manifest: dict[str, Any]) -> str:
    """What a run's circuits are ranked by, unless the user says."""
    return Objective(manifest["goal"]["objective"]).ranking


def read_manifest(folder: Path) -> dict[str, Any]:
    """The contents of `run.json`, if this release can read the run."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(read_whole(path), object_pairs_hook=_without_repeats)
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
    try:
        _check_understood(manifest)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise damaged_manifest(folder, error) from None
    return manifest


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise ValueError(f"it gives {repeated[0]!r} twice")
    return dict(pairs)


def _check_understood(manifest: dict[str, Any]) -> None:
    """A key that is passed over could have said what the circuits are for."""
    goal = manifest["goal"]
    unknown = manifest.keys() - {*MANIFEST_KEYS, *OPTIONAL_KEYS}
    unknown |= goal.keys() - {it.name for it in fields(Goal)}
    if unknown:
        raise ValueError(f"this release knows no {min(unknown)!r}")
    Objective(goal["objective"])
    if NoiseModel(**manifest.get("noise", {})) != NoiseModel(**goal.get("noise", {})):
        raise ValueError("its noise is not that of its goal")


def noise_of(manifest: dict[str, Any]) -> Noise:
    """What a run's figures are for. A run that stores no noise had no idling."""
    return noise_on(device_of(manifest), manifest["noise"]) if "noise" in manifest else NO_IDLE


def device_of(manifest: dict[str, Any]) -> Device | None:
    stored = manifest["goal"].get("device")
    return stored_device(stored) if stored else None


def stored_goal(manifest: dict[str, Any]) -> Goal:
    return Goal.from_json(manifest["goal"] | {"noise": noise_of(manifest).multiples})


def term_columns(manifest: dict[str, Any]) -> tuple[str, str]:
    """Those that hold the leading term under the run's noise."""
    kind = "noisy" if "noise" in manifest else "error"
    return f"{kind}_coefficient", f"{kind}_order"


def stored_problems(folder: Path) -> dict[str, Problem]:
    """A run's problems by their keys."""
    return {problem.key: problem for problem in map(Problem.from_json, read_manifest(folder)["problems"])}


def damaged_manifest(folder: Path, cause: object) -> InputError:
    return InputError(
        f"{folder / MANIFEST} is damaged ({cause}): restore it, or read {folder / 'trials'} with pandas"
    )


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    text = json.dumps(
        {"format": FORMAT} | {key: manifest[key] for key in manifest if key != "format"}, indent=1
    )
    write_atomically(folder / MANIFEST, text.encode() + b"\n")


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
