"""Sampling under a calibration, against a noisy circuit that these tests build from the device file."""

import json
import math
import tomllib
from itertools import combinations

import numpy as np
import pymatching
import pytest
import stim

import ftsearch
from benchmarks.memory import textbook
from ftsearch.circuits.calibration import Calibration
from ftsearch.circuits.placement import qubits_and_pairs
from ftsearch.circuits.wiring import wiring_of
from ftsearch.cli import main
from ftsearch.noise.noisy import NoisyWriter


def steane():
    circuit = ftsearch.best("steane").circuit
    gates = [
        tuple(it.value for it in pair)
        for instruction in circuit
        if instruction.name == "CX"
        for pair in instruction.target_groups()
    ]
    return stim.Circuit(str(circuit)), gates


def device_text(gates, sites, seed, scale):
    rng = np.random.default_rng(seed)
    pairs = sorted({(sites[b], sites[a]) for a, b in gates}, reverse=True)

    def rates(median, count=9):
        return (scale * median * rng.lognormal(0, 0.7, count)).tolist()

    table = {"cnot": rates(0.01, len(pairs)), "reset": rates(0.005), "measure": rates(0.015)}
    table |= {"idle_x": rates(0.0005), "idle_z": rates(0.003), "measure_layers": 7.5, "reset_layers": 2}
    lines = ["qubits = 9", f"couplings = {list(map(list, pairs))}", "[calibration]"]
    return "\n".join(lines + [f"{key} = {value}" for key, value in table.items()])


def own_noisy_circuit(circuit, gates, sites, device):
    """For the zero state with one ancilla, qubit 7, which is measured in Z."""
    table, noisy, free = device["calibration"], stim.Circuit(), {}
    cnot = {frozenset(pair): rate for pair, rate in zip(device["couplings"], table["cnot"], strict=True)}

    def wait(qubit, until):
        for name, key in (("X_ERROR", "idle_x"), ("Z_ERROR", "idle_z")):
            layers = until - free.get(qubit, until)
            noisy.append(name, [qubit], (1 - (1 - 2 * table[key][sites[qubit]]) ** layers) / 2)

    for instruction in circuit:
        for target in instruction.targets_copy() if instruction.name in ("R", "RX") else ():
            noisy.append(instruction.name, [target])
            flip = "X_ERROR" if instruction.name == "R" else "Z_ERROR"
            noisy.append(flip, [target], table["reset"][sites[target.value]])
    for pair in gates:
        begin = max(free.get(qubit, 0) for qubit in pair)
        for qubit in pair:
            wait(qubit, begin)
            free[qubit] = begin + 1
        noisy.append("CX", pair)
        noisy.append("DEPOLARIZE2", pair, cnot[frozenset(sites[qubit] for qubit in pair)])
    end = max(*free.values(), free[7] + table["measure_layers"])
    for qubit in range(7):
        wait(qubit, end)
    for qubit in range(8):
        noisy.append("M", [qubit], table["measure"][sites[qubit]])
    return noisy


def failures(read_outs):
    """Steane's code is perfect: a read-out fails if it is nearer to an odd codeword than to an even one."""
    checks = np.array(ftsearch.load_code("steane").hz)
    return int(((read_outs.sum(axis=1) + (read_outs @ checks.T % 2).any(axis=1)) % 2).sum())


@pytest.fixture
def placed(tmp_path):
    def make(scale):
        (circuit, gates), sites = steane(), [8, 3, 0, 5, 1, 7, 2, 6]
        (tmp_path / "chip.toml").write_text(text := device_text(gates, sites, 1, scale))
        (tmp_path / "c.stim").write_text(f"# placement: {' '.join(map(str, sites))}\n{circuit}")
        own = own_noisy_circuit(circuit, gates, sites, tomllib.loads(text))
        return tmp_path / "c.stim", tmp_path / "chip.toml", own

    return make


def test_sampling_and_the_export_agree_with_a_circuit_built_from_the_device_file(placed):
    path, device, own = placed(1)
    shots = own.compile_sampler(seed=0).sample(400_000).astype(int)
    kept = shots[shots[:, 7] == 0, :7]
    [ours] = ftsearch.simulate(path, "steane", device=device, shots=4_000_000, seed=0).itertuples()
    for rate, count, total in (
        (ours.acceptance, len(kept), len(shots)),
        (ours.failure, failures(kept), len(kept)),
    ):
        assert rate == pytest.approx(count / total, abs=4 * math.sqrt(rate * (1 - rate) / total))
    assert ours.p is None and ours.noise == "the calibration of chip"

    exported = ftsearch.noisy_circuit(path, "steane", device=device).compile_sampler(seed=1).sample(400_000)
    assert failures(exported[exported[:, 0] == 0, 1:].astype(int)) == pytest.approx(failures(kept), rel=0.06)


