"""What the user states, then what the circuit carries, then the defaults. No claim gives a false pass."""

import json
import os
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest
import stim

import ftsearch
from ftsearch.api.intake import source_of
from ftsearch.circuits.placement import qubits_and_pairs
from ftsearch.cli import main

QUICK = {"strategy": {"axes": {"encoder_effort": 1, "refine_effort": 0}}, "workers": 1, "progress": False}
GREEDY = {"encoder_effort": 1, "cover": "greedy"}
PLACED = Path(__file__).parents[1] / "released" / "runs" / "steane-and-1-more-4d06d296"
ALL_PAIRS = [(first, second) for first in range(8) for second in range(first)]


@pytest.fixture(scope="module")
def steane():
    return ftsearch.best("steane")


@pytest.fixture(scope="module")
def placed():
    return ftsearch.best(PLACED, state="plus")


@pytest.fixture(scope="module")
def weak():
    """The code's default is t = 2."""
    return ftsearch.promote("color-17-1-5", state="plus", t=1, settings=GREEDY)


def test_a_result_is_judged_for_its_own_problem_unless_another_is_stated():
    result = ftsearch.best("2bga-24-10-4", state="plus")
    for circuit in (result, result.circuit, ftsearch.reuse_ancillas(result, "2bga-24-10-4")):
        assert ftsearch.verify(circuit, "2bga-24-10-4") and ftsearch.verify(circuit)
        assert not ftsearch.verify(circuit, "2bga-24-10-4", state="zero").prepares_state
    assert not ftsearch.verify(result, t=3)
    assert result.circuit == stim.Circuit(str(result.circuit))
    assert ftsearch.verify(replace(result, circuit=stim.Circuit(str(result.circuit))))


def test_a_bare_circuit_needs_its_code(steane):
    with pytest.raises(ftsearch.InputError, match="which code"):
        ftsearch.verify(stim.Circuit(str(steane.circuit)))


def test_a_verdict_says_when_the_circuits_own_problem_is_the_easier(weak, steane, capsys):
    ftsearch.save_circuit(weak, "weak.qasm")
    assert main(["verify", "weak.qasm", "color-17-1-5"]) == 0
    printed = capsys.readouterr().out
    assert "plus state of color-17-1-5, t = 1, strict" in printed and "--t 2" in printed
    assert main(["verify", "weak.qasm", "--t", "2"]) == 1
    assert "Note" not in str(ftsearch.verify(weak, t=1))
    assert "--criterion strict" in str(ftsearch.verify(replace(steane, criterion="postselect")))


def test_a_files_comment_never_gives_a_silent_or_an_empty_pass(weak):
    ftsearch.save_circuit(weak, "weak.stim")
    with pytest.warns(ftsearch.AssumptionWarning, match="t = 1 is the circuit's own"):
        assert ftsearch.verify("weak.stim", "color-17-1-5")
    ftsearch.save_circuit(ftsearch.promote("steane", state="plus", t=0, settings=GREEDY), "encoder.stim")
    ftsearch.save_circuit("encoder.stim", "encoder.qasm")
    for file in ("encoder.stim", "encoder.qasm"):
        verdict = ftsearch.verify(file, "steane")
        assert (verdict.status, verdict.t) == ("not-fault-tolerant", 1)
        assert ftsearch.verify(file, t=0)


def test_a_claim_for_another_code_is_set_aside(weak):
    verdict = ftsearch.verify(weak, "golay")
    assert verdict.t == 3 and "zero state" in str(verdict) and "made for color-17-1-5" in str(verdict)


def test_a_file_cannot_pass_its_code_off_as_a_built_in_one():
    ftsearch.save_circuit(
        ftsearch.promote(ftsearch.Code.from_paulis(["XXXX", "ZZZZ"], name="golay")), "a.stim"
    )
    assert "golay (not the built-in one)" in str(ftsearch.verify("a.stim"))
    assert not ftsearch.verify("a.stim", "golay")


def test_a_stated_pattern_is_read_in_the_stated_codes_basis():
    usual = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"])
    circuit = ftsearch.promote(ftsearch.Code(usual.hx, usual.hz, lx=usual.lx[::-1]), state="01")
    assert ftsearch.verify(circuit, usual) and ftsearch.verify(circuit, usual, state="10")
    assert not ftsearch.verify(circuit, usual, state="01")


def test_promotion_keeps_the_encoders_state_and_never_aims_below_the_default(weak):
    verdict = ftsearch.verify(ftsearch.promote("color-17-1-5", encoder=weak, settings=GREEDY))
    assert verdict and verdict.t == 2 and "plus state" in str(verdict)


