"""The least weight of a logical operator, within a fixed amount of work.

Throughout, a logical operator is a vector that overlaps every check evenly and some witness oddly. The
witnesses are the logical operators of the other Pauli type.
"""

import random
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count
from math import comb

from ftsearch.codes import gf2

WORK_LIMIT = 6_000_000
"""Steps for one distance, each about one turn of a Python loop. No clock, so every machine agrees."""

_TABLE_LIMIT = 200_000


@dataclass(frozen=True)
class DistanceBounds:
    """No logical operator is lighter than `lower`, and one of weight `upper` was found."""

    lower: int
    upper: int

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    def __contains__(self, distance: int) -> bool:
        return self.lower <= distance <= self.upper

    def __str__(self) -> str:
        return str(self.lower) if self.exact else f"{self.lower}..{self.upper}"


def distance_bounds(
    n: int, checks: Sequence[int], witnesses: Sequence[int], work_limit: int = WORK_LIMIT
) -> DistanceBounds:
    """Bound the distance. At least one logical operator must exist."""
    syndromes = gf2.transpose(checks, n)
    if all(syndrome.bit_count() <= 2 for syndrome in syndromes):
        length = shortest_logical_cycle(syndromes, gf2.transpose(witnesses, n))
        return DistanceBounds(length, length)
    search = Search(n, checks, witnesses)
    last_try = work_limit // 6
    # Which method suits a code is hard to foresee, so they take turns. Luck gets the smallest share.
    costs = {search.grow_clusters(): 1, search.list_sums(): 2, search.try_random_bases(): 4}
    charged = dict.fromkeys(costs, 0)
    while charged and work_limit > 0 and search.lower < search.upper:
        method = min(charged, key=charged.__getitem__)
        work = next(method, None)
        if work is None:
            del charged[method]
        else:
            charged[method] += work * costs[method]
            # Longer vectors make every step slower.
            work_limit -= work * (1 + n // 1024)
    search.meet_halves(last_try)
    return DistanceBounds(min(search.lower, search.upper), search.upper)


def shortest_logical_cycle(syndromes: Sequence[int], flips: Sequence[int]) -> int:
    """The distance when each qubit is an edge between its two checks, a missing one being the boundary."""
    boundary = -1
    edges: dict[int, list[tuple[int, int]]] = {}
    roots = set()
    for syndrome, flip in zip(syndromes, flips, strict=True):
        one, other = [*gf2.support(syndrome), boundary, boundary][:2]
        edges.setdefault(one, []).append((other, flip))
        edges.setdefault(other, []).append((one, flip))
        if flip:
            roots.add(one)
    best = len(syndromes)
    for root in roots:
        paths = {root: (0, 0)}
        queue = [root]
        for node in queue:
            length, flipped = paths[node]
            if 2 * length + 1 >= best:
                break
            for neighbour, flip in edges[node]:
                if neighbour not in paths:
                    paths[neighbour] = (length + 1, flipped ^ flip)
                    queue.append(neighbour)
                elif paths[neighbour][1] != flipped ^ flip:
                    best = min(best, length + 1 + paths[neighbour][0])
    return best


class Search:
    """Methods that tighten one pair of bounds. Those that take turns yield their work, a step in advance.

    The distance is at most `upper`, and at least the lesser of `lower` and `upper`.
    """

    def __init__(self, n: int, checks: Sequence[int], witnesses: Sequence[int]) -> None:
        self.n = n
        # Light checks first, because clusters branch on the lowest check that fires.
        self.checks = sorted(checks, key=int.bit_count)
        self.witnesses = witnesses
        self.undetected = gf2.null_space(checks, n)
        self.all_even = not any(vector.bit_count() & 1 for vector in self.undetected)
        self.lower, self.upper = 1, n
        self._offer(self.undetected)
        self._prove(1)

    def _prove(self, lower: int) -> None:
        self.lower = max(self.lower, lower + (lower & 1 if self.all_even else 0))

    def _offer(self, undetected: Sequence[int]) -> int:
        """Lower `upper` if one of these is a lighter logical operator, and return the work."""
        work = 1 + len(undetected) // 2
        for vector in [vector for vector in undetected if vector.bit_count() < self.upper]:
            work += len(self.witnesses)
            if any((vector & witness).bit_count() & 1 for witness in self.witnesses):
                self.upper = min(self.upper, vector.bit_count())
        return work

    def grow_clusters(self) -> Iterator[int]:
        """Rule out one weight after another by adding a qubit of a check that fires. Suits light checks.

        A lightest logical operator has no undetected proper subset, so this reaches it from its first qubit.
        """
        syndromes = gf2.transpose(self.checks, self.n)
        flips = gf2.transpose(self.witnesses, self.n)
        qubits = [(1 << q, syndromes[q], flips[q]) for q in range(self.n)]
        members = [[qubits[q] for q in gf2.support(check)] for check in self.checks]
        most_cancelled = max(map(int.bit_count, syndromes))
        work = 0
        while self.lower < self.upper:
            weight = self.lower
            stack = [(qubits, 0, 0, 0, weight - 1)]
            while stack:
                choices, barred, fired, flipped, spare = stack.pop()
                work += 2 + len(choices)
                for bit, syndrome, flip in choices:
                    if bit & barred:
                        continue
                    # Later branches leave this qubit out, so no set is visited twice.
                    barred |= bit
                    if left := fired ^ syndrome:
                        if left.bit_count() <= spare * most_cancelled:
                            lowest = members[(left & -left).bit_length() - 1]
                            stack.append((lowest, barred, left, flipped ^ flip, spare - 1))
                    elif flipped != flip:
                        self.upper = min(self.upper, weight - spare)
                        yield work
                        return
                if work > 5000:
                    yield work
                    work = 0
            self._prove(weight + 1)
        yield work

    def list_sums(self) -> Iterator[int]:
        """Brouwer and Zimmermann's method. Suits short codes, however heavy their checks.

        Once all sums of up to s rows of a standard form are listed, any other vector has more than s ones on
        its pivots. Forms with different pivots add up.
        """
        size = len(self.undetected)
        forms: list[tuple[list[int], int]] = []
        unused = set(range(self.n))
        while unused:
            yield size * size
            form = gf2.standard_form(self.undetected, sorted(range(self.n), key=lambda q: q not in unused))
            reused = len(form.keys() - unused)
            if reused == size:
                break
            forms.append((list(form.values()), reused))
            unused -= form.keys()
        listed = [0] * len(forms)
        for terms in range(1, size + 1):
            for index, (rows, reused) in enumerate(forms):
                if terms < reused:
                    continue
                while listed[index] < terms:
                    listed[index] += 1
                    yield from self._offer_sums(rows, listed[index])
                self._prove(sum(max(0, s + 1 - form[1]) for s, form in zip(listed, forms, strict=True)))
        self._prove(self.upper)

    def _offer_sums(self, rows: list[int], terms: int) -> Generator[int, None, None]:
        """Offer every sum of `terms` rows, the first few terms coming from a table."""
        # table[:ends[i]] holds the sums of `tabled` rows that come before row i.
        table, ends, tabled = [0], [1] * (len(rows) + 1), 0
        while tabled < terms - 1 and sum(ends) <= _TABLE_LIMIT:
            longer: list[int] = []
            longer_ends = [0]
            for row, end in zip(rows, ends, strict=False):
                longer += [row ^ vector for vector in table[:end]]
                longer_ends.append(len(longer))
            table, ends, tabled = longer, longer_ends, tabled + 1
            yield len(table)
        for rest in combinations(range(tabled, len(rows)), terms - tabled):
            offset = 0
            for index in rest:
                offset ^= rows[index]
            yield 20 + self._offer([offset ^ vector for vector in table[: ends[rest[0]]]])

    def meet_halves(self, most_errors: int) -> None:
        """Split an operator into two errors with one syndrome. Suits heavy checks and a small distance.

        Errors are listed by rising weight w, so a first clash has weight 2w - 1 or 2w.
        """
        half = self.upper // 2
        while sum(comb(self.n, weight) for weight in range(half + 1)) > most_errors and half:
            half -= 1
        if self.lower >= self.upper or 2 * half < self.lower:
            return
        shift = len(self.witnesses)
        columns = gf2.transpose([*self.witnesses, *gf2.independent(self.checks)], self.n)
        # errors[:ends[q]] are those of the last weight that end before qubit q.
        errors, ends = [0], [1] * self.n
        seen = {0: 0}
        for weight in range(1, half + 1):
            heavier: list[int] = []
            for qubit, column in enumerate(columns):
                end, ends[qubit] = ends[qubit], len(heavier)
                heavier += [column ^ error for error in errors[:end]]
            errors = heavier
            for length, look_up in ((2 * weight - 1, seen.get), (2 * weight, seen.setdefault)):
                if any(look_up(error >> shift, error) != error for error in errors):
                    self.upper = min(self.upper, length)
                    return
                self._prove(length + 1)

    def try_random_bases(self) -> Iterator[int]:
        """Look for light operators among the rows of random standard forms. It proves no lower bound."""
        rows = self.undetected
        for seed in count():
            yield 4 * self.n + len(rows) ** 2
            order = list(range(self.n))
            random.Random(seed).shuffle(order)
            rows = list(gf2.standard_form(rows, order).values())
            yield self._offer(rows)
