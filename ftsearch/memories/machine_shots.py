"""Taking in a machine's shots, and refusing those that cannot be of the circuit that it ran."""

import os
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import stim

from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.errors import InputError
from ftsearch.faults.packing import Words, words_for
from ftsearch.memories.faults import Bits
from ftsearch.memories.jobs import Job
from ftsearch.memories.outcomes import Classifier, Tally, readouts_of
from ftsearch.noise.shots import Batch
from ftsearch.noise.table import bit_fingerprint

_FALSE_ALARM = 1e-4
"""How unlikely a count must be under noise for the shots to be refused."""
_SHOTS_THAT_VARY = 64
_FILLING = b" \t,;\0\xef\xbb\xbf\xfe\xff"
"""What parts the cells of a row, and what Unicode's encodings add to ASCII."""
_ADVICE = "Give the circuit that the machine ran, and the first measurement of each shot leftmost"


def results_of(results: object) -> Bits:
    """A row for each shot, from a file with a line for each, or from an array."""
    if isinstance(results, str | os.PathLike):
        return _read_results(Path(results).expanduser())
    try:
        shots = np.asarray(results)
    except ValueError:
        raise InputError("the shots differ in length: give a row of 0 and 1 for each") from None
    if shots.ndim != 2 or not np.isin(shots, (0, 1)).all():
        raise InputError("the results are not a matrix of 0 and 1: give a row for each shot")
    return shots.astype(bool)


def _read_results(path: Path) -> Bits:
    try:
        shots = path.read_bytes().translate(None, _FILLING).split()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path") from None
    if not shots:
        raise InputError(f"{path} holds no shot: give a line of 0 and 1 for each")
    for number, shot in enumerate(shots, 1):
        if shot.strip(b"01") or len(shot) != len(shots[0]):
            raise InputError(
                f"shot {number} of {path} is malformed: give lines of 0 and 1, all of one length"
            )
    return np.frombuffer(b"".join(shots), np.uint8).reshape(len(shots), -1) == ord("1")


def count_shots(job: Job, results: Bits) -> None:
    """Decode the shots of a memory. One in which a block's last try failed is discarded."""
    fired, flipped = _converted(job.circuit, results, "memory")
    checks, detectors = fired[:, job.faults.is_check], fired[:, ~job.faults.is_check]
    kept = ~checks.any(axis=1)
    _require_fixed(checks, "check ", 0)
    _require_fixed(detectors[kept], "detector ", 0)
    _require_random(job.circuit, results)
    job.counts = job.decoded(len(results), detectors[kept], flipped[kept])


def is_experiment(circuit: stim.Circuit, code: CSSCode) -> bool:
    """A preparation reads out one block at most."""
    return len(_observables_by_result(circuit)) > code.n


def classify(circuit: stim.Circuit, code: CSSCode, decoder: str, results: Bits) -> Tally:
    """`circuit` is an experiment as we export it. `results` has a row for each shot."""
    _require_experiment_of(code, circuit)
    fired, flipped = _converted(circuit, results, "experiment")
    checks = fired[:, [place[3:] != [0] for _, place in sorted(circuit.get_detector_coordinates().items())]]
    kept = flipped[~checks.any(axis=1)]
    _require_fixed(checks, "check D", 0)
    _require_fixed(kept[:, code.k :], "the syndrome bit L", code.k)
    _require_random(circuit, results)

    sizes = [code.k, *(len(readout.checks) for readout in readouts_of(code)[:2])]
    logicals, *syndromes = np.split(kept, np.cumsum(sizes), axis=1)
    words = {str(number): _words(bits) for number, bits in enumerate(syndromes)}
    fingerprints = np.array([bit_fingerprint(bit) for bit in range(code.k)], np.uint64)
    words["logical"] = np.bitwise_xor.reduce(logicals * fingerprints, axis=1)[None]
    return Tally(Classifier(code, decoder).counts(Batch(len(results), len(kept), words)))


def _converted(circuit: stim.Circuit, results: Bits, title: str) -> tuple[Bits, Bits]:
    """The detectors and the observables."""
    if results.shape[1] != circuit.num_measurements:
        raise InputError(
            f"a shot of this {title} has {circuit.num_measurements} results, not {results.shape[1]}. "
            + _ADVICE
        )
    return circuit.compile_m2d_converter().convert(measurements=results, separate_observables=True)


def _observables_by_result(circuit: stim.Circuit) -> list[int]:
    """For each result that is in any, the observables that hold it."""
    columns, results = defaultdict[int, int](int), 0
    for instruction in circuit.flattened():
        results += instruction.num_measurements
        if instruction.name == "OBSERVABLE_INCLUDE":
            for target in instruction.targets_copy():
                columns[results + target.value] ^= 1 << int(instruction.gate_args_copy()[0])
    return list(columns.values())


def _require_experiment_of(code: CSSCode, circuit: stim.Circuit) -> None:
    logicals, expected, first = gf2.transpose(code.z_logicals, code.n), Counter[int](), code.k
    for readout, values in zip(readouts_of(code), (logicals, [0] * code.n, logicals), strict=True):
        expected.update(value | bits << first for value, bits in zip(values, readout.syndromes, strict=True))
        first += len(readout.checks)
    del expected[0]
    if Counter(_observables_by_result(circuit)) != expected:
        raise InputError(
            f"the circuit's observables are not those of an experiment on {code.name}: give the file as it "
            "was exported, and the code with its checks in the same order as then"
        )


def _require_fixed(fired: Bits, label: str, first: int) -> None:
    """In the shots of another circuit, some parity that should be 0 is a coin's toss."""
    from scipy.stats import binom

    if not fired.size:
        return
    shots, counts, level = len(fired), fired.sum(axis=0), _FALSE_ALARM / fired.shape[1]
    # The more quiet the other parities are, the fewer shots it takes to tell noise from chance.
    most_noise = min(0.25, 0.1 + 2 * np.median(counts) / shots)
    worst = int(counts.argmax())
    if binom.sf(counts[worst] - 1, shots, most_noise) < level < binom.cdf(counts[worst], shots, 0.5):
        raise InputError(
            f"these are not shots of this circuit: {label}{first + worst} should be 0, and is 1 in "
            f"{counts[worst]:,} of {shots:,}, which is no better than chance. {_ADVICE}"
        )


def _require_random(circuit: stim.Circuit, results: Bits) -> None:
    """Rows of zeros pass every parity, but a read-out of a block is random."""
    if len(results) >= _SHOTS_THAT_VARY and (results == results[0]).all():
        ideal = circuit.without_noise().compile_sampler(seed=0).sample(_SHOTS_THAT_VARY)
        if (ideal != ideal[0]).any():
            raise InputError(
                f"these are not shots of this circuit: its read-outs are random, and all {len(results):,} "
                "shots are the same. Give the results as they were measured"
            )


def _words(bits: Bits) -> Words:
    padded = np.pad(bits, ((0, 0), (0, 64 * words_for(bits.shape[1]) - bits.shape[1])))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8").T.copy()
