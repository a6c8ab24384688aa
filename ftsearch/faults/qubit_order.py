"""Recognising a state whose qubits are numbered differently. Best effort, but an answer is always right."""

from collections import Counter
from collections.abc import Sequence

from ftsearch.codes import gf2

_MAX_WORDS = 300_000
_MAX_VISITS = 3_000_000
"""Incidences of a qubit and a word that the matching may look at: about a second."""

Supports = list[list[int]]


def find_qubit_order(rows: Sequence[int], wanted: Sequence[int], n: int) -> list[int] | None:
    """For each qubit of `rows`, its number in `wanted`, such that the two spans become equal.

    >>> find_qubit_order([0b011], [0b110], 3)
    [1, 2, 0]
    """
    if len(rows) != len(wanted):
        return None
    target = gf2.Span(wanted)
    # A renumbering that maps the spans maps their duals too, and the smaller is quicker to list.
    pair = [gf2.null_space(side, n) if 2 * len(rows) > n else side for side in (rows, wanted)]
    ours, theirs = (_lightest_words(side, n) for side in pair)
    if sorted(map(len, ours)) != sorted(map(len, theirs)):
        return None

    # Qubits n..2n-1 stand for those of `wanted`, so that one colouring serves both.
    words = ours + [[n + qubit for qubit in word] for word in theirs]
    visits_per_round = 2 * n + sum(map(len, words))
    rounds_left = _MAX_VISITS // visits_per_round
    waiting = [[0] * 2 * n]
    while waiting and rounds_left > 0:
        rounds_left -= 1
        before = waiting.pop()
        colours = _refine(before, words)
        sizes = Counter(colours[:n])
        if sizes != Counter(colours[n:]):
            continue
        if len(sizes) == n:
            order = [colours.index(colour, n) - n for colour in colours[:n]]
            if all(gf2.from_support(order[q] for q in gf2.support(row)) in target for row in rows):
                return order
        elif len(sizes) > len(set(before)):
            waiting.append(colours)
        else:
            qubit = next(q for q in range(n) if sizes[colours[q]] > 1)
            for partner in reversed(range(n, 2 * n)):
                if colours[partner] == colours[qubit]:
                    waiting.append([-1 if q in (qubit, partner) else c for q, c in enumerate(colours)])
    return None


def _lightest_words(rows: Sequence[int], n: int) -> Supports:
    """All words up to the least weight at which they generate the span, or as far as can be listed."""
    basis = list(gf2.standard_form(rows, range(n)).values())
    by_weight: dict[int, list[int]] = {}
    sums, words, span, listed = [(0, 0)], [], gf2.Span(), 0
    for weight in range(1, n + 1):
        # In standard form a word of weight w is a sum of at most w rows.
        listed += sum(len(basis) - start for _, start in sums)
        if listed > _MAX_WORDS or len(span) == len(basis):
            break
        sums = [(word ^ basis[i], i + 1) for word, start in sums for i in range(start, len(basis))]
        for word, _ in sums:
            by_weight.setdefault(word.bit_count(), []).append(word)
        for word in by_weight.get(weight, ()):
            span.add(word)
            words.append(gf2.support(word))
    return words


def _refine(colours: list[int], words: Supports) -> list[int]:
    """Split each colour by the colours that its qubits meet in their words."""
    met = [0] * len(colours)
    for word in words:
        word_colour = hash(tuple(sorted([colours[qubit] for qubit in word])))
        for qubit in word:
            met[qubit] += word_colour * word_colour
    names: dict[tuple[int, int], int] = {}
    return [names.setdefault(key, len(names)) for key in zip(colours, met, strict=True)]
