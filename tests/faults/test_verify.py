import json
from dataclasses import replace
from random import Random

import pytest
import stim
from random_circuits import STEANE, cat_code, circuit_of, encoder

from ftsearch.circuits.wiring import unroll
from ftsearch.cli import main
from ftsearch.codes import gf2
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.faults import dangerous, light_errors
from ftsearch.faults.signatures import fault_signatures
from ftsearch.faults.verdict import Status
from ftsearch.faults.verify import verify

CAT = Problem.create(cat_code(4), "zero", 1, "strict")
BARE = "RX 0\nCX 0 1 0 2 0 3\n"
FLAGGED = BARE + "CX 0 9 1 9\n"


def judged(text, problem=CAT):
    return verify(stim.Circuit(text), problem)


def repeated_checks(n, rounds):
    chain = "RX 0\n" + "".join(f"CX {q} {q + 1}\n" for q in range(n - 1))
    checks = "".join(f"CX {q} {n} {q + 1} {n}\nMR {n}\n" for q in range(n - 1))
    return f"{chain}REPEAT {rounds} {{\n{checks}}}"


@pytest.mark.parametrize(
    "text",
    [
        FLAGGED + "M 9",
        FLAGGED + "MR 9\nDETECTOR(1, 2) rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]",
        FLAGGED + "H 9\nMX 9",
        FLAGGED + "X 9 0 1 2 3\nM !9",
        "QUBIT_COORDS(0, 1) 50\nH 0\nCNOT[a tag (1) REPEAT] 0 1 0 2 0 3\nI 1\nRX 9\nCZ 0 9 9 1\nMX 9",
        BARE + "RX 8\nCX 8 9 0 8 1 9\nM 8 9\nDETECTOR rec[-1] rec[-2]",
    ],
)
def test_styles_of_one_fault_tolerant_circuit(text):
    verdict = judged(text)
    assert verdict.fault_tolerant
    assert not verdict.notes


def test_counts_follow_the_physical_qubits():
    verdict = judged(BARE + "REPEAT 2 {\nCX 0 9 1 9\nMR 9\n}")
    assert (verdict.ops, verdict.cnots, verdict.measurements, verdict.depth, verdict.qubits) == (
        9,
        7,
        2,
        7,
        5,
    )


def test_a_failure_is_told_gate_by_gate():
    verdict = judged(BARE)
    assert verdict.status is Status.NOT_FAULT_TOLERANT
    assert "X on qubit 0 after CX 0 2 (gate 2)" in verdict.explain()
    assert "The error left on the data is X0 X3." in verdict.explain()


def test_noise_is_stripped_and_named():
    verdict = judged(FLAGGED + "DEPOLARIZE2(0.1) 0 1\nX_ERROR(0.3) 0\nM(0.2) 9")
    assert verdict.fault_tolerant
    assert verdict.notes == ("the noise of these instructions is ignored: DEPOLARIZE2 M X_ERROR",)


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (FLAGGED, Status.NOT_FAULT_TOLERANT, "not measured after their last gate, and so flag nothing: 9"),
        (FLAGGED + "M 9 8\nDETECTOR rec[-1]", Status.NOT_FAULT_TOLERANT, "in no DETECTOR"),
        (BARE + "CX 0 9", Status.WRONG_STATE, "entangled with an ancilla"),
        (BARE + "CX 0 9\nR 9", Status.WRONG_STATE, "entangled with an ancilla"),
        (BARE + "M 0 1\nDETECTOR rec[-1] rec[-2]", Status.WRONG_STATE, "must stay as the output: 0 1"),
        ("RX 1\nCX 1 2 1 3 1 4", Status.WRONG_STATE, "no gate since their last reset: 0"),
        ("R 0 1 2 3", Status.WRONG_STATE, "0 X stabilizers where the state has 1"),
        (FLAGGED + "MX 9", Status.RANDOM_CHECK, "D0 (MX 9) is random"),
        (FLAGGED + "M 9\nMX 9\nM 9\nDETECTOR rec[-1]", Status.RANDOM_CHECK, "D0 (M 9) is random"),
        (FLAGGED + "M !9", Status.CHECK_ALWAYS_FIRES, "reads 1 with no fault"),
        (FLAGGED + "M 9\nZ 2", Status.WRONG_SIGN, "X0 X1 X2 X3 has the sign -1"),
    ],
)
def test_the_cause_is_named(text, status, words):
    verdict = judged(text)
    assert verdict.status is status
    assert words in verdict.explain()


def test_the_other_basis_state_is_recognised():
    circuit = circuit_of(encoder(Problem.create(STEANE, "plus"), Random(0)))
    assert "use --state plus" in verify(circuit, Problem.create(STEANE, "zero")).cause