def test_a_search_goes_on_with_the_problem_device_and_noise_of_its_start(weak, placed):
    with pytest.warns(ftsearch.AssumptionWarning, match="--t 2"):
        result = ftsearch.best(ftsearch.search("color-17-1-5", start=weak, trials=1, **QUICK))
    assert (result.state, result.t) == ("plus", 1)
    goal = ftsearch.status(ftsearch.search("steane", start=placed, noise={"idle": 1}, trials=1, **QUICK))[
        "goal"
    ]
    assert (goal["device"]["name"], goal["noise"]["measure"], goal["noise"]["idle"]) == ("grid-3x4", 3, 1)
    bare = ftsearch.promote("steane", state="plus", t=0)
    result = ftsearch.best(ftsearch.search("steane", start=bare, trials=1, **QUICK))
    assert (result.state, result.t) == ("plus", 1)


def test_reuse_gives_up_the_device_aloud(placed):
    with pytest.warns(ftsearch.AssumptionWarning, match="no longer for grid-3x4"):
        reused = ftsearch.reuse_ancillas(placed)
    assert ftsearch.verify(reused) and source_of(reused).purpose.noise["measure"] == 3


def test_a_placed_result_still_fits_after_any_conversion(placed):
    for library in ("qiskit", "pytket", "stimcirq"):
        pytest.importorskip(library)
    ftsearch.save_circuit(placed, "a.qasm")
    ftsearch.save_circuit(ftsearch.load_circuit("a.qasm"), "b.stim")
    ftsearch.load_circuit("a.qasm").to_file("c.stim")
    for convert in ("b.stim", "c.stim", "to_qiskit", "to_pytket", "to_cirq"):
        circuit = getattr(placed, convert)() if convert.startswith("to_") else convert
        assert ftsearch.verify(circuit, "steane", state="plus", device="grid-3x4")
        assert ftsearch.verify(circuit, "steane", state="plus", device="line-12").status == "off-device"


def test_parities_last_through_pytkets_passes():
    passes = pytest.importorskip("pytket.passes")
    circuit = ftsearch.best("color-17-1-5", max_depth=6).to_pytket()
    assert ftsearch.verify(circuit, "color-17-1-5")
    passes.RebaseTket().apply(circuit)
    assert ftsearch.verify(type(circuit).from_dict(circuit.to_dict()), "color-17-1-5")


@pytest.fixture
def small_devices():
    Path("any-pair.toml").write_text("qubits = 8\n")
    return [ALL_PAIRS, "any-pair.toml"]


def test_a_node_of_pytket_is_a_site(steane, placed, small_devices):
    pytket, units = pytest.importorskip("pytket"), pytest.importorskip("pytket.unit_id")

    def on(result, name):
        circuit = result.to_pytket()
        circuit.rename_units({pytket.Qubit(qubit): name(qubit) for qubit in range(8)})
        return circuit

    far = on(steane, lambda qubit: units.Node(100 + qubit))
    for device in small_devices:
        assert "has no site 100" in str(ftsearch.verify(far, "steane", device=device))
        assert ftsearch.verify(on(steane, units.Node), device=device)
    assert ftsearch.verify(far, device=[(100 + first, 100 + second) for first, second in ALL_PAIRS])
    ftsearch.save_circuit(far, "far.qasm")
    for circuit in (
        "far.qasm",
        on(steane, lambda qubit: pytket.Qubit(100 + qubit)),
        on(steane, lambda qubit: units.Node("gridNode", 50, qubit, 0)),
        on(steane, lambda qubit: units.Node(qubit) if qubit < 7 else pytket.Qubit("unplaced", 0)),
    ):
        assert ftsearch.verify(circuit, device=ALL_PAIRS).status == "off-device"
    assert ftsearch.verify(on(placed, lambda qubit: units.Node(placed.placement[qubit])), device="grid-3x4")


def test_a_layout_of_qiskit_replaces_the_placement(placed, small_devices):
    qiskit = pytest.importorskip("qiskit")
    coupling = qiskit.transpiler.CouplingMap.from_full(20)
    layout = list(range(12, 20))
    moved = qiskit.transpile(
        placed.to_qiskit(), coupling_map=coupling, initial_layout=layout, optimization_level=0
    )
    assert ftsearch.verify(moved) and ftsearch.verify(moved, device=coupling)
    ftsearch.save_circuit(moved, "moved.stim")
    for device in ("grid-3x4", *small_devices):
        assert "has no site 12" in str(ftsearch.verify(moved, device=device))
        assert "has no site 12" in str(ftsearch.verify("moved.stim", device=device))


