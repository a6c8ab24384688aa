"""The inner loop: propose, price, and keep or undo."""

import math

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, subkernel
from ftsearch.synthesis.anneal.audit import audit_deep, audit_shallow, keep_audit, surviving_cost, undo_audit
from ftsearch.synthesis.anneal.dangers import SHALLOW
from ftsearch.synthesis.anneal.draft import (
    MAX_GATES,
    MAX_SLOTS,
    MAX_WIRES,
    MEASURE_X,
    VALUE,
    X,
    Z,
    keep,
    lateness,
    undo,
)
from ftsearch.synthesis.anneal.intrinsics import Record, copy_words, random_below, random_unit
from ftsearch.synthesis.anneal.ledger import MAX_DANGERS
from ftsearch.synthesis.anneal.moves import SHARES, make_move
from ftsearch.synthesis.anneal.risk import reweigh, undo_reweigh

DECK_SIZE = 256
TIE_BREAK = 1 / 4096
"""Ranks the best circuit: what a layer counts for beside an op. A qubit counts that much less again."""

OVERSIZE_COST = 3.0
"""The energy of each op past `max_ops`."""
RISK_HOPE = 0.04
"""The share of the risk that one gate could plausibly remove. A move that would need more is not weighed."""

WALK = np.dtype(
    [
        # The energy's terms.
        ("temperature", np.float64),
        ("measurement_cost", np.float64),
        ("danger_cost", np.float64),
        ("late_cost", np.float64),
        ("layer_cost", np.float64),
        ("risk_cost", np.float64),
        ("depth_cap", np.int64),
        ("max_ops", np.int64),
        ("deck", np.int64, DECK_SIZE),
        # The circuit that the walk stands on.
        ("depth", np.int64),
        ("late", np.int64),
        ("danger", np.float64),
        ("risk", np.float64),
        # Sums over moves.
        ("late_sum", np.float64),
        ("sound_steps", np.int64),
        ("valid", np.int64, len(SHARES)),
        ("accepted", np.int64, len(SHARES)),
        # The best fault-tolerant circuit so far.
        ("max_depth", np.int64),
        ("best_rank", np.float64),
        ("best_gate_count", np.int64),
        ("best_wire_count", np.int64),
        ("best_gates", np.int64, MAX_GATES),
        ("best_starts", np.int64, MAX_WIRES),
        ("best_measure_x", np.int64, MAX_WIRES),
    ],
    align=True,
)


@subkernel
def _ops(draft: Record) -> int:
    return draft.gate_count + draft.wire_count - draft.data_count


@subkernel
def _is_weighed(ledgers: Record) -> bool:
    return ledgers[X].risk.largest_risk + ledgers[Z].risk.largest_risk > 0


@subkernel
def _size_energy(walk: Record, draft: Record) -> float:
    oversize = max(0, _ops(draft) - walk.max_ops)
    return draft.gate_count + walk.measurement_cost * draft.wire_count + OVERSIZE_COST * oversize


@subkernel
def _depth_energy(walk: Record, depth: int, late: int) -> float:
    return walk.layer_cost * depth + walk.late_cost * late


@subkernel
def _energy(walk: Record, draft: Record) -> float:
    return (
        _size_energy(walk, draft)
        + _depth_energy(walk, walk.depth, walk.late)
        + walk.danger_cost * walk.danger
    )


@subkernel
def _audit(ledgers: Record, draft: Record, limit: float) -> bool:
    """Whether the dangerous sets cost no more than the limit. Cheap searches go first."""
    spent = 0.0
    for kind in range(2):
        if not audit_shallow(ledgers[kind], draft, kind, limit - spent):
            return False
        spent += ledgers[kind].found.cost
    for size in range(SHALLOW + 1, max(ledgers[X].rule.largest_danger, ledgers[Z].rule.largest_danger) + 1):
        for kind in range(2):
            if not audit_deep(ledgers[kind], size, limit - ledgers[1 - kind].found.cost):
                return False
    return max(ledgers[X].found.danger_count, ledgers[Z].found.danger_count) < MAX_DANGERS


