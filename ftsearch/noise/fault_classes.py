"""A circuit's faults of one type, merged by what they flip."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.steps import CNOT, MEASURE_X, MEASURE_Z, PREPARE_Z, dual
from ftsearch.circuits.wiring import Wiring
from ftsearch.noise.table import bit_fingerprint
from ftsearch.noise.timeline import IDLE, Blame, Timeline

CHECK_SHIFT = 192
"""A signature holds the fingerprint of the fired checks from this bit, and the caller's bits below."""

Classes = defaultdict[int, defaultdict[int, float]]
"""signature -> checks of the other basis that fire too -> probability in units of p.

Depolarising noise gives Y faults, whose Z part can get the shot rejected though the X part goes unseen.
"""


class Faults(NamedTuple):
    """Each of the signatures comes with each of the companions, at this probability."""

    signatures: Sequence[int]
    companions: Sequence[int]
    probability: float
    rate: str
    wires: tuple[int, ...]


def fault_classes(faults: Iterable[Faults]) -> Classes:
    classes: Classes = defaultdict(lambda: defaultdict(float))
    for signatures, companions, probability, _, _ in faults:
        for signature in filter(None, signatures if probability else ()):
            known = classes[signature]
            for companion in companions:
                known[companion] += probability
    return classes


def faults_of(
    wiring: Wiring, timeline: Timeline, fault: Pauli, on_data: Sequence[int], read_out: Sequence[int]
) -> Iterator[Faults]:
    """`on_data` has the signature of a last error on each data qubit, and `read_out` of its misreading."""
    steps, rates = dual(timeline.steps) if fault is Pauli.Z else timeline.steps, timeline.rates
    fired, flip = _checks_of_results(wiring), "idle_z" if fault is Pauli.Z else "idle_x"
    own, other = [0] * len(wiring.qubits), [0] * len(wiring.qubits)
    for wire, signature in zip(wiring.data, on_data, strict=True):
        own[wire] = signature
    for kind, a, b in reversed(steps):
        if kind == CNOT:
            companions = 0, other[a], other[b], other[a] ^ other[b]
            yield Faults(
                (own[a], own[b], own[a] ^ own[b]), companions, timeline.cnot(a, b) / 15, "cnot", (a, b)
            )
            own[a] ^= own[b]
            other[b] ^= other[a]
        elif kind == IDLE:
            yield Faults((own[a],), (0, other[a]), timeline.waits[b] * rates[a].idle / 3, "idle", (a,))
            yield Faults((own[a],), (0,), timeline.waits[b] * getattr(rates[a], flip), flip, (a,))
        elif kind == PREPARE_Z:
            yield Faults((own[a],), (0,), rates[a].reset, "reset", (a,))
        elif kind == MEASURE_Z:
            own[a] ^= fired[b] << CHECK_SHIFT
            yield Faults((own[a],), (0,), rates[a].measure, "measure", (a,))
        elif kind == MEASURE_X:
            other[a] ^= fired[b]
    for wire, signature in zip(wiring.data, read_out, strict=True):
        yield Faults((signature,), (0,), rates[wire].measure, "measure", (wire,))


def pass_on(by_class: Mapping[int, float], faults: list[Faults], timeline: Timeline, blame: Blame) -> None:
    """Share each class's blame among its faults, by their chance of firing no check of the other basis."""
    classes = fault_classes(faults)
    for signatures, companions, probability, rate, wires in faults:
        quiet = probability * companions.count(0)
        if amount := sum(by_class[it] * quiet / classes[it][0] for it in signatures if it and quiet):
            blame[timeline.part(rate, *wires)] += amount


def _checks_of_results(wiring: Wiring) -> list[int]:
    """For each measurement, the fingerprint of its checks. Each basis numbers its own."""
    fired = [0] * len(wiring.measurements)
    bits: dict[int, dict[int, int]] = {MEASURE_Z: {}, MEASURE_X: {}}
    for number, check in enumerate(wiring.checks):
        for result in check:
            known = bits[wiring.steps[wiring.measurements[result]][0]]
            fired[result] ^= bit_fingerprint(known.setdefault(number, len(known)))
    return fired
