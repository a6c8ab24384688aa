"""A searched round through every command that takes one. The search is only a construction, to be quick."""

import json

import pytest
import stim

import ftsearch
from ftsearch.circuits.heading import headed
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.noise.figures import figures
from ftsearch.store import estimates

CONSTRUCTED = {"axes": {"start": "constructed", "refine_effort": 0.0}}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rounds") / "run"
    options = {"strategy": CONSTRUCTED, "trials": 2, "workers": 1, "progress": False}
    return ftsearch.search("steane", task="round", noise={"idle": 0.1}, run=folder, **options)


def command(capsys, *words, code=0):
    assert main(list(map(str, words))) == code
    printed = capsys.readouterr()
    return printed.err if code else printed.out


def test_a_run_of_rounds_states_its_task_everywhere(run, capsys):
    [problem] = json.loads((run / "run.json").read_text())["problems"]
    [found] = json.loads(command(capsys, "best", run, "--json"))
    result = ftsearch.best(run, task="round", by="error")
    assert {(it["task"], it["distance"]) for it in (problem, found, vars(result))} == {("round", 3)}
    assert (result.t, result.criterion, result.noisy_order) == (None, None, 2)
    assert found["failure_interval"][0] < found["failure_rate"] == result.failure_rate
    assert "failures a round" in command(capsys, "status", run)
    page = ftsearch.write_report(run).read_text()
    assert "round, distance 3" in page and "Reichardt" in page and "Keep a shot" not in page
    assert "round, distance 3" in command(capsys, "best", run, "--task", "preparation", code=2)


@pytest.mark.parametrize("name", ["round.stim", "round.qasm", "round.qasm3"])
@pytest.mark.parametrize("reuse", [[], ["--reuse"]])
def test_a_written_round_says_what_it_is(run, capsys, tmp_path, name, reuse):
    command(capsys, "best", run, "--out", tmp_path / name, *reuse)
    verdict = json.loads(command(capsys, "verify", tmp_path / name, "--json"))
    assert (verdict["x_distance"], verdict["z_distance"], verdict["notes"]) == (3, 3, [])
    assert "Keep a shot" not in (tmp_path / name).read_text()


def test_the_comments_give_each_stabilizer_and_the_frame(run):
    # A last gate from a result moves the frame, and makes two stabilizers leave changed.
    circuit = ftsearch.best(run).circuit
    lines = str(circuit).split("\n")
    last = next(place for place, line in enumerate(lines) if line.startswith("M "))
    lines.insert(last, f"CX {lines[last].split()[1]} 0")
    twisted = stim.Circuit("\n".join(lines))
    text = headed(twisted, Problem.round(load_code("steane")))
    flows = []
    for line in text.split("\n"):
        operator, _, told = line.removeprefix("#   ").partition(" is ")
        if line.startswith("#   "):
            parts = [
                [int(word[1:]) - twisted.num_measurements for word in part.split() if word[0] == "m"]
                for part in told.split(", and leaves as ")
            ]
            pauli = stim.PauliString(operator)
            if told.startswith("flipped"):
                flows.append(stim.Flow(input=pauli, output=pauli, measurements=parts[0]))
            else:
                flows.append(stim.Flow(input=pauli, measurements=parts[0]))
                flows.append(stim.Flow(output=pauli, measurements=parts[-1]))
    assert len(flows) == 14 and "leaves as" in text and "flipped by m" in text
    assert twisted.has_all_flows(flows)


def test_openqasm_3_resets_no_data_of_a_round_that_has_no_heading(run, tmp_path):
    ftsearch.save_circuit(stim.Circuit(str(ftsearch.best(run).circuit)), tmp_path / "bare.qasm3")
    assert ftsearch.verify(tmp_path / "bare.qasm3", "steane", task="round")


@pytest.mark.parametrize(("basis", "rounds"), [("Z", 1), ("X", 4)])
def test_a_memory_has_every_detector_and_the_distance(run, capsys, tmp_path, basis, rounds):
    command(capsys, "best", run, "--out", tmp_path / "memory.stim", "--rounds", rounds, "--basis", basis)
    memory = stim.Circuit.from_file(tmp_path / "memory.stim")
    assert memory.num_measurements == 12 * rounds + 7
    assert not memory.missing_detectors() and memory.detector_error_model().num_errors
    assert ftsearch.verify(memory, task="memory").distance == 3
    assert memory == ftsearch.noisy_circuit(run, rounds=rounds, basis=basis)
    ftsearch.save_circuit(run, tmp_path / "memory.qasm", rounds=rounds, basis=basis)
    assert ftsearch.verify(tmp_path / "memory.qasm", task="memory").distance == 3


