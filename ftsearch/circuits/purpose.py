"""What a circuit is for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ftsearch.circuits.device import Device
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.errors import InputError

NOT_A_ROUND = (
    "the circuit is a preparation, not a round: it resets its data or makes them from |0>, where a round "
    "takes them in. Leave out --task round"
)


@dataclass(frozen=True)
class Purpose:
    """As a circuit carries it, or as a user states it. None leaves a part open."""

    code: CSSCode | None = None
    state: str | None = None
    t: int | None = None
    criterion: str | None = None
    device: Device | None = None
    noise: Mapping[str, float] = field(default_factory=dict)
    """Some or all of the multiples of p. There are none beside a calibration."""
    is_even: bool = False
    """Whether the user states p or a multiple of it, and so asks for even noise."""
    task: str | None = None
    """A circuit that carries a state is a preparation, though it need not say so here."""
    distance: int | None = None

    @classmethod
    def of(
        cls, problem: Problem, device: Device | None = None, noise: Mapping[str, float] | None = None
    ) -> "Purpose":
        if problem.has_inputs:
            return cls(
                problem.code, device=device, noise=noise or {}, task="round", distance=problem.distance
            )
        return cls(problem.code, problem.state, problem.t, problem.criterion, device, noise or {})

    def problem(self) -> Problem:
        """With the defaults for what is still open."""
        if self.code is None:
            raise InputError("the circuit does not say which code it is for: give the code too")
        self.refuse_strays()
        if self.task == "round":
            return Problem.round(self.code, self.distance)
        return Problem.create(self.code, self.state, self.t, self.criterion)

    def refuse_strays(self) -> None:
        """An option that the task does not read would be a question that goes unanswered."""
        task, other = ("round", "preparation") if self.task == "round" else ("preparation", "round")
        for name in ("state", "t", "criterion") if task == "round" else ("distance",):
            if getattr(self, name) is not None:
                raise InputError(f"--{name} is for --task {other}, not {task}: change one of them")

    def is_for_another_code(self, code: CSSCode | None) -> bool:
        return bool(code and self.code and code.content_hash != self.code.content_hash)

    def means_round(self, carried: "Purpose") -> bool:
        """By what is stated, and then by what a circuit carries."""
        return (self.task or ("preparation" if self.state else carried.task)) == "round"

    def over(self, carried: "Purpose") -> "Purpose":
        """This, with its open parts taken from what a circuit carries."""
        if carried.state and self.task == "round":
            raise InputError(NOT_A_ROUND)
        if carried.task == "round" and not self.means_round(carried):
            raise InputError(not_a_preparation(carried.code))
        if carried.is_for_another_code(self.code):
            carried = Purpose(device=carried.device, noise=carried.noise, task=carried.task)
        code, state = self.code or carried.code, self.state or carried.state
        if code and carried.code and code.given_basis is None and self.state is None:
            # A pattern means nothing without its basis.
            code = replace(code, given_basis=carried.code.given_basis)
        device = self.device or carried.device
        multiples = {**carried.noise, **(self.device.noise if self.device else {}), **self.noise}
        if device and device.calibration and self.is_even:
            device = replace(device, calibration=None)
        return Purpose(
            code,
            state,
            carried.t if self.t is None else self.t,
            self.criterion or (None if state == State.BELL else carried.criterion),
            device,
            {} if device and device.calibration else multiples,
            task=self.task or carried.task,
            distance=self.distance or carried.distance,
        )


def not_a_preparation(code: CSSCode | None) -> str:
    of_code = f" of {code.name}" if code else ""
    return f"the circuit is a syndrome round{of_code}, not a preparation: give --task round, or a preparation"


def shortfall(problem: Problem) -> Purpose:
    """The code's default t, criterion and distance, each only if it demands more than the problem's own."""
    code = problem.code
    if not code.k:
        return Purpose()
    bounds = code.distance_bounds
    distance = code.unproved_distance or bounds.lower
    if problem.distance:
        return Purpose(distance=distance if distance > problem.distance else None)
    t = distance // 2
    is_lenient = problem.criterion is Criterion.POSTSELECT and not (bounds.exact and bounds.lower % 2 == 0)
    return Purpose(t=t if t > problem.t else None, criterion=Criterion.STRICT if is_lenient else None)
