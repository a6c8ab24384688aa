"""A circuit's faults of one type, merged by what they flip."""

from collections import defaultdict
from collections.abc import Sequence

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, PREPARE_Z, dual
from ftsearch.circuits.wiring import Wiring
from ftsearch.noise.model import Noise
from ftsearch.noise.table import bit_fingerprint
from ftsearch.noise.timeline import IDLE, Timeline

CHECK_SHIFT = 192
"""A signature holds the fingerprint of the fired checks from this bit, and the caller's bits below."""

Classes = defaultdict[int, defaultdict[int, float]]
"""signature -> checks of the other basis that fire too -> probability in units of p.

Depolarising noise gives Y faults, whose Z part can get the shot rejected though the X part goes unseen.
"""


def fault_classes(
    wiring: Wiring, fault: Pauli, on_data: Sequence[int], read_out: Sequence[int], noise: Noise
) -> Classes:
    """`on_data` has the signature of a last error on each data qubit, and `read_out` of its misreading."""
    timeline = Timeline(wiring, noise)
    steps, rates = dual(timeline.steps) if fault is Pauli.Z else timeline.steps, timeline.rates
    fired = _checks_of_results(wiring)
    own, other = [0] * len(wiring.qubits), [0] * len(wiring.qubits)
    for wire, signature in zip(wiring.data, on_data, strict=True):
        own[wire] = signature
    classes: Classes = defaultdict(lambda: defaultdict(float))

    def add(signatures: Sequence[int], companions: Sequence[int], probability: float) -> None:
        for signature in signatures:
            if signature and probability:
                known = classes[signature]
                for companion in companions:
                    known[companion] += probability

    for kind, a, b in reversed(steps):
        if kind == CNOT:
            add(
                (own[a], own[b], own[a] ^ own[b]),
                (0, other[a], other[b], other[a] ^ other[b]),
                timeline.cnot(a, b) / 15,
            )
            own[a] ^= own[b]
            other[b] ^= other[a]
        elif kind == IDLE:
            layers = timeline.waits[b]
            add((own[a],), (0, other[a]), layers * rates[a].idle / 3)
            add((own[a],), (0,), layers * (rates[a].idle_z if fault is Pauli.Z else rates[a].idle_x))
        elif kind == PREPARE_Z:
            add((own[a],), (0,), rates[a].reset)
        elif kind == MEASURE_Z:
            own[a] ^= fired[b] << CHECK_SHIFT
            add((own[a],), (0,), rates[a].measure)
        elif kind == MEASURE_X:
            other[a] ^= fired[b]
    for wire, signature in zip(wiring.data, read_out, strict=True):
        add((signature,), (0,), rates[wire].measure)
    return classes


def _checks_of_results(wiring: Wiring) -> list[int]:
    """For each measurement, the fingerprint of its checks. Each basis numbers its own."""
    fired = [0] * len(wiring.measurements)
    bits: dict[int, dict[int, int]] = {MEASURE_Z: {}, MEASURE_X: {}}
    for number, check in enumerate(wiring.checks):
        for result in check:
            known = bits[wiring.steps[wiring.measurements[result]][0]]
            fired[result] ^= bit_fingerprint(known.setdefault(number, len(known)))
    return fired
