"""The inner loop: propose, price, and keep or undo."""

import math

import numpy as np
from numpy.typing import NDArray

from ftsearch.jit import kernel, subkernel
from ftsearch.synthesis.anneal.audit import (
    audit_large,
    audit_small,
    density_change,
    first_large,
    keep_audit,
    list_new_faults,
    recount,
    undo_audit,
)
from ftsearch.synthesis.anneal.buckets import choose_basis, number_parities, size_bits
from ftsearch.synthesis.anneal.chances import RATES
from ftsearch.synthesis.anneal.dangers import reprice
from ftsearch.synthesis.anneal.draft import DEPTH, GATES, LATE, MAX_NODES, NODES, WIRES, X, Z, keep, undo
from ftsearch.synthesis.anneal.error_weights import is_dangerous
from ftsearch.synthesis.anneal.intrinsics import (
    Record,
    index,
    random_below,
    random_exponential,
    record,
    signed,
)
from ftsearch.synthesis.anneal.lateness import list_critical, overdue
from ftsearch.synthesis.anneal.ledger import MAX_DANGERS
from ftsearch.synthesis.anneal.listing import LISTING, list_circuit
from ftsearch.synthesis.anneal.machine import MACHINE, misfit
from ftsearch.synthesis.anneal.moves import SHARES, make_move
from ftsearch.synthesis.anneal.risk import reweigh, undo_reweigh
from ftsearch.synthesis.anneal.spreading import spread
from ftsearch.synthesis.anneal.timing import draw_reach, reschedule, update_layers
from ftsearch.synthesis.anneal.work import FITTING_WORK, PROPOSAL_WORK, WRITE_WORK

DECK_SIZE = 256
TIE_BREAK = 1 / 4096
"""Ranks the best circuit: what a layer counts for beside an op. A qubit counts that much less again."""

OVERSIZE_COST = 3.0
"""The energy of each op past `max_ops`."""
RISK_HOPE = 0.04
"""The share of the risk that one gate could plausibly remove. A move that would need more is not weighed."""
MOVES_PER_TIDYING = 100
"""For each gate. Then times are spaced out again, and the checks get a sparse basis."""

WALK = record(
    # The energy's terms.
    ("temperature", np.float64),
    ("measurement_cost", np.float64),
    ("danger_cost", np.float64),
    ("late_cost", np.float64),
    ("layer_cost", np.float64),
    ("risk_cost", np.float64),
    ("density_cost", np.float64),
    ("misfit_cost", np.float64),
    ("misfit_penalty_growth", np.float64),
    ("late_penalty_growth", np.float64),
    ("critical_weight", np.float64),
    ("depth_cap", np.int64),
    ("max_ops", np.int64),
    ("focus", np.int64),
    ("deck", np.int64, DECK_SIZE),
    # The circuit that the walk stands on.
    ("depth", np.int64),
    ("late", np.int64),
    ("overdue", np.float64),
    ("danger", np.float64),
    ("risk", np.float64),
    ("misfit", np.float64),
    ("moves_until_tidying", np.int64),
    # Sums over moves.
    ("moves", np.int64),
    ("late_sum", np.float64),
    ("sound_steps", np.int64),
    ("misfit_sum", np.float64),
    ("valid", np.int64, len(SHARES)),
    ("accepted", np.int64, len(SHARES)),
    # The best fault-tolerant circuit so far.
    ("max_depth", np.int64),
    ("best_rank", np.float64),
    ("best", LISTING),
    ("current", LISTING),
    ("machine", MACHINE),
    ("rates", RATES),
    ("late_penalties", np.float32, MAX_NODES),
)


@subkernel
def _ops(draft: Record) -> int:
    return draft.cells[GATES] + draft.cells[WIRES] - draft.data_count


@subkernel
def _is_weighed(ledgers: Record) -> bool:
    return ledgers[X].risk.largest + ledgers[Z].risk.largest > 0


@subkernel
def _size_energy(walk: Record, draft: Record) -> float:
    oversize = max(0, _ops(draft) - walk.max_ops)
    return draft.cells[GATES] + walk.measurement_cost * draft.cells[WIRES] + OVERSIZE_COST * oversize


@subkernel
def _overdue(walk: Record, draft: Record, growth: float) -> float:
    """What a late circuit pays beside its late layers, in units of those."""
    total = 0.0
    if walk.late_penalty_growth and draft.cells[LATE]:
        total += overdue(draft, walk.depth_cap, walk.late_penalties, growth)
    if walk.critical_weight and draft.cells[LATE]:
        total += walk.critical_weight * list_critical(draft, walk.depth_cap, draft.scratch.stack)
    return total


@subkernel
def _depth_energy(walk: Record, draft: Record, overdue: float) -> float:
    return walk.layer_cost * draft.cells[DEPTH] + walk.late_cost * (draft.cells[LATE] + overdue)


