"""One fault-tolerant circuit as other tools write it, and the slips that people make in it."""

import json
import re

import pytest
import stim

from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import write_pauli_strings

# The zero state of the Steane code: an encoder, and qubit 7 checks a logical Z.
PLUS = (1, 2, 3)
ENCODER = [(1, 0), (2, 4), (3, 5), (2, 0), (1, 5), (3, 6), (4, 6), (5, 4)]
GATES = [*ENCODER, (0, 7), (4, 7), (3, 7)]
BARE = f"RX {' '.join(map(str, PLUS))}\n" + "".join(f"CX {c} {t}\n" for c, t in GATES)
STIM = BARE + "M 7\nDETECTOR rec[-1]\n"
READ_OUT = "M 0 1 2 3 4 5 6\nDETECTOR rec[-7] rec[-6] rec[-3] rec[-2]\n"
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
REGISTERS = HEAD + "qubit[8] q;\nbit[1] c;\n"
MEASURE = "c[0] = measure q[7];\n"


def body(h="h {0};", cx="cx {0}, {1};", name="q[{}]".format, gates=GATES):
    lines = [h.format(name(q)) for q in PLUS] + [cx.format(name(c), name(t)) for c, t in gates]
    return "\n".join(lines) + "\n"


def ancilla_first(qubit):
    return "flag[0]" if qubit == 7 else f"block[{qubit}]"


ATTEMPT = body() + MEASURE
ANCILLA_FIRST = f"{HEAD}qreg flag[1]; qreg block[7]; creg c[1];\n{body(name=ancilla_first)}measure flag -> c;"
IBM_H = "rz(pi/2) {1}; sx {1}; rz(1.5707963267949) {1};"
ION_CX = "U1q(-0.5*pi,0.5*pi) {1}; ZZ {0},{1}; rz(-pi/2) {0}; U1q(pi/2,pi) {1}; rz(3.5*pi) {1};"
PARITY = REGISTERS.replace("[8]", "[9]").replace("[1]", "[2]") + "h q[7]; cx q[7], q[8];\n" + ATTEMPT
PARITY += "c[1] = measure q[8];\n"

TOLERANT = {
    "ancilla first": (ANCILLA_FIRST, 12, "`block`, the only register of 7 qubits"),
    "read-out": (STIM + READ_OUT, 12, "left out the final read-out"),
    "read-out in X": (
        REGISTERS + ATTEMPT + "".join(f"h q[{q}]; bit m{q} = measure q[{q}];" for q in range(7)),
        12,
        "the H gates before it",
    ),
    "stim's version 3": (stim.Circuit(STIM).to_qasm(open_qasm_version=3), 12, ""),
    "stim's version 2": (stim.Circuit(STIM).to_qasm(open_qasm_version=2, skip_dets_and_obs=True), 12, ""),
    "physical qubits": (HEAD + body(name="${}".format) + "bit b = measure $7;", 12, ""),
    "scattered qubits": (HEAD + body(name=lambda q: f"${3 * q + 2}") + "bit b = measure $23;", 12, "--data"),
    "hash comment": ("# by hand\n" + REGISTERS + ATTEMPT, 12, ""),
    "rz, sx and cz": (
        REGISTERS + body("u(pi/2,0,pi) {0};", IBM_H + "cz {0},{1};" + IBM_H) + MEASURE,
        12,
        "equivalent circuit of CNOTs",
    ),
    "ZZ": (REGISTERS + body(cx=ION_CX) + MEASURE, 12, ""),
    "RZZ": (REGISTERS + body(cx=ION_CX.replace("ZZ", "RZZ(0.5*pi)")) + MEASURE, 12, ""),
    "SWAP": (REGISTERS + body() + "swap q[3], q[7]; " * 2 + MEASURE, 18, "each SWAP as three"),
    "loop": (REGISTERS + ATTEMPT + f"while (c == 1) {{ reset q; {ATTEMPT} }}", 12, "one attempt"),
    "loop alone": (REGISTERS + f'c = "1"; while (c[0]) {{ reset q; {ATTEMPT} }}', 12, "one attempt"),
    "parity": (PARITY + "// check D0: c[0] ^ c[1]", 14, ""),
    "stated sign": (REGISTERS + body() + "x q[7];" + MEASURE + "// check D0: c[0] ^ 1", 12, ""),
}


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, text, *flags):
        (tmp_path / "circuit").write_text(text)
        code = main([command, str(tmp_path / "circuit"), "steane", *flags])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(("text", "ops", "said"), TOLERANT.values(), ids=TOLERANT)
def test_every_form_is_fault_tolerant(run, text, ops, said):
    code, out, err = run("verify", text, "--json")
    assert (code, json.loads(out)["ops"]) == (0, ops)
    assert said in out + err


@pytest.mark.parametrize("form", ["ancilla first", "read-out", "rz, sx and cz"])
def test_simulate_gives_the_plain_circuits_rates_and_the_notes_of_verify(run, form):
    text, _, said = TOLERANT[form]
    _, out, err = run("simulate", text, "--shots", "1e2", "--json")
    expected = json.loads(run("simulate", STIM, "--shots", "100", "--json")[1])
    assert json.loads(out)["error_coefficient"] == pytest.approx(expected["error_coefficient"])
    assert said in err