def test_a_physical_qubit_of_openqasm_is_its_own_site(small_devices):
    gates = "reset $100; reset $101; h $100; cx $100, $101;"
    Path("a.qasm").write_text(f"OPENQASM 3.0;\n// placement: {'5 ' * 100}0 1\n{gates}\n")
    for device in small_devices:
        assert "has no site 100" in str(ftsearch.verify("a.qasm", "cat-2", t=1, device=device))


def test_cirq_runs_the_gates_in_order_and_its_line_qubits_are_sites(steane):
    cirq = pytest.importorskip("cirq")
    pytest.importorskip("stimcirq")
    circuit = steane.to_cirq()
    for qubit in range(8):
        ours = [it for it in qubits_and_pairs(steane.circuit)[1] if qubit in it]
        theirs = [tuple(q.x for q in it.qubits) for it in circuit.all_operations() if it.gate == cirq.CNOT]
        assert [it for it in theirs if qubit in it] == ours
    assert not cirq.Simulator(seed=0).run(circuit, repetitions=5).measurements["0"].any()
    assert ftsearch.verify(circuit, device=ALL_PAIRS)
    for moved in (lambda it: it + 100, lambda it: cirq.GridQubit(3, it.x)):
        assert (
            ftsearch.verify(circuit.transform_qubits(moved), "steane", device=ALL_PAIRS).status
            == "off-device"
        )


@pytest.mark.parametrize(
    ("opening", "cause"),
    [
        ("# placement: 100, 101", "has no site 100"),
        ("#Placement: [100, 101]  ", "has no site 100"),
        ("# placement: 0", "qubit 1 is on no numbered site"),
        ("QUBIT_COORDS[site](100) 1", "qubit 0 is on no numbered site"),
        ("QUBIT_COORDS[site](1) 0 1", "two qubits are on site 1"),
        ("QUBIT_COORDS[site](0) 0\nQUBIT_COORDS[site](1) 0", "two sites"),
        ("QUBIT_COORDS[site](2, 3) 0", "names no site"),
        ("\n# placement: 100-101", "line 2: the placement cannot be"),
        ("# placement: 0 1\n# placement: 100 101", "line 2: this contradicts"),
        (
            "# placement: 100 101\nQUBIT_COORDS[site](0) 0\nQUBIT_COORDS[site](1) 1",
            "contradicts QUBIT_COORDS",
        ),
        ('# ftsearch device: "a.stim"', "line 1: the device cannot be read"),
        ('# ftsearch code: {"n": 2, "x": [[7]]}', "line 1: the code cannot be read"),
        ("# ftsearch noise: [1]", "line 1: the noise cannot be read"),
        ("# ftsearch rounds: 3", "line 1: this release knows no rounds"),
    ],
)
def test_no_statement_about_a_circuit_is_skipped(opening, cause, capsys):
    Path("a.stim").write_text(f"{opening}\nH 0\nCX 0 1\n")
    assert main(["verify", "a.stim", "cat-2", "--t", "1", "--device", "line-2"]) != 0
    assert cause in "".join(capsys.readouterr())


def test_prose_is_no_placement():
    Path("a.stim").write_text("# placement: by hand\n# data: 2 qubits\nH 0\nCX 0 1\n")
    assert ftsearch.verify("a.stim", "cat-2", t=1, device="line-2")


def test_a_gate_in_a_tag_is_not_written_as_another():
    with pytest.raises(ftsearch.InputError, match="tag"):
        ftsearch.save_circuit(stim.Circuit("H 0\nZ[T] 0"), "a.qasm")


@pytest.mark.parametrize(("code", "cap"), [("golay", 12), ("2bga-24-10-4", 99)])
def test_reuse_keeps_the_depth_cap_and_gives_its_own_figures(code, cap, capsys):
    plain = ftsearch.best(code, max_depth=cap)
    assert main(f"best --code {code} --max-depth {cap} --reuse --json --out a.stim".split()) == 0
    [reused] = json.loads(capsys.readouterr().out)
    verdict = ftsearch.verify("a.stim", code)
    assert verdict and verdict.depth == reused["depth"] <= cap
    assert verdict.qubits == reused["qubits"] < plain.qubits
    [rates] = ftsearch.simulate("a.stim", code, shots=100).itertuples()
    assert reused["noisy_coefficient"] == pytest.approx(rates.error_coefficient)
    assert cap == 12 or reused["noisy_coefficient"] != pytest.approx(plain.noisy_coefficient)