@subkernel
def _danger(ledgers: Record) -> float:
    return ledgers[X].dangers.cost + ledgers[Z].dangers.cost


@subkernel
def _energy(walk: Record, draft: Record) -> float:
    flaws = walk.danger_cost * walk.danger + walk.misfit_cost * walk.misfit
    return _size_energy(walk, draft) + _depth_energy(walk, draft, walk.overdue) + flaws


@subkernel
def _settle(walk: Record, draft: Record, ledgers: Record) -> None:
    """Step onto the edited circuit, and remember it if it is the best."""
    for kind in range(2):
        keep_audit(ledgers[kind], draft, kind)
    keep(draft)
    walk.depth, walk.late, walk.danger = draft.cells[DEPTH], draft.cells[LATE], _danger(ledgers)
    walk.overdue = _overdue(walk, draft, 0.0)
    is_aimed = walk.critical_weight and walk.late
    draft.critical_count = list_critical(draft, walk.depth_cap, draft.critical) if is_aimed else 0
    if walk.danger == 0 and walk.misfit == 0:
        # Until the limits are met, any step towards them is better than any saving.
        excess = max(0, walk.depth - walk.max_depth) + max(0, _ops(draft) - walk.max_ops)
        size = _ops(draft) + (walk.depth + draft.cells[WIRES] * TIE_BREAK) * TIE_BREAK
        rank = excess * MAX_NODES + (
            math.log1p(walk.risk) + size * TIE_BREAK if _is_weighed(ledgers) else size
        )
        if rank < walk.best_rank:
            walk.best_rank = rank
            list_circuit(draft, walk.best)


@subkernel
def _weigh(walk: Record, draft: Record, ledgers: Record, room: float) -> bool:
    """Take on the edit's change of risk, unless that costs more than the room left."""
    change = reweigh(
        ledgers, draft, walk.rates, walk.machine, room / walk.risk_cost if walk.risk_cost else math.inf
    )
    if walk.risk_cost * change <= room:
        walk.risk += change
        return True
    undo_reweigh(ledgers)
    return False


@subkernel
def _passes(walk: Record, draft: Record, ledgers: Record, room: float, hope: float) -> bool:
    """Whether depth, dangers and the change of risk cost no more than the room. Cheap tests go first."""
    is_at_cap = walk.depth >= walk.depth_cap
    if is_at_cap:
        update_layers(draft, walk.depth_cap)
        least = _depth_energy(walk, draft, 0.0)
        if least <= room + hope:
            least += walk.late_cost * _overdue(walk, draft, 0.0)
    else:
        least = walk.layer_cost * (walk.depth - 1)  # a move seldom takes off more
    limit = (room + hope - least) / walk.danger_cost
    if limit < 0:
        return False
    spread_first = signed(draft.edit.unsettled_count[X] > 0)  # by the move
    for turn in range(2):
        kind = spread_first ^ turn
        ledger, other = ledgers[index(kind)], ledgers[index(1 - kind)]
        spread(draft, kind)
        recount(ledger, draft, kind)
        if not audit_small(ledger, draft, kind, limit - turn * other.dangers.cost):
            return False
    if not is_at_cap:
        update_layers(draft, walk.depth_cap)
    room -= least if is_at_cap else _depth_energy(walk, draft, _overdue(walk, draft, 0.0))
    limit = (room + hope) / walk.danger_cost
    if _danger(ledgers) > limit:
        return False
    for kind in range(2):
        if not list_new_faults(ledgers[kind], draft, kind):
            return False
    if walk.density_cost:
        room -= walk.density_cost * (
            density_change(ledgers[X], draft, X) + density_change(ledgers[Z], draft, Z)
        )
        limit = (room + hope) / walk.danger_cost
    largest = max(ledgers[X].rule.largest_danger, ledgers[Z].rule.largest_danger)
    for size in range(first_large(ledgers[X]), largest + 1):
        for kind in range(2):
            if not audit_large(ledgers[kind], size, limit - ledgers[1 - kind].dangers.cost):
                return False
    for kind in range(2):
        if ledgers[kind].dangers.count + ledgers[kind].dangers.new_count > MAX_DANGERS:
            return False
    return not _is_weighed(ledgers) or _weigh(
        walk, draft, ledgers, room - walk.danger_cost * _danger(ledgers)
    )


@subkernel
def _tidy(walk: Record, draft: Record, ledgers: Record) -> None:
    reschedule(draft, walk.depth_cap)
    for kind in range(2):
        choose_basis(ledgers[kind], draft, kind)
    walk.moves_until_tidying = MOVES_PER_TIDYING * (draft.cells[GATES] + 1)