@pytest.mark.parametrize(
    ("text", "note"),
    [(BARE, "not measured after their last gate"), (BARE + "M 7 8\nDETECTOR rec[-1]", "in no DETECTOR")],
)
def test_both_commands_point_at_a_flag_that_flags_nothing(run, text, note):
    code, out, _ = run("verify", text)
    (line,) = re.findall(f"Note: (.*{note}.*: 7)", out)
    assert code == 1
    assert line in run("simulate", text, "--shots", "100")[2]


@pytest.mark.parametrize(
    "text",
    [
        BARE + READ_OUT,
        BARE + "M 7\n" + READ_OUT,
        BARE + "M 7 0 1 2 3 4 5 6\nDETECTOR rec[-8] rec[-7] rec[-6] rec[-3] rec[-2]",
        REGISTERS + ATTEMPT + "c[0] = 0;",
        REGISTERS + "qubit a; bit d;" + ATTEMPT + "d = measure a; while (d) { reset a; d = measure a; }",
        REGISTERS + ATTEMPT + "swap q[1], q[2]; " * 2,
        REGISTERS + ATTEMPT + "rzz(0) q[1], q[2];",
        stim.Circuit(BARE + "M 7 8\nDETECTOR rec[-1]").to_qasm(open_qasm_version=3),
    ],
    ids=range(8),
)
def test_nothing_that_is_left_out_or_rewritten_hides_a_fault(run, text):
    assert json.loads(run("verify", text, "--json")[1])["status"] == "not-fault-tolerant"


def test_a_measured_block_is_not_taken_for_the_data_when_the_real_data_are_wrong(run):
    text = f"{HEAD}qreg d[7]; qreg block[7]; qreg flag[1]; creg c[1]; creg m[7];\n{body(name=ancilla_first)}"
    text += body(name="d[{}]".format, gates=ENCODER[1:]) + "measure flag -> c; measure block -> m;"
    assert json.loads(run("verify", text, "--json")[1])["status"] == "wrong-state"


def test_two_blocks_in_the_state_need_the_data_named(run):
    text = f"{HEAD}qreg flag[1]; qreg block[7]; qreg d[7]; creg c[1];\n{body(name=ancilla_first)}"
    text += body(name="d[{}]".format, gates=ENCODER) + "measure flag -> c;"
    code, _, err = run("verify", text)
    assert code == 2 and "--data" in err
    assert [run("verify", text, "--data", data)[0] for data in ("block", "1-7", "d", "1-6", "e")] == [
        0,
        0,
        1,
        2,
        2,
    ]


def test_the_order_that_is_advised_for_permuted_data_is_the_right_one(run):
    text = REGISTERS + body(name=lambda q: f"q[{(3 * q + 1) % 8}]") + "c[0] = measure q[6];"
    code, out, _ = run("verify", text)
    assert code == 1
    assert run("verify", text, "--data", re.search("give --data '(.*)'", out)[1])[0] == 0


@pytest.mark.parametrize(("gate", "code"), [("", 1), ("s $2; cx $2, $5; h $2; cx $2, $5;", 2)])
def test_a_failure_with_doubtful_data_points_at_the_option(run, gate, code):
    text = HEAD + body(name=lambda q: f"${3 * q + 2}") + gate + "swap $2, $30; bit b = measure $23;"
    found, out, err = run("verify", text)
    assert found == code and "name others with --data" in out + err


def test_a_tableau_encoder_prepares_the_state_and_can_be_promoted(run, tmp_path):
    stabilizers = map(stim.PauliString, [*write_pauli_strings(load_code("steane")), "Z" * 7])
    encoder = stim.Tableau.from_stabilizers(stabilizers).to_circuit()
    assert json.loads(run("verify", str(encoder), "--json")[1])["status"] == "not-fault-tolerant"
    assert main(["promote", "steane", "--encoder", str(tmp_path / "circuit")]) == 0


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (PARITY, "// check D0: c[0] ^ c[1]"),
        (REGISTERS + body() + "x q[7];" + MEASURE, "such as x q[7]"),
        (
            qasm_text(stim.Circuit(BARE + "M 7 8\nDETECTOR rec[-1]")),
            "in no check, and so flags nothing: q[7]",
        ),
    ],
)
def test_advice_on_openqasm_is_in_its_terms(run, text, advice):
    code, out, _ = run("verify", text)
    assert code == 1 and advice in out
    assert not re.search("DETECTOR|!", out)


@pytest.mark.parametrize(
    ("loop", "words"),
    [
        (f"while (c == 1) {{ {ATTEMPT} }}", "does not reset every qubit"),
        (f"while (c == 1) {{ reset q; {body(gates=GATES[:-1])} {MEASURE} }}", "does not repeat the gates"),
        (f"while (c == 1) {{ reset q; {body()} measure q[7]; }}", "anew"),
        (f"while (c[0] && c[0]) {{ reset q; {ATTEMPT} }}", "which bits must be 0"),
    ],
)
def test_a_loop_that_does_more_than_discard_shots_is_refused(run, loop, words):
    code, _, err = run("verify", REGISTERS + ATTEMPT + loop)
    assert code == 2 and words in err