def test_best_chooses_after_reuse(capsys):
    def reused(*flags):
        assert main(["best", "color-17-1-5", "--reuse", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    front, columns = reused("--front"), ("ops", "depth", "qubits", "noisy_coefficient")
    for first, second in permutations(front, 2):
        assert not all(first[it] <= second[it] for it in columns)
    for by, column in zip(("ops", "depth", "qubits", "error"), columns, strict=True):
        assert [it[column] for it in reused("--by", by)] == [min(it[column] for it in front)]


def test_best_matches_a_runs_code_by_its_stabilizers(steane):
    mine = ftsearch.Code(steane.code.hx[::-1], steane.code.hz, name="mine")
    run = ftsearch.search(mine, start=steane, trials=1, **QUICK)
    assert main(["best", str(run), "--code", "steane"]) == 0
    assert main(["best", str(run), "--code", "golay"]) == 2
    both = ftsearch.best(PLACED, run, code="mine", state="plus")
    assert both.run == PLACED


@pytest.mark.parametrize("gate", ["S", "SQRT_X", "C_XYZ", "SQRT_ZZ", "XCY", "ISWAP", "SWAP"])
def test_a_compiled_circuit_keeps_its_verdict_in_openqasm(steane, gate):
    there = stim.Circuit(f"{gate} 0 1")
    circuit = steane.circuit + there + there.inverse()
    ftsearch.save_circuit(circuit, "compiled.qasm")
    before, after = (ftsearch.verify(it, "steane") for it in (circuit, "compiled.qasm"))
    assert before.prepares_state and (before.status, before.ops) == (after.status, after.ops)


def test_reuse_keeps_the_depth_cap_of_the_run(capsys):
    start = ftsearch.best("carbon", by="depth")
    run = ftsearch.search("carbon", start=start, max_depth=start.depth, trials=1, **QUICK)
    depths = []
    for flags in ([], ["--max-depth", "99"]):
        assert main(["best", str(run), "--reuse", "--json", *flags]) == 0
        depths.append(json.loads(capsys.readouterr().out)[0]["depth"])
    assert depths[0] <= start.depth < depths[1]


def test_a_result_shows_its_rate_with_the_share_given_up_and_the_noise(placed):
    result = ftsearch.best("color-17-1-5")
    [rates] = ftsearch.simulate(result, shots=100).itertuples()
    assert result.noisy_coefficient == pytest.approx(rates.error_coefficient) != result.error_coefficient
    assert result.heralded_coefficient == pytest.approx(rates.heralded_coefficient) != 0
    card = result._repr_html_()
    assert f"{result.noisy_coefficient:,.0f} p^3, gives up on" in card and "idle 0.01 p" in card
    assert "gives up" not in placed._repr_html_() and "measure 3 p" in placed._repr_html_()
    row = ftsearch.front(PLACED, state="plus").iloc[0]
    assert (row.noise, row.heralded_coefficient) == (placed.noise, 0)


def test_names_that_are_not_utf8(capsys):
    name = os.fsdecode(b"caf\xe9")
    try:
        Path(f"{name}.txt").write_text("XXXX\nZZZZ\n")
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    Path(f"{name}.toml").write_text("[axes]\nencoder_effort = 1\nrefine_effort = 0\n")
    Path(f"{name}-device.toml").write_text("qubits = 9\n")
    for command in (
        "search {0}.txt --strategy {0}.toml --device {0}-device.toml --run {0} --trials 1 --workers 1",
        "best {0} --code {0} --out {0}.qasm",
        "verify {0}.qasm {0}.txt",
        "status {0}",
        "report {0}",
    ):
        assert main(command.format(name).split()) == 0, command
    assert "caf\\udce9" in capsys.readouterr().out
    assert b"caf\\udce9" in ftsearch.best(name)._repr_html_().encode()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("search steane --device pairs.txt", "pairs.txt: line 2"),
        ("search sweep.toml", "sweep.toml: max-depth is given twice"),
        ("search steane --cnot 0.002", "looks like a probability"),
        ("status", "no run in runs/"),
    ],
)
def test_bad_input_gets_its_cause_and_no_usage_text(command, cause, capsys):
    Path("pairs.txt").write_text("0 1\n1 to two\n")
    Path("sweep.toml").write_text('code = "steane"\nmax_depth = 5\nmax-depth = 50\n')
    assert main(command.split()) == 2
    printed = capsys.readouterr().err
    assert cause in printed and "usage" not in printed
