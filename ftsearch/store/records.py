"""Our best circuits for the built-in codes: a .stim file each, under a header of `# key: value` lines."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError

_NAME = re.compile(r"([^.]+)\.(zero|plus)\.(\d+)-(\d+)(\.[^.]+)?\.stim")
_HEADER_LINE = re.compile(r"# ([a-z]+): (.*)\n")


@dataclass(frozen=True)
class Record:
    """The counts are stated in the file, so that reading it needs no kernel. A test checks them."""

    problem: Problem
    circuit: str
    """The stim text, without the header."""
    ops: int
    measurements: int
    depth: int
    qubits: int
    error_coefficient: float | None
    error_order: int | None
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
    noisy_coefficient: None = None
    """A record has no noise of its own."""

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
            "t": self.problem.t,
            "criterion": self.problem.criterion,
            "command": self.command,
            "strategy": self.strategy,
            "seconds": f"{self.seconds:.0f}",
            "role": ", ".join(self.roles),
            "checked": self.checked,
            "measurements": self.measurements,
            "qubits": self.qubits,
            "error": ""
            if self.error_coefficient is None
            else f"{self.error_coefficient!r} p^{self.error_order}",
        }
        lines = [f"# {key}: {value}" for key, value in header.items() if value != ""]
        return "\n".join([*lines, self.circuit.rstrip(), ""])

    def describe(self) -> dict[str, Any]:
        """For JSON, under the names that a run's row has."""
        problem = self.problem
        counts = ("ops", "measurements", "depth", "qubits", "error_coefficient", "error_order")
        return {
            "run": None,
            "trial": None,
            "problem": problem.key,
            "code": problem.code.name,
            "state": str(problem.state),
            "t": problem.t,
            "criterion": problem.criterion.value,
            "status": "ok",
            "cnots": self.ops - self.measurements,
            **{name: getattr(self, name) for name in counts},
            **dict.fromkeys(("noisy_coefficient", "noisy_order", "acceptance", "placement")),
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
    return [read_record(path) for path in sorted((folder or records_folder()).glob("[!.]*.stim"))]


def read_record(path: Path) -> Record:
    text, header, start = path.read_text(encoding="utf-8"), {}, 0
    while line := _HEADER_LINE.match(text, start):
        header[line[1]], start = line[2], line.end()
    if not (name := _NAME.fullmatch(path.name)):
        raise InputError(f"the record {path} is misnamed: name it CODE.STATE.OPS-DEPTH.stim")
    try:
        coefficient, _, order = header.get("error", "").partition(" p^")
        return Record(
            problem=Problem.create(load_code(name[1]), name[2], int(header["t"]), header["criterion"]),
            circuit=text[start:],
            ops=int(name[3]),
            measurements=int(header["measurements"]),
            depth=int(name[4]),
            qubits=int(header["qubits"]),
            error_coefficient=float(coefficient) if order else None,
            error_order=int(order) if order else None,
            command=header["command"],
            seconds=float(header["seconds"]),
            strategy=header.get("strategy", ""),
            roles=tuple(header["role"].split(", ")),
            checked=header["checked"],
            path=path,
        )
    except (KeyError, ValueError) as error:
        raise InputError(f"the record {path} has a damaged header ({error}): restore it") from None
