"""What other tools write into OpenQASM: read with its meaning, or refused with its line."""

import pytest
import stim

from ftsearch.circuits.qasm.reader import read_qasm
from ftsearch.errors import InputError

HEAD = "OPENQASM 3.0;\nqubit[2] q;\nbit[2] c;\n"


def read(text, note=print):
    return read_qasm(text, note).circuit


@pytest.mark.parametrize(
    ("gate", "same"),
    [
        ("i", "I 0"),
        ("si", "S_DAG 0"),
        ("v", "SQRT_X 0"),
        ("vi", "SQRT_X_DAG 0"),
        ("phaseshift(π/2)", "S 0"),
        ("prx(π/2, π/2)", "SQRT_Y 0"),
        ("gpi(π/4)", "H_XY 0"),
        ("gpi2(-π/2)", "SQRT_Y_DAG 0"),
        ("xx(π/2)", "SQRT_XX 0 1"),
        ("yy(-π/2)", "SQRT_YY_DAG 0 1"),
        ("zz(1.5707963267948966)", "SQRT_ZZ 0 1"),
        ("xy(π)", "ISWAP 0 1"),
        ("pswap(π/2)", "ISWAP 0 1"),
        ("ms(0, 0)", "SQRT_XX 0 1"),
        ("ms(0, π/2, π/2)", "S_DAG 1\nSQRT_XX 0 1\nS 1"),
        ("cphaseshift(π)", "CZ 0 1"),
        ("cphaseshift00(π)", "X 0 1\nCZ 0 1\nX 0 1"),
        ("cphaseshift01(π)", "X 0\nCZ 0 1\nX 0"),
        ("cphaseshift10(π)", "X 1\nCZ 0 1\nX 1"),
    ],
)
def test_brakets_gates(gate, same):
    expected = stim.Circuit(same)
    circuit = read(f"OPENQASM 3.0;\n{gate} {', '.join(['$0', '$1'][: expected.num_qubits])};")
    assert circuit.to_tableau() == expected.to_tableau()


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("#pragma braket verbatim\nbox{\nh q[0];\nbox [200ns] { cnot q[0], q[1]; }\n}", "H 0\nCX 0 1"),
        ("h q;\n#pragma braket result probability q[0], q[1]\npragma vendor.user alice", "H 0 1"),
        ('#include "stdgates.inc"\n# a remark; h q;\nx q[1];', "X 1"),
        ("duration d = 1.5 us; stretch g; delay[d] q; delay[2 * g] q[0], q[1]; delay[16dt]; h q[0];", "H 0"),
        ("opaque delay_17(param0) q0; delay_17(80.0) q[1]; delay(4) q; gphase(pi/8); h q[0];", "H 0"),
        ("gate delay(t) a { x a; } delay(5) q[1];", "X 1"),
        ("gate g a { h a; } gate g a { h a; } g q[1];", "H 1"),
        ("rz(+pi/2) q[0]; rz(-2**2*pi/8) q[1];", "S 0\nS_DAG 1"),
        ("c = measure q;\n//  Check D0 : c[1]", "M 0 1\nDETECTOR rec[-1]"),
    ],
)
def test_what_is_read_or_skipped(text, same):
    assert read(HEAD + text) == stim.Circuit(same)


def test_version_2_has_powers_and_the_names_that_version_3_reserves():
    text = """OPENQASM 2.0; qreg in[2]; creg output[1];
        gate box(angle) ctrl, end { rz(angle/2^2*2) ctrl; cx ctrl, end; }
        box(pi) in[1], in[0]; measure in[0] -> output[0];"""
    assert read(text) == stim.Circuit("S 1\nCX 1 0\nM 0")


def test_a_noise_pragma_is_left_out_with_a_note():
    notes = []
    assert read(HEAD + "h q;\n#pragma braket noise bit_flip(0.1) q[0]", notes.append) == stim.Circuit("H 0 1")
    assert notes == ["the noise of these instructions is ignored: bit_flip"]


def test_a_long_parity_and_a_wide_barrier():
    barrier, parity = (
        joint.join(f"{it}[{i}]" for i in range(n)) for joint, it, n in [(",", "q", 3000), ("^", "c", 900)]
    )
    circuit = read(f"qubit[3000] q; bit[3000] c; barrier {barrier}; c = measure q; bit d = {parity};")
    assert {target.value for target in circuit[-1].targets_copy()} == set(range(-3000, -2100))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#pragma braket unitary([[1, 0], [0, 0.707 + 0.707im]]) q[0]", "may act on qubits"),
        ("#pragma braket noise kraus([[0, 1], [1, 0]]) q[0]", "may act on qubits"),
        ("#pragma braket noise bit_flip(1.0) q[0]", "more often than not"),
        ("pragma vendor.rotate 0.3 $1", "may act on qubits"),
        ('#include "mine.inc"', "not included"),
        ("#if 0\nh q;\n#endif", "'#if' is not supported"),
        ("barrier q\ncx q[0], q[1];", "semicolons"),
        ("delay[10ns] q[0]\nh q[1];", "semicolons"),
        ("delay(10) q[0]\nh q[1];", "semicolons"),
        ("gphase(pi)\nrz(pi/4) q[1];", "semicolons"),
        ("opaque g a\nh q[1];", "semicolons"),
        ("opaque magic a; magic q[0];", "'magic' is not supported"),
        ("/* never closed\nh q;", "hides the rest"),
        ("gate g a { h a; } gate g a { x a; }", "two ways"),
        ("gate g a, a { h a; }", "twice"),
        ("def f(qubit a) { for int i in [0:2] { h a; } } f(q[0]);", "'for' .in the gate f. is not supported"),
        ("@bind $1\nh q[0];", "'@bind' is not supported"),
        ("defcal h $0 { play(d0, gaussian(1, 2, 3)); }", "'defcal' is not supported"),
        ("ctrl @ gphase(pi/4) q[0];", "'ctrl' is not supported"),
        ("box { ti q[0]; }", "not a Clifford"),
        ("rz(pi * (2^1)) q[0];", "has no value"),
        ("rz(2pi) q[0];", "not supported in this form"),
        ("h q[0] ? ;", "not supported in this form"),
        ("qubit[n] r;", "not a whole number"),
        ("c[0] = " + "c[1] ^ " * 1000 + "1;", "limit of 2,000"),
        (f"rz({'(' * 40}pi{')' * 40}) q;", "nested more than 30"),
    ],
    ids=lambda it: it[:30],
)
def test_what_could_change_the_meaning_is_refused_with_its_line(text, words, capsys):
    with pytest.raises(InputError, match=f"line 4: .*{words}"):
        read(HEAD + text)
    assert not capsys.readouterr().err
