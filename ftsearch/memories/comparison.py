"""The rows that compare ways to correct: their failures, their sizes, and which of them wins."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ftsearch.memories.jobs import Point
from ftsearch.noise.memory import Memory

Row = dict[str, Any]


class Method(NamedTuple):
    kind: str
    """round, steane or knill."""
    name: str
    """The kind, with a number if there are several of it."""
    circuits: str
    memory: Memory


def compared(points: Sequence[tuple[Method, Point]]) -> list[Row]:
    rows = [_row(*it) for it in points]
    for row in rows:
        rivals = [it["error_per_round_low"] for it in rows if it["p"] == row["p"] and it is not row]
        high = row["error_per_round_high"]
        row["winner"] = high is not None and all(low is not None and high < low for low in rivals)
    return rows


def safest(rows: Sequence[Row]) -> Row | None:
    """The one whose interval ends lowest. That is the winner, if there is one."""
    sampled = [row for row in rows if row["error_per_round"] is not None]
    return min(sampled, key=lambda it: it["error_per_round_high"], default=None)


def _row(method: Method, point: Point) -> Row:
    memory = method.memory
    turn, layers = [it.wiring for it in memory.correction.turns[0]], memory.layers(point.rate)
    cnots, depth = map(sum, zip(*(it.gate_count_and_depth() for it in turn), strict=True))
    waits = [_flips(memory, site, point.rate, layers) for site in memory.qubits]
    return {
        "method": method.kind,
        "name": method.name,
        "circuits": method.circuits,
        **point.figures(),
        "tries": memory.tries,
        "qubits": len(memory.qubits),
        "ops": cnots + sum(len(it.measurements) for it in turn),
        "depth": depth,
        "layers": layers,
        **dict(zip(("unencoded_x", "unencoded_z"), min(waits, key=sum), strict=True)),
    }


def _flips(memory: Memory, site: int, p: float, layers: float) -> list[float]:
    """The chances of an X and of a Z error on a qubit that waits there."""
    rates = memory.noise.site(site)
    fading = (1 - 4 / 3 * p * rates.idle) ** layers
    return [(1 - fading * (1 - 2 * p * rate) ** layers) / 2 for rate in (rates.idle_x, rates.idle_z)]
