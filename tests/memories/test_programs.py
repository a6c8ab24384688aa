"""The exported programs run, and `--results` decodes their shots."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import qiskit.qasm3
import sinter
import stim

import ftsearch
from benchmarks.memory import textbook
from ftsearch.cli import main
from ftsearch.store.records import read_records

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def with_parities():
    """The smallest record with a check on several results, and its code."""
    zeros = sorted((it for it in read_records() if it.problem.state == "zero"), key=lambda it: it.ops)
    record = next(it for it in zeros if it.problem.code.k and "] rec[" in it.circuit)
    return stim.Circuit(record.circuit), record.problem.code.name


def executed(circuit, flips, seed):
    """A shot of a Qiskit circuit whose results are misread at this rate, and its number of tries."""
    simulator, draws = stim.TableauSimulator(seed=seed), np.random.default_rng(seed)
    bits, tries = dict.fromkeys(circuit.clbits, False), []

    def run(block):
        for it in block.data:
            name, qubits = it.operation.name, [circuit.find_bit(qubit).index for qubit in it.qubits]
            if name == "for_loop":
                for attempt in it.operation.params[0]:
                    tries.append(attempt)
                    if run(it.operation.blocks[0]) == "break_loop":
                        break
            elif name == "if_else":
                bit, value = it.operation.condition
                if (body := it.operation.params[bits[bit] != value]) is not None and (jump := run(body)):
                    return jump
            elif name.endswith("_loop"):
                return name
            elif name == "measure":
                bits[it.clbits[0]] = simulator.measure(*qubits) ^ (bool(tries) and draws.random() < flips)
            elif name != "barrier":
                getattr(simulator, name)(*qubits)

    run(circuit)
    return list(bits.values()), len(tries)


@pytest.mark.parametrize(("method", "basis", "blocks"), [("steane", "Z", 3), ("knill", "X", 2)])
def test_openqasm_loads_in_qiskit_and_retries(with_parities, method, basis, blocks):
    zero, code = with_parities
    options = {method: zero, "prepare": zero, "rounds": 1, "basis": basis}
    ftsearch.memory(code, export="memory.qasm3", **options)
    circuit = qiskit.qasm3.load("memory.qasm3")
    for flips in (0, 0.03):
        shots, tries = zip(*(executed(circuit, flips, seed) for seed in range(12)), strict=True)
        [row] = ftsearch.memory(code, results=shots, **options).to_dict("records")
        pauli = "x" if basis == "Z" else "z"
        assert row[f"{pauli}_kept"] == 12 and (max(tries) > blocks) == bool(flips)
        assert flips or row[f"{pauli}_errors"] == 0


@pytest.mark.parametrize("method", ["round", "steane", "knill"])
def test_guppy_runs_on_its_emulator(with_parities, method):
    pytest.importorskip("guppylang")
    circuit, code = textbook(3)[::-1] if method == "round" else with_parities
    options = {method: circuit, "rounds": 3}
    ftsearch.memory(code, export="program.py", **options)
    printed = subprocess.run([sys.executable, "program.py", "70"], capture_output=True, text=True, check=True)
    Path("shots.01").write_text(printed.stdout)
    [row] = ftsearch.memory(code, results="shots.01", **options).to_dict("records")
    assert (row["x_kept"], row["x_errors"]) == (70, 0)


def test_sinter_takes_the_stim_export_and_agrees():
    options = {"steane": ftsearch.best("surface-5"), "rounds": 2, "p": 0.008}
    [row] = ftsearch.memory(
        "surface-5", export="m.stim", shots=10_000, seed=1, workers=1, **options
    ).itertuples()
    circuit = stim.Circuit.from_file("m.stim")
    fired, flipped = circuit.compile_detector_sampler(seed=1).sample(40_000, separate_observables=True)
    mask = np.unpackbits(sinter.post_selection_mask_from_4th_coord(circuit), bitorder="little")
    kept = ~fired[:, mask[: circuit.num_detectors] == 1].any(axis=1)
    # sinter falls back on this model, as the faults that fire checks cannot be split into edges.
    model = circuit.detector_error_model()
    predicted = sinter.predict_observables(dem=model, dets=fired[kept], decoder="pymatching")
    assert (predicted != flipped[kept]).mean() == pytest.approx(row.x_errors / row.x_kept, rel=0.25)


def test_results_pick_their_method_and_refuse_what_cannot_be_its_shots(capsys):
    ftsearch.save_circuit(ftsearch.best("steane").circuit, "zero.stim")
    command = ["memory", "steane", "--rounds", "3", "--p", "0.005", "--knill", "zero.stim"]
    assert main([*command, "--export", "m.stim"]) == 0
    shots = stim.Circuit.from_file("m.stim").compile_sampler(seed=1).sample(2000)

    def decoded(results, *more):
        Path("shots.01").write_text("".join("".join(map(str, it)) + "\r\n" for it in results.astype(int)))
        capsys.readouterr()
        return main([*command, "--results", "shots.01", "--json", *more]), capsys.readouterr()

    code, said = decoded(shots, "--steane", "zero.stim")
    [row] = json.loads(said.out)
    assert code == 0 and row["method"] == "knill" and row["z_error_per_round"] is None
    assert 0.5 < row["acceptance"] < 0.9 and 0 < row["x_errors"] < 100
    coins = np.random.default_rng(1).random(shots.shape) < 0.5
    for results, *more in (
        [shots[:, 1:]],
        [shots[:, ::-1]],
        [shots & False],
        [coins],
        [shots, "--basis", "X"],
    ):
        code, said = decoded(results, *more)
        assert code == 2 and not said.out and ("not shots of this" in said.err or "results, not" in said.err)
