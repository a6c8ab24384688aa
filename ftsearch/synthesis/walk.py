"""An anneal that is under way: all that it takes to go on with it, in another process or on another day."""

import json
from dataclasses import asdict, dataclass

from ftsearch.circuits.network import Network
from ftsearch.errors import SynthesisError
from ftsearch.synthesis.settings import Objective


@dataclass(frozen=True)
class Walk:
    network: Network
    """It does the job, but as a rule it is not fault tolerant."""
    objective: Objective
    progress: float
    """Its place in the schedule, from 0 to 1."""
    first_ops: int
    """The size that the schedule's length was set by."""
    danger_cost: float
    late_cost: float
    free_depth: int
    """How deep it was when the cap began to fall, or 0 before that."""
    misfit_cost: float = 2.0
    floors: tuple[tuple[int, int, float], ...] = ()
    """The lasting penalties on the dangers that outlasted its landings."""

    def to_text(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_text(cls, text: str) -> "Walk":
        try:
            values = json.loads(text)
            n, plus, gates, measure_x = (values["network"][it] for it in ("n", "plus", "gates", "measure_x"))
            sites, inputs = tuple(values["network"]["sites"]), values["network"].get("inputs", False)
            network = Network(n, tuple(plus), tuple(map(tuple, gates)), tuple(measure_x), sites, inputs)
            values.pop("energy", None)  # format 1 had it
            floors = values.pop("scars") if "scars" in values else values["floors"]  # format 1's name
            values["floors"] = tuple(map(tuple, floors))
            return cls(**values | {"network": network, "objective": Objective(values["objective"])})
        except (KeyError, TypeError, ValueError) as error:
            raise SynthesisError(f"the stored walk cannot be read: {error!r}") from None


class Unfinished(SynthesisError):
    """An anneal stopped before it had a circuit to hand in."""

    def __init__(self, walk: Walk, interrupted: bool, nearest: Network | None) -> None:
        super().__init__("stopped before the circuit was fault tolerant and within the caps")
        self.walk, self.interrupted, self.nearest = walk, interrupted, nearest


class OverCap(SynthesisError):
    """An anneal ended with a fault-tolerant circuit, but past a cap."""

    def __init__(self, nearest: Network, interrupted: bool) -> None:
        super().__init__(f"its best circuit has {nearest.ops} ops at depth {nearest.depth}")
        self.nearest, self.interrupted = nearest, interrupted