def test_sampled_failures_agree_with_the_leading_term(run):
    [row] = ftsearch.simulate(run, p=0.002, rounds=4, errors=150, seed=1).to_dict("records")
    assert row["error_coefficient"] == pytest.approx(ftsearch.best(run).noisy_coefficient)
    assert row["error_per_round"] == pytest.approx(row["error_coefficient"] * 0.002**2, rel=0.2)


def test_a_rounds_failures_are_sampled_though_its_term_is_low():
    listed, stated = (ftsearch.best("carbon", task="round", by="error", p=p) for p in (None, 0.001))
    low, high = listed.failure_interval
    assert low < stated.failure_rate < high and stated.failure_interval
    assert listed.noisy_coefficient * 0.001**2 < estimates.TRUSTED_RATE


def test_simulate_prints_draws_and_exports(run, capsys, tmp_path):
    words = "simulate", run, "--shots", 300, "--p", 0.01, 0.02
    assert "failures a round" in command(capsys, *words, "--plot", tmp_path / "rates.svg")
    results = json.loads(command(capsys, *words, "--json"))["results"]
    assert [(it["p"], it["x_shots"], it["rounds"]) for it in results] == [(0.01, 300, 3), (0.02, 300, 3)]
    assert "matching cannot decode" in command(capsys, *words, "--decoder", "pymatching", code=2)
    command(capsys, "simulate", run, "--export", tmp_path / "noisy.stim")
    assert stim.Circuit.from_file(tmp_path / "noisy.stim") == ftsearch.noisy_circuit(run)


def test_bad_input_gets_its_cause(run, capsys, tmp_path):
    own, bare, zero = run / "best" / "steane-round.stim", tmp_path / "bare.stim", tmp_path / "zero.stim"
    stim.Circuit.from_file(own).to_file(bare)
    ftsearch.best("steane").circuit.to_file(zero)
    search = "search", "--task", "round", "--run", tmp_path / "never"
    for cause, words in (
        ("a preparation, not a round", (*search, "steane", "--start", zero)),
        ("a preparation, not a round", ("simulate", zero, "steane", "--task", "round")),
        ("not a preparation", ("search", "steane", "--start", bare)),
        ("not a preparation", ("verify", own, "--task", "preparation")),
        ("not a preparation", ("verify", own, "--state", "zero")),
        ("not a preparation", ("simulate", bare, "steane")),
        ("no round can have distance 4", (*search, "steane", "--distance", 4)),
        ("no logical qubit", (*search, "cat-8")),
        ("too large to search", (*search, "qr-47-1-11")),
        ("none left for a round's ancilla", (*search, "steane", "--max-qubits", 7)),
        ("--t is for --task preparation", (*search, "steane", "--t", 1)),
        ("--distance is for --task round", ("search", "steane", "--distance", 3)),
        ("this circuit is a preparation", ("simulate", zero, "steane", "--rounds", 2)),
        ("at most 1,000 rounds", ("simulate", run, "--rounds", 10**6)),
        ("a round has no read-out", ("best", run, "--out", "-", "--read-out")),
    ):
        assert cause in command(capsys, *words, code=2)
    assert not (tmp_path / "never").exists()


def test_the_records_hold_a_small_round_and_a_reliable_one(capsys):
    small, reliable = (ftsearch.best("steane", task="round", by=by) for by in ("ops", "error"))
    assert small.ops < reliable.ops and reliable.noisy_coefficient < small.noisy_coefficient
    assert ftsearch.verify(small).x_distance == 3
    assert {it["task"] for it in json.loads(command(capsys, "best", "--json"))} == {"preparation"}
    assert stim.Circuit(command(capsys, "best", "steane", "--rounds", 2, "--out", "-")).num_observables == 1
    assert "no record" in command(capsys, "best", "steane", "--distance", 2, code=1)


def test_an_estimate_of_the_leading_term_is_near_the_exact_one(monkeypatch):
    record = ftsearch.best("reed-muller-16-6-4", task="round")
    monkeypatch.setattr("ftsearch.noise.round_term.MOST_SETS", 2000)
    estimate = figures(record.circuit, Problem.round(load_code(record.code.name))).noisy_coefficient
    assert estimate != pytest.approx(record.noisy_coefficient)
    assert estimate == pytest.approx(record.noisy_coefficient, rel=0.2)
