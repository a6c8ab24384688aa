"""`ftsearch memory`: its methods, machines, table, and long jobs."""

import json
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ftsearch
from benchmarks.memory import textbook
from ftsearch.cli import main
from ftsearch.memories.jobs import Counts, Job
from ftsearch.memories.machine_shots import results_of
from ftsearch.store.samples import Samples, add_samples, read_samples

Clock = namedtuple("Clock", "monotonic process_time")
QUICK = ["--rounds", "2", "--workers", "1", "--seed", "1"]
IONS = """qubits = 24
[calibration]
cnot = 0.002
reset = 0.001
measure = [0.9, 0.3, 0.3{good}]
idle_x = 0
idle_z = 0.0003
measure_layers = {layers}
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, zero, bare):
    monkeypatch.chdir(tmp_path)
    ftsearch.save_circuit(zero, "zero.stim")
    ftsearch.save_circuit(bare, "bare.stim")


@pytest.fixture
def memory(capsys):
    """(exit code, rows, standard error)"""

    def run(*words, code="steane"):
        status, said = main(["memory", code, *QUICK, "--json", *words]), capsys.readouterr()
        return status, said.out and json.loads(said.out), said.err

    return run


def test_the_records_are_compared_at_each_p(memory):
    status, rows, _ = memory("--p", "0", "0.01", "--shots", "2000")
    assert status == 0 and {"steane", "knill"} <= {row["method"] for row in rows}
    for row in rows:
        assert row["acceptance"] == 1 and row["x_shots"] == row["z_shots"] == 2000
        assert (row["x_error_per_round"] > 0) == (row["z_error_per_round"] > 0) == (row["p"] > 0)
    [steane] = [row for row in rows if row["method"] == "steane" and row["p"]]
    assert (steane["qubits"], steane["ops"], steane["depth"]) == (15, 2 * 12 + 4 * 7, 12)
    assert steane["unencoded_x"] == pytest.approx(steane["layers"] * 1e-4 * 2 / 3, rel=0.01)
    assert 12.5 < steane["layers"] < 14


def test_the_table_names_the_winner_or_the_overlap_and_the_report_shows_it(capsys):
    command = ["memory", "steane", *QUICK, "--errors", "50", "--run", "kept", "--plot", "m.svg", "--steane"]
    assert main([*command, "bare.stim", "zero.stim", "--p", "0.001", "0.03", "--export", "m.py"]) == 2
    assert main([*command, "bare.stim", "zero.stim", "--export", "m.py"]) == 0
    assert "steane 2 fails least" in capsys.readouterr().out and "zero.stim" in Path("m.py").read_text()
    assert "Z failures a round" in Path("m.svg").read_text()
    assert "steane 2 fails least" in ftsearch.write_report("kept").read_text()
    assert main([*command, "zero.stim", "zero.stim", "--p", "0.01", "0.02", "--tries", "1"]) == 0
    said = capsys.readouterr().out
    assert "the intervals of steane 1 and steane 2 overlap" in said and "steane 1 discards" in said


def test_a_method_that_does_not_fit_says_why(memory):
    status, rows, said = memory(
        "--steane", "zero.stim", "--knill", "zero.stim", "--max-qubits", "16", "--shots", "9"
    )
    assert (status, [row["method"] for row in rows]) == (0, ["steane"])
    assert "knill does not fit: the data take 7 of the 16 qubits" in said
    status, rows, said = memory("--steane", "zero.stim", "--device", "grid-5x5")
    assert (status, rows) == (1, "") and "not routed" in said and "no method fits" in said


def test_blocks_and_rounds_reuse_qubits_to_fit():
    code, circuit = textbook(3)
    options = {"rounds": 2, "p": 0.01, "shots": 300, "workers": 1}
    assert ftsearch.memory(code, round=circuit, max_qubits=12, **options).qubits[0] == 12
    zero = ftsearch.best("color-17-1-5")
    [row] = ftsearch.memory("color-17-1-5", knill=zero, prepare=zero, max_qubits=56, **options).itertuples()
    assert row.qubits == 56 and 0 < row.error_per_round < 0.3


def test_a_round_is_put_on_the_couplings_of_a_device():
    code, circuit = textbook(3)
    ftsearch.memory(code, round=circuit, device="grid-6x6", rounds=1, export="m.stim")
    sites = ftsearch.load_circuit("m.stim").source.placement
    pairs = ftsearch.circuits.placement.qubits_and_pairs(circuit)[1]
    assert {abs(sites[a] - sites[b]) for a, b in pairs} == {1, 6}


def test_a_calibration_gives_the_rates_and_the_sites(memory):
    rows = []
    for layers in (0, 20):
        Path("ions.toml").write_text(IONS.format(good=", 0.002" * 21, layers=layers))
        rows += memory("--steane", "zero.stim", "--device", "ions.toml", "--shots", "20000")[1]
    quick, slow = rows
    assert quick["p"] is None and quick["x_error_per_round"] < 0.003
    assert slow["z_error_per_round"] > 3 * quick["z_error_per_round"] and slow["unencoded_x"] == 0
    assert slow["x_error_per_round_low"] < quick["x_error_per_round_high"]


def test_ctrl_c_keeps_the_shots_and_the_same_command_goes_on(memory, monkeypatch):
    command = ["--steane", "zero.stim", "--p", "0.01", "--shots", "3000"]
    whole = memory(*command)[1]
    assert memory(*command, "--workers", "2")[1] == whole

    def sampled(job, *arguments, real=Job.sampled):
        if job.counts.shots > 1000:
            raise KeyboardInterrupt
        return real(job, *arguments)

    with monkeypatch.context() as patched:
        patched.setattr(Job, "sampled", sampled)
        status, [row], _ = memory(*command, "--run", "kept")
    assert status == 130 and 1000 < max(row["x_shots"], row["z_shots"]) < 3000
    status, rows, said = memory(*command, "--run", "kept")
    assert rows == whole and f"{row['x_shots'] + row['z_shots']:,} shots" in said
    assert "going on" not in memory(*command, "--run", "kept", "--idle", "0.5")[2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--round zero.stim", "not a round"),
        ("--steane missing.stim", "missing.stim"),
        ("--steane zero.stim --decoder pymatching", "more than two detectors"),
        ("--export m.txt", "does not tell the language"),
        ("--plot m.txt", "ends in .png"),
        ("--basis X", "--basis is for"),
        ("--p 0.7", "probability"),
        ("--prepare zero.stim bare.stim", "--prepare takes"),
        ("--run damaged", "is damaged"),
    ],
)
def test_bad_input_gets_its_cause(memory, words, cause):
    Path("damaged").mkdir()
    Path("damaged/memory.json").write_text("{")
    status, rows, said = memory(*words.split())
    assert (status, rows) == (2, "") and cause in said and Path("damaged/memory.json").read_text() == "{"


def test_a_time_alone_is_spent_and_one_too_short_for_a_shot_is_no_success(memory, monkeypatch):
    command = ["--steane", "zero.stim", "--p", "0.05", "--time"]
    clock = iter(range(10**6))
    monkeypatch.setattr("ftsearch.memories.collecting.time", Clock(lambda: next(clock), lambda: next(clock)))
    [row] = memory(*command, "300")[1]
    assert min(row["x_errors"], row["z_errors"]) > 200
    status, rows, said = memory(*command, "0.5")
    assert (status, rows) == (2, "") and "give more --time" in said


def test_commands_that_share_a_folder_lose_no_counts():
    def keep(key):
        for shots in (*range(1, 11), 3):
            add_samples(Path("kept"), Samples({key: Counts(shots=shots)}, {}))

    with ThreadPoolExecutor() as pool:
        list(pool.map(keep, "abc"))
    assert read_samples(Path("kept")).counts == dict.fromkeys("abc", Counts(shots=10))


@pytest.mark.parametrize(("gap", "encoding"), [(" ", "ascii"), (",", "utf-8-sig"), ("", "utf-16")])
def test_shots_are_read_as_numpy_a_spreadsheet_or_powershell_saves_them(gap, encoding):
    Path("shots").write_text(f"{gap.join('011')}\r\n{gap.join('100')}\r\n", encoding)
    assert results_of("shots").tolist() == [[0, 1, 1], [1, 0, 0]]


@pytest.mark.parametrize(("bit", "status"), [(2, 0), (0, 2)])
def test_a_round_is_not_credited_with_a_flag_that_it_overwrites(memory, bit, status):
    def onto_ancilla(*qubits):
        return "".join(f"cx q[{it}], q[4];\n" for it in qubits)

    Path("code.txt").write_text("XXXX\nZZZZ")
    Path("round.qasm").write_text(
        'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[6];\ncreg c[3];\nreset q[4];\nreset q[5];\nh q[5];\n'
        f"{onto_ancilla(0, 5, 1, 2, 5, 3)}h q[5];\nmeasure q[5] -> c[{bit}];\nmeasure q[4] -> c[0];\n"
        f"reset q[4];\nh q;\nh q[4];\n{onto_ancilla(0, 1, 2, 3)}h q;\nh q[4];\nmeasure q[4] -> c[1];\n"
    )
    found, _, said = memory("--round", "round.qasm", "--shots", "100", code="code.txt")
    assert (found, "overwrites a flag" in said) == (status, bool(status)), said
