import pytest
import stim

import ftsearch
from ftsearch.circuits.stim_reader import read_stim
from ftsearch.errors import InputError

STEANE = str(ftsearch.best("steane").circuit)

GATES_IN_TAGS = [
    "S[T] 0",
    "S_DAG[T] 0",
    "S[T:magic] 0",
    "Z[t_dag] 0",
    "I[R_Z(theta=0.125*pi)] 0",
    "I[U3(theta=0.1*pi, phi=0.2*pi, lambda=0.3*pi)] 0",
    "I[my_gate] 0",
    "II[CS] 0 1",
    "CZ[cphase(0.3)] 0 1",
    "X[angle=0.3] 0",
    "REPEAT 2 {\n S[T] 0\n}",
]


@pytest.mark.parametrize("gate", GATES_IN_TAGS)
def test_a_gate_in_a_tag_is_refused_in_a_file_and_in_python(tmp_path, gate):
    (tmp_path / "a.stim").write_text(f"{STEANE}\n{gate}")
    for circuit in (tmp_path / "a.stim", stim.Circuit(f"{STEANE}\n{gate}")):
        with pytest.raises(InputError, match=r"the tag of .* not Clifford"):
            ftsearch.verify(circuit, "steane")


@pytest.mark.parametrize("use", [ftsearch.reuse_ancillas, ftsearch.noisy_circuit])
def test_no_rewriting_drops_a_gate_in_a_tag(use):
    with pytest.raises(InputError, match="the tag of"):
        use(stim.Circuit(f"{STEANE}\nI[R_X(theta=0.25*pi)] 2"), "steane")


@pytest.mark.parametrize(
    "label",
    ["CX[layer(3)] 0 1 0 1", "I[idle] 0", "I[40ns] 0", "TICK[T]", "X[t=3] 0 0", "I_ERROR[loss](0.1) 0"],
)
def test_a_label_is_skipped(label):
    assert ftsearch.verify(stim.Circuit(f"R 0 1\n{label}\n{STEANE}"), "steane").fault_tolerant


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("S[T] 0", "the tag of"),
        ("MPP X0*X1", "MPP is not supported"),
        ("CX rec[-1] 0", "feed-forward"),
        ("CX 0 1 2", "even number"),
        ("T 0", "Gate not found"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(line, words):
    with pytest.raises(InputError, match=f"line 5: .*{words}"):
        read_stim(f"# a {{ comment\nM 0\nREPEAT 2 {{\n  H 1\n  {line}\n}}\nH 0")


@pytest.mark.parametrize(
    "channel",
    [
        "X_ERROR(1) 0",
        "E(1) X0",
        "PAULI_CHANNEL_1(0.5, 0.5, 0) 0",
        "M(0.9) 8",
        "I_ERROR[R_X(theta=0.25*pi)] 0",
    ],
)
def test_a_gate_written_as_noise_is_refused_with_its_line(channel):
    with pytest.raises(InputError, match=r"line 2: .*(more often than not|another gate)"):
        read_stim(f"H 0\n{channel}")
    assert ftsearch.verify(stim.Circuit(f"{STEANE}\nX_ERROR(0.5) 0\nDEPOLARIZE1[T](1e-09) 0"), "steane")