@pytest.mark.parametrize("name", ["steane", "surface-5", "golay", "2bga-24-10-4"])
def test_another_qubit_order_is_found(name):
    code, rng = load_code(name), Random(1)

    def renumbered(code, order):
        x, z = (
            [[order[q] for q in gf2.support(row)] for row in rows] for rows in (code.x_checks, code.z_checks)
        )
        return CSSCode.from_supports(code.n, x, z)

    problem = Problem.create(code)
    shuffled = replace(problem, code=renumbered(code, rng.sample(range(code.n), code.n)))
    lines = encoder(shuffled, rng)
    cause = verify(circuit_of(lines), problem).cause
    order = cause.partition("are the code's ")[2].partition(".")[0].split()
    assert len(order) == code.n, cause
    moved = [" ".join([name, *(order[int(q)] for q in qubits)]) for name, *qubits in map(str.split, lines)]
    assert verify(circuit_of(moved), problem).prepares_state


def test_a_flipped_result_is_one_fault_when_the_ancilla_is_not_reset():
    """Each wrong result is a fault of its own, beside the X before the first that would flip both."""
    wiring = unroll("CX 0 9 1 9\nM 9 9", CAT.code.n)
    by_x = fault_signatures(wiring, CAT)[0]
    assert {(0,), (1,), (0, 1)} <= {tuple(by_x.checks_in(mask)) for mask in by_x.flow.signatures}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BARE + "S 0", "instruction S is not supported"),
        (BARE + "SWAP 0 1", "instruction SWAP"),
        (BARE + "MPP Z0*Z1", "instruction MPP"),
        (BARE + "HERALDED_ERASE(0.1) 0", "instruction HERALDED_ERASE"),
        (FLAGGED + "M 9\nCX rec[-1] 0", "feed-forward"),
        (BARE + "CZ sweep[0] 0", "feed-forward"),
        (BARE + "H 1\nCX 0 1\nH 1", "not CSS: CX 0 1"),
        (BARE + "CZ 0 1", "not CSS: CZ 0 1"),
        (FLAGGED + "M 9\nDETECTOR rec[-2]", r"reads rec\[-2\]"),
        (FLAGGED + "RX 8\nCX 8 0 8 1 8 2 8 3\nM 9\nMX 8\nDETECTOR rec[-1] rec[-2]", "joins X and Z"),
        (BARE + "REPEAT 1000000000000 {\nTICK\n}", "at most 100,000"),
    ],
)
def test_what_cannot_be_judged_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=words):
        judged(text)


def test_a_detector_on_both_bases_is_taken_when_another_parts_them():
    text = FLAGGED + "M 9\nRX 8\nCX 8 0 8 1 8 2 8 3\nMX 8\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-1]"
    separate = text.partition("DETECTOR")[0]
    assert judged(text).counterexample.error == judged(separate).counterexample.error


def test_any_t_is_answered_once_no_error_is_heavier():
    assert judged(repeated_checks(4, 3), replace(CAT, t=10**9)).fault_tolerant


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_STEPS", 1000, "more than the limit"),
        ("MAX_STEPS", 3 * 10**6, "about"),
    ],
)
def test_too_large_a_t_is_refused_with_its_cost(monkeypatch, limit, value, words):
    monkeypatch.setattr(dangerous, limit, value)
    with pytest.raises(InputError, match=f"too large to verify.*{words}.*use --t"):
        judged(repeated_checks(20, 8), Problem.create(cat_code(20), "zero", 8, "strict"))


def test_an_error_that_cannot_be_weighed_is_refused_not_passed(monkeypatch):
    monkeypatch.setattr(light_errors, "MAX_TABLE_WORDS", 0)
    monkeypatch.setattr(dangerous, "MAX_BRANCHES", 1)
    with pytest.raises(InputError, match=r"too large to verify.*to weigh one error.*use --t 0"):
        judged(BARE)


def test_a_code_far_beyond_any_table_is_judged():
    """There are 8 * 10^10 errors of weight 6 on 200 qubits."""
    text, problem = repeated_checks(200, 5), Problem.create(cat_code(200), "zero", 6, "strict")
    assert len(judged(text, problem).counterexample.faults) == 6
    assert judged(text, replace(problem, t=5)).fault_tolerant


def test_pausing_the_kernel_changes_nothing(monkeypatch, any_table):
    problem = Problem.create(cat_code(10), "zero", 4, "strict")
    expected = judged(repeated_checks(10, 3), problem)
    assert expected.counterexample
    monkeypatch.setattr(dangerous, "STEPS_PER_CALL", 1)
    assert judged(repeated_checks(10, 3), problem) == expected


@pytest.mark.parametrize(("text", "exit_code"), [(FLAGGED + "M 9", 0), (BARE, 1), ("R 0", 1), ("T 0", 2)])
def test_the_command(tmp_path, capsys, text, exit_code):
    (tmp_path / "cat.txt").write_text("XXXX\nZZII\nIZZI\nIIZZ\n")
    (tmp_path / "cat.stim").write_text(text)
    arguments = ["verify", str(tmp_path / "cat.stim"), str(tmp_path / "cat.txt"), "--t", "1"]
    assert main([*arguments, "--json"]) == exit_code
    printed = capsys.readouterr().out
    if exit_code == 2:
        assert not printed
        return
    report = json.loads(printed)
    assert report["fault_tolerant"] == (exit_code == 0)
    assert {"ops", "cnots", "measurements", "depth", "qubits", "t", "criterion"} <= set(report)
    assert main(arguments) == exit_code
    assert f"ops {report['ops']} " in capsys.readouterr().out