@kernel
def begin(walks: NDArray[np.void], drafts: NDArray[np.void], ledgers: NDArray[np.void]) -> bool:
    """Audit a newly filled draft in full. False if its checks are too dense to hold."""
    walk: Record = walks[0]
    draft: Record = drafts[0]
    for kind in range(2):
        spread(draft, kind)
    reschedule(draft, walk.depth_cap)
    for kind in range(2):
        ledger = ledgers[kind]
        recount(ledger, draft, kind)
        audit_small(ledger, draft, kind, math.inf)
        if not ledger.repeats:
            size_bits(ledger, draft, kind)
            number_parities(ledger, draft, kind, True)
        if not list_new_faults(ledger, draft, kind):
            return False
        ledger.given_count = draft.data_count
        choose_basis(ledger, draft, kind)
        for size in range(first_large(ledger), ledger.rule.largest_danger + 1):
            audit_large(ledger, size, math.inf)
    walk.misfit = misfit(walk.machine, draft, 0.0)
    if walk.misfit == math.inf:
        return False
    if _is_weighed(ledgers):
        walk.risk = 0.0
        _weigh(walk, draft, ledgers, math.inf)
    for kind in range(2):
        if ledgers[kind].repeats and ledgers[kind].search.work > ledgers[kind].search.most_work:
            return False
        ledgers[kind].search.most_work = 1 << 62
    _settle(walk, draft, ledgers)
    walk.moves_until_tidying = MOVES_PER_TIDYING * (draft.cells[GATES] + 1)
    return True


@kernel
def advance(walks: NDArray[np.void], drafts: NDArray[np.void], ledgers: NDArray[np.void], work: int) -> None:
    """Try moves at fixed settings until this much work is done."""
    walk: Record = walks[0]
    draft: Record = drafts[0]
    reschedule(draft, walk.depth_cap)
    for kind in range(2):
        reprice(ledgers[kind].dangers)
    _overdue(walk, draft, walk.late_penalty_growth)
    misfit(walk.machine, draft, walk.misfit_penalty_growth)
    walk.misfit = misfit(walk.machine, draft, 0.0)
    _settle(walk, draft, ledgers)
    energy = _energy(walk, draft)
    ledgers[X].search.work = ledgers[Z].search.work = 0
    while ledgers[X].search.work + ledgers[Z].search.work < work:
        walk.moves += 1
        walk.moves_until_tidying -= 1
        if walk.moves_until_tidying < 0 or ledgers[X].buckets.is_worn or ledgers[Z].buckets.is_worn:
            _tidy(walk, draft, ledgers)
            energy = _energy(walk, draft)
        move = walk.deck[index(random_below(draft, DECK_SIZE))]
        # The threshold is drawn first, so that all work can stop as soon as it is passed.
        heat = walk.temperature * random_exponential(draft)
        relief = walk.danger_cost * walk.danger + walk.late_cost * (min(walk.late, 1) + walk.overdue)
        relief += walk.misfit_cost * min(walk.misfit, 4)
        hope, gates = RISK_HOPE * walk.risk_cost * walk.risk, draft.cells[GATES]
        spare = heat + relief + 3 * hope
        draw_reach(draft)
        if make_move(draft, ledgers, walk.machine, move, spare, walk.measurement_cost, walk.focus):
            walk.valid[move] += 1
            hope *= 1 + max(0, draft.cells[GATES] - gates)
            room, unfit = energy + heat - _size_energy(walk, draft), 0.0
            if walk.machine.max_qubits:
                unfit = misfit(walk.machine, draft, 0.0)
                room -= walk.misfit_cost * unfit
                work -= FITTING_WORK * draft.cells[NODES]
            passes = unfit < math.inf and _passes(walk, draft, ledgers, room, hope)
            work -= WRITE_WORK * draft.edit.write_count
            if passes:
                walk.misfit = unfit
                _settle(walk, draft, ledgers)
                walk.accepted[move] += 1
                energy = _energy(walk, draft)
            else:
                for kind in range(2):
                    undo_audit(ledgers[kind], draft, kind)
        work -= PROPOSAL_WORK
        undo(draft)
        is_within = (walk.late == 0) & (walk.misfit == 0) & (_ops(draft) <= walk.max_ops)
        walk.sound_steps += (walk.danger == 0) & is_within
        walk.misfit_sum += walk.misfit
        walk.late_sum += walk.late
    reschedule(draft, walk.depth_cap)
    walk.depth, walk.late = draft.cells[DEPTH], draft.cells[LATE]


@kernel
def list_current(walks: NDArray[np.void], drafts: NDArray[np.void]) -> None:
    walk: Record = walks[0]
    list_circuit(drafts[0], walk.current)


@kernel
def judge_sets(ledgers: NDArray[np.void], sets: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether each row of faults, an undetected set in the first ledger, is dangerous."""
    ledger: Record = ledgers[0]
    dangerous = np.empty(len(sets), np.bool_)
    for row in range(len(sets)):
        syndrome = 0
        for place in range(sets.shape[1]):
            ledger.search.picks[place] = sets[row, place]
            syndrome ^= ledger.faults.syndrome[sets[row, place]]
        dangerous[row] = is_dangerous(ledger, syndrome, sets.shape[1])
    return dangerous
