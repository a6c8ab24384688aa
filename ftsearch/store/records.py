"""Our best circuits for the built-in codes: a .stim file each, under a header of `# key: value` lines."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.store.estimates import leading_rate

_NAME = re.compile(r"([^.]+)\.(zero|plus|round)\.(\d+)-(\d+)(\.[^.]+)?\.stim")
_TERMS = {"error": "noisy", "heralded": "heralded", "error without idling": "error"}
"""The key of each leading term in the header, and the prefix of its columns."""
FIGURES = (*(f"{it}_{part}" for it in _TERMS.values() for part in ("coefficient", "order")), "acceptance")
_KEYS = (
    *("t", "criterion", "command", "strategy", "seconds", "role", "checked", "measurements", "qubits"),
    *("distance", "noise", "acceptance", *_TERMS, "failures"),
)


@dataclass(frozen=True)
class Record:
    """The counts are stated in the file, so that reading it needs no kernel. A test checks them.

    The figures are named as a run's columns, and are those of a run under the default noise.
    """

    problem: Problem
    circuit: str
    """The stim text, without the header."""
    ops: int
    measurements: int
    depth: int
    qubits: int
    command: str
    seconds: float
    """How far into its search the circuit was found."""
    strategy: str = ""
    """The strategy as JSON, if it is not built in."""
    roles: tuple[str, ...] = ()
    checked: str = ""
    path: Path | None = None
    trial: int = 0
    """Ranking breaks its last ties by this."""
    noisy_coefficient: float | None = None
    noisy_order: int | None = None
    heralded_coefficient: float | None = None
    heralded_order: int | None = None
    acceptance: float | None = None
    error_coefficient: float | None = None
    error_order: int | None = None
    failure_rate: float | None = None
    """A round's, where it could be sampled."""
    failure_interval: tuple[float, ...] = ()

    @property
    def stem(self) -> str:
        return f"{self.problem.code.name}.{self.problem.state}.{self.ops}-{self.depth}"

    def dual(self) -> "Record":
        """With X and Z exchanged, for a code that is its own dual."""
        exchanged = {"R": "RX", "RX": "R", "M": "MX", "MX": "M"}
        lines = []
        for name, *targets in map(str.split, self.circuit.splitlines()):
            if name == "CX":
                targets = [targets[place ^ 1] for place in range(len(targets))]
            lines.append(" ".join([exchanged.get(name, name), *targets]) + "\n")
        problem = replace(self.problem, state=self.problem.dual().state)
        return replace(self, problem=problem, circuit="".join(lines))

    def text(self) -> str:
        """The contents of the record's file."""
        header = {
            **{
                name: value
                for name, value in self.problem.columns.items()
                if name != "state" and value is not None
            },
            "command": self.command,
            "strategy": self.strategy,
            "seconds": f"{self.seconds:.0f}",
            "role": ", ".join(self.roles),
            "checked": self.checked,
            "measurements": self.measurements,
            "qubits": self.qubits,
            "noise": DEFAULT_NOISE,
            "acceptance": "" if self.acceptance is None else self.acceptance,
        }
        for key, prefix in _TERMS.items():
            if (coefficient := getattr(self, f"{prefix}_coefficient")) is not None:
                header[key] = f"{coefficient!r} p^{getattr(self, f'{prefix}_order')}"
        if self.failure_rate is not None:
            header["failures"] = "{:.3g} ({:.3g} to {:.3g})".format(self.failure_rate, *self.failure_interval)
        lines = [f"# {key}: {value}" for key, value in header.items() if value != ""]
        return "\n".join([*lines, self.circuit.rstrip(), ""])

    def describe(self) -> dict[str, Any]:
        """For JSON, under the names that a run's row has."""
        problem = self.problem
        counts = ("ops", "measurements", "depth", "qubits", *FIGURES)
        sampled = {"failure_rate": self.failure_rate, "failure_interval": list(self.failure_interval)}
        return {
            "run": None,
            "trial": None,
            "problem": problem.key,
            "code": problem.code.name,
            "task": problem.task,
            **problem.columns,
            "status": "ok",
            "cnots": self.ops - self.measurements,
            **{name: getattr(self, name) for name in counts},
            "noise": asdict(DEFAULT_NOISE),
            **leading_rate(vars(self), DEFAULT_NOISE),
            **(sampled if self.failure_interval else {}),
            "placement": None,
            "circuit": self.text(),
            "elapsed": self.seconds,
            "record": self.path and self.path.name,
            "command": self.command,
        }


def records_folder() -> Path:
    """Inside the package in a wheel, and runs/records in a checkout."""
    here = Path(__file__).resolve().parent
    return here / "circuits" if (here / "circuits").is_dir() else here.parents[1] / "runs" / "records"


def read_records(folder: Path | None = None) -> list[Record]:
    code_of = cache(load_code)
    return [read_record(path, code_of) for path in sorted((folder or records_folder()).glob("[!.]*.stim"))]


def read_record(path: Path, code_of: Callable[[str], CSSCode] = load_code) -> Record:
    if not (name := _NAME.fullmatch(path.name)):
        raise InputError(f"the record {path} is misnamed: name it CODE.STATE.OPS-DEPTH.stim")
    try:
        header, circuit = _split(path.read_text(encoding="utf-8-sig"))
        if name[2] == "round":
            problem = Problem(code_of(name[1]), State.ROUND, int(header["distance"]) - 1, Criterion.STRICT)
        else:
            problem = Problem.create(code_of(name[1]), name[2], int(header["t"]), header["criterion"])
        return Record(
            problem=problem,
            circuit=circuit,
            ops=int(name[3]),
            measurements=int(header["measurements"]),
            depth=int(name[4]),
            qubits=int(header["qubits"]),
            **_figures(header),
            command=header["command"],
            seconds=float(header["seconds"]),
            strategy=header.get("strategy", ""),
            roles=tuple(header["role"].split(", ")),
            checked=header["checked"],
            path=path,
        )
    except (KeyError, ValueError) as error:
        raise InputError(f"the record {path} has a damaged header ({error}): restore it") from None


def _split(text: str) -> tuple[dict[str, str], str]:
    """The header, in which every comment must be understood, and the circuit."""
    header, lines = {}, text.splitlines(keepends=True)
    for number, line in enumerate(lines):
        if line.lstrip().startswith("#"):
            key, colon, value = line.strip("# \n").partition(": ")
            if not colon or key not in _KEYS or key in header:
                raise ValueError(f"line {number + 1} is unknown or repeated")
            header[key] = value
        elif line.strip():
            return header, "".join(lines[number:])
    raise ValueError("no circuit follows it")


def _figures(header: dict[str, str]) -> dict[str, Any]:
    if header["noise"] != str(DEFAULT_NOISE):
        raise ValueError("its figures are not for the default noise")
    figures: dict[str, Any] = {"acceptance": float(header["acceptance"])} if "acceptance" in header else {}
    for key, prefix in _TERMS.items():
        if key in header:
            coefficient, _, order = header[key].partition(" p^")
            figures |= {f"{prefix}_coefficient": float(coefficient), f"{prefix}_order": int(order)}
    if "failures" in header:
        rate, low, high = map(float, re.split(r" \(| to ", header["failures"].removesuffix(")")))
        figures |= {"failure_rate": rate, "failure_interval": (low, high)}
    return figures
