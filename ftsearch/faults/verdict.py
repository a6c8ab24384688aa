"""The answer of `verify`."""

import json
from dataclasses import asdict, dataclass
from enum import StrEnum

from ftsearch.codes.problem import Criterion
from ftsearch.codes.states import State
from ftsearch.faults.counterexample import Counterexample
from ftsearch.terminal import printable


class Status(StrEnum):
    """What a circuit was found to be. Only the first three prepare the state."""

    FAULT_TOLERANT = "fault-tolerant"
    NOT_FAULT_TOLERANT = "not-fault-tolerant"
    OFF_DEVICE = "off-device"
    """It would be fault tolerant, but the machine cannot run it as it is."""
    WRONG_STATE = "wrong-state"
    WRONG_SIGN = "wrong-sign"
    RANDOM_CHECK = "random-check"
    CHECK_ALWAYS_FIRES = "check-always-fires"


@dataclass(frozen=True)
class Verdict:
    """Whether a circuit prepares a state fault-tolerantly, what it costs, and why it fails if it does."""

    status: Status
    cnots: int
    measurements: int
    depth: int
    qubits: int
    code: str
    state: str
    t: int
    criterion: Criterion
    counterexample: Counterexample | None = None
    cause: str = ""
    """Why the circuit does not prepare the state or fit the device, or empty."""
    notes: tuple[str, ...] = ()
    """What was ignored, and likely slips such as an unmeasured flag."""

    @property
    def fault_tolerant(self) -> bool:
        return self.status is Status.FAULT_TOLERANT

    @property
    def prepares_state(self) -> bool:
        """Whether, with no fault, the output is the state and no check fires."""
        return self.status in (Status.FAULT_TOLERANT, Status.NOT_FAULT_TOLERANT, Status.OFF_DEVICE)

    @property
    def ops(self) -> int:
        return self.cnots + self.measurements

    def to_json(self) -> str:
        """One JSON object on one line."""
        derived = {"fault_tolerant": self.fault_tolerant, "prepares_state": self.prepares_state}
        return json.dumps({**derived, "ops": self.ops, **asdict(self)})

    def explain(self) -> str:
        """The verdict as a few lines of text."""
        target = f"the {self.state} state of {printable(self.code)}"
        problem = f"{target}, t = {self.t}, {self.criterion} criterion"
        if self.status is Status.OFF_DEVICE:
            lines = [
                f"Does not fit the device: {printable(self.cause)}.",
                f"Apart from that it is fault tolerant: {problem}.",
            ]
        elif self.prepares_state:
            answer = "Fault tolerant" if self.fault_tolerant else "Not fault tolerant"
            lines = [f"{answer}: {problem}."]
        else:
            lines = [f"Not a valid preparation of {target}.", self.cause]
        lines.append(
            f"ops {self.ops} (CNOTs {self.cnots}, measurements {self.measurements}), "
            f"depth {self.depth}, qubits {self.qubits}"
        )
        if self.counterexample:
            lines.append(str(self.counterexample))
            lines += ["An error has the weight of its heavier block."] * (self.state == State.BELL)
        return "\n".join(lines + [f"Note: {printable(note)}" for note in self.notes])

    def __str__(self) -> str:
        return self.explain()
