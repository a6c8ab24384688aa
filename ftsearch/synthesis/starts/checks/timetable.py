"""The layer of each CNOT of bare checks, as a problem of satisfiability."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

import numpy as np
from pysat.formula import IDPool
from pysat.solvers import Solver

from ftsearch.synthesis.starts.checks.symmetry import Gate

Hook = tuple[int, frozenset[int]]
"""An ancilla, and its gates on one side of the fault."""


class Timetable:
    """Gates of one class share a layer. Wires from n on are ancillas, and meet only the data."""

    def __init__(
        self, n: int, gates: Sequence[Gate], classes: Sequence[int], depth: int, rng: np.random.Generator
    ) -> None:
        self._classes, self._depth, self._names = classes, depth, IDPool()
        self._solver = Solver(name="glucose4")
        self._ordered: dict[tuple[int, int], int] = {}
        self._on: dict[int, list[int]] = defaultdict(list)
        for place in rng.permutation(len(gates)).tolist():
            for wire in gates[place]:
                self._on[wire].append(place)
        self._hooks: set[int] = set()

        for members in dict.fromkeys(tuple(classes[it] for it in places) for places in self._on.values()):
            self._keep_apart(members)
        crossings = defaultdict(list)
        for qubit in range(n):
            for one, other in combinations(self._on[qubit], 2):
                x, z = (one, other) if gates[one][1] == qubit else (other, one)
                if gates[x][1] == gates[z][0]:
                    crossings[gates[x][0], gates[z][1]].append(self._before(x, z))
        # An X check and a Z check commute if the first is the earlier on an even number of qubits.
        for literals in {tuple(sorted(it)) for it in crossings.values()}:
            self._keep_even(literals)
        self._solver.set_phases([it if rng.random() < 0.5 else -it for it in range(1, self._names.top + 1)])

    def forbid(self, hooks: Iterable[Hook]) -> None:
        """Not all of these may be there."""
        self._solver.add_clause([-self._has(*hook) for hook in hooks])

    def solve(self, conflicts: int) -> list[int] | None:
        """The layer of each gate, or None if none is found before all calls have had so many conflicts."""
        self._solver.conf_budget(max(conflicts - self._solver.accum_stats()["conflicts"], 1))
        if not self._solver.solve_limited():
            return None
        true = {it for it in self._solver.get_model() if it > 0}
        return [sum(self._by(it, layer) not in true for layer in range(self._depth)) for it in self._classes]

    def _by(self, member: int, layer: int) -> int:
        """Whether a class comes in this layer or an earlier one."""
        return int(self._names.id(("by", member, layer)))

    def _before(self, one: int, other: int) -> int:
        first, second = self._classes[one], self._classes[other]
        return self._ordered[first, second]

    def _keep_apart(self, members: Sequence[int]) -> None:
        add, layers = self._solver.add_clause, range(-1, self._depth)
        for member in members:
            add([-self._by(member, layers[0])])
            add([self._by(member, layers[-1])])
            for earlier, later in pairwise(layers):
                add([-self._by(member, earlier), self._by(member, later)])
        for pair in combinations(members, 2):
            if pair not in self._ordered:
                name = self._names.id(("before", pair))
                for (first, second), literal in ((pair, name), (pair[::-1], -name)):
                    self._ordered[first, second] = literal
                    for earlier, later in pairwise(layers):
                        add([-literal, -self._by(second, later), self._by(first, earlier)])

    def _keep_even(self, literals: Sequence[int]) -> None:
        add, total = self._solver.add_clause, literals[0]
        for literal in literals[1:]:
            before, total = total, self._names.id(("sum", total, literal))
            for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                add([a * before, b * literal, -a * b * total])
        add([-total])

    def _has(self, ancilla: int, side: frozenset[int]) -> int:
        rest = [it for it in self._on[ancilla] if it not in side]
        parts = frozenset(frozenset(self._classes[it] for it in part) for part in (side, rest))
        name = int(self._names.id(("hook", parts)))
        if name not in self._hooks:
            self._hooks.add(name)
            crossing = [self._before(one, other) for one in side for other in rest]
            for sign in (1, -1):
                self._solver.add_clause([name, *(sign * it for it in crossing)])
        return name
