"""How much an undetected set of faults adds to the leading coefficient of the logical error rate.

It takes `order` faults to fool the decoder. An irreducible set of fewer does so together with further single
errors on the data, which are taken to strike every qubit alike. That makes the coefficient a sum over
irreducible sets, which a move can update. The exact coefficient is worked out once, for the final circuit.
"""

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, subkernel
from ftsearch.synthesis.anneal.error_weights import HEAVY, is_within, tabled_weight
from ftsearch.synthesis.anneal.intrinsics import Record, scramble, signed, word_at
from ftsearch.synthesis.anneal.ledger import MEMO_CELLS

LOWER_ORDER = 500.0
"""1 / p. With a t below the decoder's radius, fewer than `order` faults can be enough."""


@subkernel
def _is_miscorrected(ledger: Record, syndrome: int) -> bool:
    risk = ledger.risk
    return tabled_weight(risk.code, syndrome) != HEAVY and tabled_weight(risk.state, syndrome) == HEAVY


@subkernel
def _ways_to_fail(ledger: Record, syndrome: int, more: int) -> int:
    """How many sets of `more` data qubits, at least one, turn this error into one that is miscorrected."""
    qubits = ledger.risk.qubits
    ways = level = 0
    qubits[0] = -1
    while level >= 0:
        qubits[level] += 1
        if qubits[level] == ledger.risk.data_count:
            level -= 1
            if level >= 0:
                syndrome ^= word_at(ledger.risk.state.columns, qubits[level])
        elif level == more - 1:
            ways += _is_miscorrected(ledger, syndrome ^ word_at(ledger.risk.state.columns, qubits[level]))
        else:
            syndrome ^= word_at(ledger.risk.state.columns, qubits[level])
            level += 1
            qubits[level] = qubits[level - 1]
    return ways


@subkernel
def harm(ledger: Record, syndrome: int, size: int) -> float:
    if ledger.risk.order == 0:
        # This type leaves the state's own read-out alone, but its weight goes on to the data block.
        full_weight = not is_within(ledger, ledger.rule.state, syndrome, size, size - 1)
        return ledger.risk.mean_harm[size] * full_weight
    if size == ledger.risk.order:
        return 1.0 * _is_miscorrected(ledger, syndrome)
    key = signed(scramble(syndrome)) + size
    cell = signed(scramble(key) >> np.uint64(40)) & MEMO_CELLS - 1
    if ledger.risk.memo_keys[cell] != key:
        more = ledger.risk.order - size
        ledger.risk.memo_keys[cell] = key
        ledger.risk.memo_harms[cell] = _ways_to_fail(ledger, syndrome, more) * ledger.risk.single_chance**more
        ledger.risk.memo_harms[cell] += _is_miscorrected(ledger, syndrome) * LOWER_ORDER**more
    return ledger.risk.memo_harms[cell]


@kernel
def mean_harm(ledgers: NDArray[np.void], syndromes: NDArray[np.int64], size: int) -> float:
    total = 0.0
    for syndrome in syndromes:
        total += harm(ledgers[0], syndrome, size)
    return total / len(syndromes)
