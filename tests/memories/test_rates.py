"""The sampled failures against plain simulations, and the powers of p."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest
import stim

import ftsearch
from benchmarks.memory import generated_failures, generated_memory, textbook
from ftsearch.circuits.flow import Pauli
from ftsearch.circuits.wiring import wiring_of
from ftsearch.memories import decoding
from ftsearch.memories.jobs import Job, Point
from ftsearch.memories.machine_shots import count_shots
from ftsearch.noise.memory import Memory
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.noisy import NoisyWriter
from ftsearch.rounds.distance import BUDGET, find_distance
from ftsearch.rounds.model import FaultModel, effects_in

METHODS = ("round", "steane", "knill")


def rng():
    return np.random.default_rng(1)


def agree(first, second, shots):
    """Within four standard errors, for shares of this many shots each."""
    mean = (np.asarray(first) + second) / 2
    return np.all(abs(np.asarray(first) - second) <= 4 * np.sqrt(2 * mean * (1 - mean) / shots))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_with_no_noise_nothing_fires_and_nothing_fails(correction, method, rounds):
    memory = Memory(correction(method, 3))
    for basis in Pauli:
        assert memory.circuit(basis, rounds, 0).detector_error_model().num_errors == 0
        counts = Job(memory, basis, rounds, 0, None).sampled(50, rng())
        assert (counts.kept, counts.failures) == (50, 0)


@pytest.mark.parametrize(("distance", "p"), [(3, 0.008), (5, 0.008)])
def test_the_textbook_round_fails_as_stims_generated_memory(distance, p):
    code, circuit = textbook(distance)
    options = {"rounds": 4, "p": p, "noise": {"idle": 0}, "shots": 30_000, "seed": 1, "workers": 1}
    [row] = ftsearch.memory(code, round=circuit, **options).to_dict("records")
    assert row["decoder"] == "pymatching"
    for pauli, basis in ("xz", "zx"):
        theirs = generated_failures(distance, basis, 4, p, 30_000)
        assert theirs > 400 and row[f"{pauli}_errors"] == pytest.approx(theirs, rel=0.15)


@pytest.mark.parametrize("basis", Pauli)
def test_the_textbook_round_has_the_very_faults_of_stims_generated_memory(correction, basis):
    ours = Memory(correction("round", 3), NoiseModel(idle=0)).circuit(basis, 3, 0.002)
    models = (
        it.detector_error_model(flatten_loops=True)
        for it in (ours, generated_memory(3, basis.lower(), 3, 0.002))
    )
    first, second = (sorted(it.args_copy()[0] for it in model if it.type == "error") for model in models)
    assert first == pytest.approx(second)


def plain_loop(zero, noise, p, rounds, tries, shots):
    """Steane correction of steane in Z, gate by gate and shot by shot."""
    depth, home, away = wiring_of(zero, 7).gate_count_and_depth()[1], list(range(7)), list(range(7, 14))
    noisy = NoisyWriter(wiring_of(zero, 7), p, noise, in_layers=False).circuit()
    exchanged = {"R": "RX", "RX": "R", "M": "MX", "MX": "M", "X_ERROR": "Z_ERROR", "Z_ERROR": "X_ERROR"}

    def text(name, qubits):
        return f"{name} {' '.join(map(str, qubits))}\n"

    def attempt(data, waiting, is_plus):
        circuit = stim.Circuit(text(f"DEPOLARIZE1({noise.idle * p})", waiting * depth))
        for it in noisy:
            qubits = [[*data, 14][target.value] for target in it.targets_copy()]
            if is_plus and it.name == "CX":
                qubits = [qubits[place ^ 1] for place in range(len(qubits))]
            circuit.append(
                exchanged.get(it.name, it.name) if is_plus else it.name, qubits, it.gate_args_copy()
            )
        return circuit

    pairs = [qubit for pair in zip(away, home, strict=True) for qubit in pair]
    gates = text("CX", pairs) + text(f"DEPOLARIZE2({p})", pairs)
    halves = [
        (attempt(away, home, True), stim.Circuit(gates + text(f"M({p})", home))),
        (attempt(home, away, False), stim.Circuit(gates + text(f"MX({p})", away))),
    ]
    opening = stim.Circuit(text("R", home) + text(f"X_ERROR({p})", home))
    closing = stim.Circuit(text(f"M({p})", home))
    for shot in range(shots):
        simulator, results = stim.TableauSimulator(seed=shot), []
        simulator.do_circuit(opening)
        for block, teleport in halves * rounds:
            for _ in range(tries):
                simulator.do_circuit(block)
                if not simulator.current_measurement_record()[-1]:
                    break
            simulator.do_circuit(teleport)
            results += simulator.current_measurement_record()[-8:]
        simulator.do_circuit(closing)
        yield results + simulator.current_measurement_record()[-7:]


@pytest.mark.parametrize("tries", [2, 20])
def test_the_shortcut_for_retries_gives_the_shots_of_the_plain_loop(correction, tries):
    # A block is rejected often, and most of the noise on the data is their wait.
    zero, noise, p, shots = ftsearch.best("steane").circuit, NoiseModel(idle=1), 0.012, 6_000
    job = Job(Memory(correction("steane", 3), noise, tries=tries), Pauli.Z, 2, p, None)
    results = np.array(list(plain_loop(zero, noise, p, 2, tries, shots)))
    count_shots(job, results)
    ours = job.sampled(shots, rng())
    assert agree(ours.kept / shots, job.counts.kept / shots, shots) and (ours.kept < shots) == (tries == 2)
    assert agree(ours.failures / ours.kept, job.counts.failures / job.counts.kept, ours.kept)

    fired = job.circuit.compile_m2d_converter().convert(measurements=results, separate_observables=True)[0]
    plain = fired[~fired[:, job.faults.is_check].any(axis=1)][:, ~job.faults.is_check]
    assert plain.mean() == pytest.approx(job.faults.sample(5 * shots, tries, rng())[0].mean(), abs=0.008)


def test_a_long_memory_keeps_its_shots(correction):
    memory = Memory(correction("steane", 5), NoiseModel(idle=0.1))
    assert len(Job(memory, Pauli.Z, 20, 1e-3, None).faults.sample(2000, memory.tries, rng())[0]) == 2000


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distance", [3, 5])
@pytest.mark.parametrize("basis", Pauli)
def test_it_takes_as_many_faults_to_fail_as_the_distance_promises(correction, method, distance, basis):
    job = Job(Memory(correction(method, distance)), basis, 2, 1e-6, None)
    effects = list(job.faults.accepted)
    assert find_distance(FaultModel(effects, len(effects)), BUDGET).exact == distance

    # Every accepted set of fewer faults is corrected, also a pair whose checks cancel.
    is_check, by_checks = job.faults.is_check, defaultdict(list)
    for effect in effects_in(job.circuit.detector_error_model().flattened()):
        bits = np.isin(np.arange(len(is_check)), effect.detectors)
        by_checks[bits[is_check].tobytes()].append(np.append(bits[~is_check], bool(effect.observables)))
    sets = list(by_checks[bytes(is_check.sum())])
    if distance == 5:
        sets += [a ^ b for faults in by_checks.values() for a, b in combinations(faults, 2)]
    bits = np.array(sets)
    assert job.decoded(len(bits), bits[:, :-1], bits[:, -1:]).failures == 0


@pytest.mark.parametrize(("t", "p", "power"), [(1, 1e-3, 2), (0, 1e-4, 1)])
def test_a_block_that_is_not_fault_tolerant_shows_its_lower_power(correction, bare, t, p, power):
    memory = Memory(correction("steane", 3, None if t else bare))
    low, high = (Job(memory, Pauli.Z, 2, it, None).sampled(200_000, rng()).failures for it in (p, 4 * p))
    assert math.log(high / low, 4) == pytest.approx(power, abs=0.25)


@pytest.mark.parametrize("name", ["tesseract", "bposd"])
def test_windows_decode_as_well_as_the_whole(correction, monkeypatch, name):
    job = Job(Memory(correction("knill", 3)), Pauli.X, 31, 0.003, name)
    fired, flipped = job.faults.sample(400, 20, rng())
    in_windows = job.decoded(400, fired, flipped).failures
    monkeypatch.setattr(decoding, "LEAST_WINDOW", 100)
    whole = (decoding.compiled(job.faults, "tesseract", 3)(fired)[0] != flipped).sum()
    assert 20 < whole < flipped.sum() / 2 and in_windows == pytest.approx(whole, rel=0.15)


@pytest.mark.parametrize("name", ["pymatching", "tesseract", "bposd"])
def test_a_shot_that_the_decoder_cannot_explain_is_a_failure(correction, name):
    job = Job(Memory(correction("round", 3), NoiseModel(0, 1, 0, 0)), Pauli.Z, 1, 0.01, name, is_bulk=True)
    fired = np.zeros((3, len(job.faults.rounds)), bool)
    fired[1, 0] = True
    counts = job.decoded(3, fired, np.zeros((3, 1), bool))
    assert (counts.kept, counts.failures, counts.gave_up) == (3, 1, 1)


def test_the_failures_a_round_do_not_fall_as_a_long_memory_saturates(correction):
    rates = []
    for rounds in (10, 150):
        point = Point(Memory(correction("round", 3)), rounds, 0.006)
        point.jobs[0].counts = point.jobs[0].sampled(8000, rng())
        rates.append(point.figures()["x_error_per_round"])
    assert point.jobs[0].counts.failures > 2400 and rates[1] == pytest.approx(rates[0], rel=0.2)
