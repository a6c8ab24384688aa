"""Choosing the circuit to press to a lesser depth.

Of two circuits, one may give up a layer at once and the other never, and the smallest is often the most
stubborn. So short presses of many do better than long ones of the smallest.
"""

from collections import defaultdict
from typing import NamedTuple

from ftsearch.store.rows import Row

LAYER_PRICE = 1.08
"""The factor by which pressing off a layer tends to raise the ops."""
FATIGUE = 1.08
"""The factor on a circuit's ops for each time that it has been pressed to a depth."""
PEER_FATIGUE = 1.03
"""The same for each press of any circuit of its ops and depth, since those tend to share a structure."""
EASY_SHARE = 1 / 8
"""Of a circuit's layers. To press off more at once seldom works."""
MOST_DOUBT = 1.19
"""The factor on a circuit's ops if it must lose twice those layers, or more."""
KEPT, MOST_BEHIND = 16, 1.2
"""For each depth: how many circuits, and by what factor they may exceed the smallest that is no deeper."""


class _Origin(NamedTuple):
    ops: int
    depth: int
    family: int
    """The trial that brought it, or an ancestor, to this depth."""


class _Entry(NamedTuple):
    ops: int
    depth: int
    family: int
    row: Row


def promised_ops(ops: int, depth: int, aim: int) -> float:
    return float(ops * LAYER_PRICE ** min(depth - aim, 100))


def boldness(depth: int, aim: int) -> float:
    """The layers to press off, over those that come off easily. At least 1."""
    return max((depth - aim) / max(EASY_SHARE * depth, 1), 1)


class PressQueue:
    """The smallest few circuits at each depth, one of each family. The rows alone rebuild it."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._origins: dict[int, _Origin] = {}
        """By trial."""
        self._presses: dict[tuple[int, int], set[int]] = defaultdict(set)
        """The trials, by family and aim."""
        self._peer_presses: dict[tuple[int, int, int], set[int]] = defaultdict(set)
        """The trials, by the parent's ops and depth, and the aim."""

    def is_deeper(self, trial: int, aim: int) -> bool:
        return trial in self._origins and self._origins[trial].depth > aim

    def begin(self, number: int, parent: int, aim: int) -> None:
        ops, depth, family = self._origins[parent]
        self._presses[family, aim].add(number)
        self._peer_presses[ops, depth, aim].add(number)

    def tries(self, row: Row, aim: int) -> int:
        return len(self._presses.get((self._origins[row.trial].family, aim), ()))

    def tell(self, row: Row) -> None:
        if not row.size:
            return
        ops, depth = row.size
        parent = None if row.parent is None else self._origins.get(row.parent)
        family = parent.family if parent and parent.depth == depth else row.trial
        self._origins[row.trial] = _Origin(ops, depth, family)
        kept: list[_Entry] = []
        for entry in sorted([*self._entries, _Entry(ops, depth, family, row)], key=lambda it: it.ops):
            least = next((it.ops for it in kept if it.depth <= entry.depth), entry.ops)
            families = [it.family for it in kept if it.depth == entry.depth]
            if entry.ops <= MOST_BEHIND * least and len(families) < KEPT and entry.family not in families:
                kept.append(entry)
        self._entries = kept

    def next_for(self, aim: int) -> Row | None:
        """The deeper circuit that promises the fewest ops, given how often it has been tried."""

        def promise(entry: _Entry) -> float:
            peer_tries = len(self._peer_presses.get((entry.ops, entry.depth, aim), ()))
            fatigue = FATIGUE ** min(self.tries(entry.row, aim), 999) * PEER_FATIGUE ** min(peer_tries, 999)
            doubt = 1 + (MOST_DOUBT - 1) * min(boldness(entry.depth, aim) - 1, 1)
            return promised_ops(entry.ops, entry.depth, aim) * fatigue * doubt

        deeper = [entry for entry in self._entries if entry.depth > aim]
        return min(deeper, key=promise).row if deeper else None
