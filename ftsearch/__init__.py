"""Search for the smallest fault-tolerant state-preparation circuits of CSS codes."""

import importlib as _importlib
import typing as _typing

from ftsearch import release as _release

__version__ = _release.VERSION

if _typing.TYPE_CHECKING:
    from ftsearch.api.building import promote, reuse_ancillas
    from ftsearch.api.circuits import Verdict, load_circuit, save_circuit, verify
    from ftsearch.api.codes import Code, built_in_codes, load_code
    from ftsearch.api.memory import memory
    from ftsearch.api.noise import KnillExperiment, SteaneExperiment, noisy_circuit, simulate
    from ftsearch.api.results import Result, best, front, read_trials, status, write_report
    from ftsearch.api.searches import resume, search
    from ftsearch.errors import FtsearchError, InputError
    from ftsearch.reading import AssumptionWarning
    from ftsearch.rounds.verdict import MemoryVerdict, RoundVerdict

__all__ = [
    "AssumptionWarning",
    "Code",
    "FtsearchError",
    "InputError",
    "KnillExperiment",
    "MemoryVerdict",
    "Result",
    "RoundVerdict",
    "SteaneExperiment",
    "Verdict",
    "best",
    "built_in_codes",
    "front",
    "load_circuit",
    "load_code",
    "memory",
    "noisy_circuit",
    "promote",
    "read_trials",
    "resume",
    "reuse_ancillas",
    "save_circuit",
    "search",
    "simulate",
    "status",
    "verify",
    "write_report",
]

# A name's module loads on first use, so that the command line starts fast.
_HOMES = {
    "api.building": ("promote", "reuse_ancillas"),
    "api.circuits": ("Verdict", "load_circuit", "save_circuit", "verify"),
    "api.codes": ("Code", "built_in_codes", "load_code"),
    "api.memory": ("memory",),
    "api.noise": ("KnillExperiment", "SteaneExperiment", "noisy_circuit", "simulate"),
    "api.results": ("Result", "best", "front", "read_trials", "status", "write_report"),
    "api.searches": ("resume", "search"),
    "errors": ("FtsearchError", "InputError"),
    "reading": ("AssumptionWarning",),
    "rounds.verdict": ("MemoryVerdict", "RoundVerdict"),
}


def _check_platform() -> None:
    from ftsearch.errors import BreakdownError
    from ftsearch.workers.platforms import why_unsupported

    if reason := why_unsupported():
        raise BreakdownError(reason)


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                if home != "errors":
                    _check_platform()
                return getattr(_importlib.import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
