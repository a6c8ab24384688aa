"""The order in which a circuit's ancillas end, which decides how many qubits it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ftsearch.circuits.steps import CNOT
from ftsearch.circuits.wiring import Wiring
from ftsearch.codes import gf2

SEARCH_BUDGET = 2_000_000
"""How many next ancillas the search for a better order may weigh."""


@dataclass(frozen=True)
class EndingOrder:
    turns: dict[int, int]
    """For each ancilla, its place in the order."""
    needed_at: dict[int, int]
    """For each wire that an ancilla waits for, the first turn by which it must have begun."""
    alive: list[int]
    """How many wires are alive at each turn, if none begins early."""
    qubits: int
    bound: int
    """No order needs fewer qubits."""


def ending_order(wiring: Wiring, enough: int) -> EndingOrder:
    """The order on the fewest qubits found, or the first that needs no more than `enough`."""
    # A wire's cone is the set of wires that must have begun before it can end.
    inputs = gf2.from_support(wiring.data) * wiring.inputs
    cones = [1 << wire | inputs for wire in range(len(wiring.qubits))]
    ends = {}
    for index, (kind, a, b) in enumerate(wiring.steps):
        ends[a] = index
        if kind == CNOT:
            ends[b] = index
            cones[a] = cones[b] = cones[a] | cones[b]
    ancillas = sorted(set(ends) - set(wiring.data), key=ends.__getitem__)
    if _peak(cones, ancillas) > enough:
        ancillas = min(ancillas, _greedy_order(cones, ancillas), key=lambda order: _peak(cones, order))
    order, bound = _least_order(cones, ancillas, len(wiring.data), enough)
    needed_at, alive = dict[int, int](), []
    for turn, wires in enumerate(_beginning(cones, order)):
        needed_at |= dict.fromkeys(gf2.support(wires), turn)
        alive.append(len(needed_at) - turn)
    turns = {wire: turn for turn, wire in enumerate(order)}
    return EndingOrder(turns, needed_at, alive, max([len(wiring.data), *alive]), bound)


class Room:
    """Lets wires begin early while the ancillas can still end in their order, on these qubits."""

    def __init__(self, order: EndingOrder, qubits: int) -> None:
        self._order = order
        self._spare = qubits - np.array(order.alive, np.int64)
        self._tight: dict[int, int] = {}

    def begin(self, wires: Sequence[int]) -> bool:
        """Whether they may begin now. If so, they are counted as alive."""
        turns = sorted((self._order.needed_at.get(wire, len(self._spare)) for wire in wires), reverse=True)
        if any(turn > self._first_with_less(count) for count, turn in enumerate(turns, 1)):
            return False
        for turn in turns:
            self._spare[:turn] -= 1
        self._tight.clear()
        return True

    def end(self, ancilla: int) -> None:
        turn = self._order.turns[ancilla]
        self._spare[:turn] += 1
        # Its own turn no longer limits anything.
        self._spare[turn] = np.iinfo(np.int32).max
        self._tight.clear()

    def _first_with_less(self, count: int) -> int:
        """The first turn with fewer spare qubits than this."""
        if count not in self._tight:
            self._tight[count] = int(np.append(self._spare < count, True).argmax())
        return self._tight[count]


def _beginning(cones: list[int], order: Sequence[int]) -> Iterator[int]:
    """The wires that begin at each turn."""
    begun = 0
    for wire in order:
        yield cones[wire] & ~begun
        begun |= cones[wire]


def _peak(cones: list[int], order: Sequence[int]) -> int:
    """The most wires alive at once, if the ancillas end in this order and nothing begins early."""
    changes = [wires.bit_count() - 1 for wires in _beginning(cones, order)]
    return int(np.cumsum(changes).max()) + 1 if changes else 0


def _greedy_order(cones: list[int], ancillas: list[int]) -> list[int]:
    """Always the ancilla next that waits for the fewest new wires."""
    ancillas, width = sorted(ancillas), len(cones) // 8 + 1
    as_bytes = b"".join(cones[wire].to_bytes(width, "little") for wire in ancillas)
    waiting_for = np.frombuffer(as_bytes, np.uint8).reshape(-1, width).T.copy()
    costs = np.array([cones[wire].bit_count() for wire in ancillas])
    order, begun = [], 0
    for _ in ancillas:
        order.append(ancillas[chosen := costs.argmin()])
        for wire in gf2.support(cones[order[-1]] & ~begun):
            costs -= waiting_for[wire // 8] >> wire % 8 & 1
        begun |= cones[order[-1]]
        costs[chosen] = len(cones) + 1
    return order


def _least_order(cones: list[int], ancillas: list[int], n: int, enough: int) -> tuple[list[int], int]:
    """The best order found by depth-first search, and a lower bound on the qubits of any order."""
    best, budget = ancillas, SEARCH_BUDGET
    bound = max(n, min((cones[wire].bit_count() for wire in ancillas), default=0))
    all_ancillas = sum(1 << wire for wire in ancillas)
    if len(ancillas) ** 2 > 2 * budget:
        return best, bound  # The budget would not reach the end of one order.
    # A set of ended ancillas that is a dead end stays one under a lower cap.
    dead: set[int] = set()
    while (cap := _peak(cones, best) - 1) >= max(bound, enough):
        # For each turn: the wires begun and ended before it, and the ancillas not yet tried at it.
        path: list[tuple[int, int, list[int]]] = []
        order: list[int] = []
        begun = ended = 0
        while len(order) < len(ancillas):
            choices = []
            if ended not in dead:
                # A state also costs its words, so that the budget bounds the memory of `dead`.
                budget -= len(ancillas) - len(order) + len(cones) // 64
                if budget < 0:
                    return best, bound
                room, unbegun = cap - (begun.bit_count() - len(order)), (1 << len(cones)) - 1 ^ begun
                costs = sorted(
                    ((cones[w] & unbegun).bit_count(), w) for w in gf2.support(all_ancillas ^ ended)
                )
                # An ancilla that frees as many qubits as it takes is never worse taken now.
                choices = [
                    w for cost, w in reversed(costs[:1] if costs[0][0] <= 1 else costs) if cost <= room
                ]
            path.append((begun, ended, choices))
            while not path[-1][2]:
                dead.add(path.pop()[1])
                if not path:
                    return best, cap + 1
            begun, ended, choices = path[-1]
            order[len(path) - 1 :] = [wire := choices.pop()]
            begun, ended = begun | cones[wire], ended | 1 << wire
        best = order
    return best, bound
