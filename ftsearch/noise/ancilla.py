"""What a block costs the data when it serves as an ancilla."""

import stim

from ftsearch.circuits.flow import Pauli
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import wiring_for
from ftsearch.noise.fault_classes import CHECK_SHIFT, fault_classes, faults_of
from ftsearch.noise.model import Noise
from ftsearch.noise.readout import seeing
from ftsearch.noise.table import fingerprints
from ftsearch.noise.timeline import Timeline


def data_errors(circuit: stim.Circuit, problem: Problem, noise: Noise, acceptance: float) -> float:
    """The mean number of X and Z errors that it brings, to first order at the usual p.

    Those are the errors of an accepted block, of both types, and those of the data that wait through its
    tries. A fault-tolerant block spreads no single fault, so a memory's failures go as a power of all errors.
    """
    wiring, errors = wiring_for(circuit, problem), 0.0
    timeline = Timeline(wiring, noise)
    for fault in Pauli:
        on_data = fingerprints(seeing(problem, fault).rows, problem.n)
        classes = fault_classes(faults_of(wiring, timeline, fault, on_data, [0] * problem.n))
        errors += sum(it[0] for signature, it in classes.items() if not signature >> CHECK_SHIFT)
    # The data are taken to wait on sites like the block's own.
    waiting = [timeline.rates[wire] for wire in wiring.data[: problem.code.n]]
    flips = sum(4 / 3 * it.idle + it.idle_x + it.idle_z for it in waiting)
    return noise.usual_p * (errors + flips * timeline.with_resets / acceptance)