@subkernel
def _settle(walk: Record, draft: Record, ledgers: Record, depth: int, late: int) -> None:
    """Step onto the edited circuit, and remember it if it is the best."""
    keep(draft)
    for kind in range(2):
        keep_audit(ledgers[kind])
    walk.depth, walk.late, walk.danger = depth, late, ledgers[X].found.cost + ledgers[Z].found.cost
    # Until the limits are met, any step towards them is better than any saving.
    excess = max(0, depth - walk.max_depth) + max(0, _ops(draft) - walk.max_ops)
    size = _ops(draft) + (depth + draft.wire_count * TIE_BREAK) * TIE_BREAK
    rank = excess * MAX_SLOTS + (math.log1p(walk.risk) + size * TIE_BREAK if _is_weighed(ledgers) else size)
    if walk.danger == 0 and rank <= walk.best_rank:
        walk.best_rank, walk.best_gate_count, walk.best_wire_count = rank, draft.gate_count, draft.wire_count
        copy_words(walk.best_gates, 0, draft.gates, 0, draft.gate_count)
        copy_words(walk.best_starts, 0, draft.wires, VALUE * MAX_WIRES, draft.wire_count)
        copy_words(walk.best_measure_x, 0, draft.wires, MEASURE_X * MAX_WIRES, draft.wire_count)


@subkernel
def _weigh(walk: Record, draft: Record, ledgers: Record, room: float) -> bool:
    """Take on the edit's change of risk, unless that costs more than the room left."""
    change = reweigh(ledgers, draft)
    if walk.risk_cost * change <= room:
        walk.risk += change
        return True
    undo_reweigh(ledgers)
    return False


@subkernel
def _judge(walk: Record, draft: Record, ledgers: Record, threshold: float) -> bool:
    """Accept the edited circuit if its energy is within the threshold. The risk counts by its change."""
    hope = RISK_HOPE * walk.risk_cost * walk.risk * (1 + max(0, draft.gate_count - draft.kept_gate_count))
    room = threshold - _size_energy(walk, draft)
    if room + hope < 0:
        return False
    depth, late = lateness(draft, walk.depth_cap)
    room -= _depth_energy(walk, depth, late)
    if room + hope < 0:
        return False
    if _audit(ledgers, draft, (room + hope) / walk.danger_cost):
        room -= walk.danger_cost * (ledgers[X].found.cost + ledgers[Z].found.cost)
        if not _is_weighed(ledgers) or _weigh(walk, draft, ledgers, room):
            _settle(walk, draft, ledgers, depth, late)
            return True
    for kind in range(2):
        undo_audit(ledgers[kind])
    return False


@kernel
def begin(walks: NDArray[np.void], drafts: NDArray[np.void], ledgers: NDArray[np.void]) -> None:
    """Audit a newly loaded draft in full."""
    walk, draft = walks[0], drafts[0]
    for kind in range(2):
        audit_shallow(ledgers[kind], draft, kind, math.inf)
    if _is_weighed(ledgers):
        walk.risk = 0.0
        _weigh(walk, draft, ledgers, math.inf)
    depth, late = lateness(draft, walk.depth_cap)
    _settle(walk, draft, ledgers, depth, late)


@kernel
def advance(walks: NDArray[np.void], drafts: NDArray[np.void], ledgers: NDArray[np.void], moves: int) -> None:
    """Try a number of moves at fixed settings."""
    walk: Record = walks[0]
    draft: Record = drafts[0]
    walk.depth, walk.late = lateness(draft, walk.depth_cap)
    walk.danger = surviving_cost(ledgers[X]) + surviving_cost(ledgers[Z])
    energy = _energy(walk, draft)
    for _ in range(moves):
        move = walk.deck[random_below(draft, DECK_SIZE)]
        # The threshold is drawn first, so that all work can stop as soon as it is passed.
        heat = -walk.temperature * math.log(random_unit(draft))
        relief = walk.danger_cost * walk.danger + walk.late_cost * min(walk.late, 1)
        relief += 3 * RISK_HOPE * walk.risk_cost * walk.risk
        valid = make_move(draft, move, heat + relief, walk.measurement_cost)
        walk.valid[move] += valid
        if valid and _judge(walk, draft, ledgers, energy + heat):
            walk.accepted[move] += 1
            energy = _energy(walk, draft)
        else:
            undo(draft)
        walk.sound_steps += (walk.danger == 0) & (walk.late == 0) & (_ops(draft) <= walk.max_ops)
        walk.late_sum += walk.late