def own_memory(code, circuit, table, rounds):
    """X errors alone, between an ideal reset and read-out. Each Z check has an ancilla of its own."""
    cnot = dict(zip(combinations(range(circuit.num_qubits), 2), table["cnot"], strict=True))
    gates, data = qubits_and_pairs(circuit)[1], range(code.n)
    ancillas = {it.name: [target.value for target in it.targets_copy()] for it in circuit}
    count, noisy = len(ancillas["M"]), stim.Circuit()

    def wait(qubit, layers):
        noisy.append("X_ERROR", qubit, (1 - (1 - 2 * table["idle_x"][qubit]) ** layers) / 2)

    def results(*places):
        return list(map(stim.target_rec, places))

    for number in range(rounds):
        noisy.append("RX", ancillas["RX"])
        for qubit in ancillas["R"]:
            noisy += stim.Circuit(f"R {qubit}\nX_ERROR({table['reset'][qubit]}) {qubit}")
        free = dict.fromkeys(data, 0)
        for pair in gates:
            begin = max(table["reset_layers"], *(free.get(qubit, 0) for qubit in pair))
            for qubit in pair:
                wait(qubit, begin - free.get(qubit, begin))
                free[qubit] = begin + 1
            noisy.append("CX", pair)
            noisy.append("DEPOLARIZE2", pair, cnot[min(pair), max(pair)])
        for qubit in data:
            wait(qubit, max(free.values()) + table["measure_layers"] - free[qubit])
        for qubit in ancillas["M"]:
            noisy.append("M", qubit, table["measure"][qubit])
            noisy.append("DETECTOR", results(-1, -1 - count) if number else results(-1))
    noisy.append("M", data)
    for place, ancilla in enumerate(ancillas["M"]):
        members = (control - code.n for control, target in gates if target == ancilla)
        noisy.append("DETECTOR", results(*members, place - count - code.n))
    noisy.append("OBSERVABLE_INCLUDE", results(*(np.flatnonzero(code.lz[0]) - code.n).tolist()), 0)
    return noisy


def test_a_rounds_failures_agree_with_a_memory_built_from_the_device_file(tmp_path):
    (code, circuit), rng, shots = textbook(3), np.random.default_rng(0), 100_000
    medians = {"cnot": 0.005, "reset": 0.005, "measure": 0.015, "idle_x": 0.002, "idle_z": 0.0001}
    table = {
        name: (median * rng.lognormal(0, 0.7, math.comb(17, 2) if name == "cnot" else 17)).tolist()
        for name, median in medians.items()
    } | {"measure_layers": 3.5, "reset_layers": 2}
    lines = ["qubits = 17", "[calibration]", *(f"{key} = {value}" for key, value in table.items())]
    (device := tmp_path / "ions.toml").write_text("\n".join(lines))

    own = own_memory(code, circuit, table, rounds=3)
    fired, flipped = own.compile_detector_sampler(seed=0).sample(shots, separate_observables=True)
    matching = pymatching.Matching(own.detector_error_model())
    expected = (matching.decode_batch(fired) != flipped).mean()
    options = {"task": "round", "device": device, "rounds": 3, "shots": shots, "errors": shots, "seed": 0}
    [ours] = ftsearch.simulate(circuit, code, **options).itertuples()
    assert ours.x_errors / ours.x_shots == pytest.approx(expected, abs=4 * math.sqrt(2 * expected / shots))


def test_the_leading_term_is_the_rate_of_a_good_machine(placed):
    path, device, _ = placed(0.03)
    [ours] = ftsearch.simulate(path, "steane", device=device, errors=4000, seed=0).itertuples()
    assert (ours.error_coefficient, ours.error_order) == (pytest.approx(ours.failure, rel=0.06), 0)


def test_a_stated_p_asks_for_even_noise_and_says_so(placed, capsys):
    path, device, _ = placed(1)
    command = ["simulate", str(path), "steane", "--shots", "5000", "--seed", "0", "--json", "--p", "0.001"]
    assert main([*command, "--device", str(device)]) == 0
    out, err = capsys.readouterr()
    assert "the calibration of chip is not used" in err
    assert main(command) == 0
    assert json.loads(out) == json.loads(capsys.readouterr().out)


def test_slow_measurements_and_resets_make_the_others_wait():
    noise = Calibration(0, 0, 0, idle_x=0, idle_z=1e-9, measure_layers=8, reset_layers=2)
    circuit = stim.Circuit("R 3\nCX 0 3\nM 3\nR 3\nCX 1 3 0 3\nM 3")
    waits = [
        (target.value, round(it.gate_args_copy()[0] / 1e-9))
        for it in NoisyWriter(wiring_of(circuit, 3, inputs=True), 1, noise, in_layers=False).circuit()
        if it.name == "Z_ERROR"
        for target in it.targets_copy()
    ]
    assert waits == [(0, 2), (1, 13), (0, 11), (0, 8), (1, 9), (2, 23)]
