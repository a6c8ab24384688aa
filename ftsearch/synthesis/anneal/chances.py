"""The chance of each fault of a draft, by the seats, couplings and waits where it can strike."""

import math

import numpy as np

from ftsearch.jit import subkernel
from ftsearch.synthesis.anneal.draft import (
    AFTER,
    BEFORE,
    DEPTH,
    GATE,
    INPUT,
    LAYER,
    MEASURED,
    NODES,
    PREPARED,
    ROLE,
    X,
    Z,
    at,
    of_node,
)
from ftsearch.synthesis.anneal.intrinsics import Record, index, record, signed
from ftsearch.synthesis.anneal.machine import MAX_SEATS, seat_at

MOST_REJECTION = 8.0
"""The logarithm of the tries, where the chances must stop growing."""

RATES = record(
    ("is_uneven", np.int64),
    ("has_idling", np.int64),
    ("first_wait", np.float64),
    ("idle", np.float64),
    ("waiting_share", np.float64),
    ("rejection", np.float64),
    ("flips", np.float64, (MAX_SEATS, 2)),
    ("measure_layers", np.float64, MAX_SEATS),
    *((name, np.int64, MAX_SEATS) for name in ("reset", "measure", "read_out")),
    ("cnot", np.int32, (MAX_SEATS, MAX_SEATS)),
)
"""The chance of one Pauli fault, in units of p / FLIP. Unless they are uneven, seat 0 stands for all.

In a layer of waiting, `idle` depolarises and `flips` has each type alone. Inputs wait `first_wait` layers.
For an ancilla block, `waiting_share` of as many qubits wait through its tries, and `rejection` is the unit.
"""


@subkernel
def _seat(rates: Record, machine: Record, port: int) -> int:
    return seat_at(machine, port) if rates.is_uneven else 0


@subkernel
def _is_kept(ledger: Record, fault: int) -> int:
    """Whether a shot with this fault counts. A round discards none."""
    return ledger.faults.unseen[index(fault)] | ledger.repeats


@subkernel
def _tally_waiting(
    ledgers: Record, draft: Record, rates: Record, seat: int, segment: int, until: float
) -> None:
    """A wire is prepared just in time, so it waits only after its first gate."""
    before = at(draft, segment, BEFORE)
    since, is_input = of_node(draft, before, LAYER), of_node(draft, before, ROLE) == INPUT
    layers = until - since + rates.first_wait * is_input
    for kind in range(2 if layers and (since or is_input) else 0):
        own, other = ledgers[index(kind)], ledgers[index(1 - kind)]
        ways = 1 + _is_kept(other, other.faults.at[index(segment)])
        rate = ways * rates.idle + rates.flips[index(seat), index(kind)]
        own.risk.chance[own.faults.at[index(segment)]] += signed(layers * rate)


@subkernel
def _mean_tries(ledgers: Record, rates: Record) -> float:
    rejecting = 0
    for kind in range(2):
        faults = ledgers[kind].faults
        for fault in range(1, faults.made + 1):
            rejecting += 0 if faults.unseen[fault] else ledgers[kind].risk.chance[fault]
    return math.exp(min(rejecting * rates.rejection, MOST_REJECTION))


@subkernel
def tally_chances(ledgers: Record, draft: Record, rates: Record, machine: Record) -> None:
    """Work out the chance of each fault of the edited circuit. Its wires are seated."""
    x, z, end = ledgers[X], ledgers[Z], float(draft.cells[DEPTH])
    for kind in range(2):
        for fault in range(ledgers[kind].faults.made + 1):
            ledgers[kind].risk.chance[fault] = 0
    for port in range(0, 2 * draft.cells[NODES], 2):
        role = at(draft, port, ROLE)
        if role == GATE:
            control, target = index(at(draft, port, AFTER)), index(at(draft, port + 1, AFTER))
            x_faults = x.faults.at[control], x.faults.at[target], x.faults.at[port]
            z_faults = z.faults.at[control], z.faults.at[target], z.faults.at[port + 1]
            # Of a CNOT's 15 Pauli faults, four have a given X part. One whose Z part fires a check is lost.
            x_ways = z_ways = 1
            for which in range(3):
                x_ways += _is_kept(z, z_faults[which])
                z_ways += _is_kept(x, x_faults[which])
            seats = _seat(rates, machine, port), _seat(rates, machine, port + 1)
            chance = signed(rates.cnot[index(seats[0]), index(seats[1])])
            for which in range(3):
                x.risk.chance[x_faults[which]] += x_ways * chance
                z.risk.chance[z_faults[which]] += z_ways * chance
            for side in range(2 * rates.has_idling):
                _tally_waiting(ledgers, draft, rates, seats[side], port + side, at(draft, port, LAYER) - 1.0)
        elif MEASURED <= role < INPUT:
            segment = at(draft, port, AFTER) if role >= PREPARED else port
            seat = index(_seat(rates, machine, segment))
            chance = rates.reset[seat] if role >= PREPARED else rates.measure[seat]
            x.risk.chance[x.faults.at[segment]] += chance
            z.risk.chance[z.faults.at[segment]] += chance
            if role < PREPARED:
                end = max(end, of_node(draft, at(draft, port, BEFORE), LAYER) + rates.measure_layers[seat])
    waited = 0.0
    if rates.waiting_share:
        waited = rates.waiting_share * (end + rates.first_wait) * _mean_tries(ledgers, rates)
    # The data's ends are the first nodes.
    for port in range(0, 2 * draft.data_count, 2):
        place = _seat(rates, machine, port)
        x.risk.chance[x.faults.at[port]] += rates.read_out[index(place)]
        z.risk.chance[z.faults.at[port]] += rates.read_out[index(place)]
        if rates.has_idling:
            _tally_waiting(ledgers, draft, rates, place, port, end + waited)
