import pytest
import stim

from ftsearch.cli import main

CAT = "XXXX\nZZII\nIZZI\nIIZZ\n"


def test_the_circuit_goes_to_standard_output_and_verifies(tmp_path, capsys):
    assert main(["promote", "carbon", "--set", "order=z-first", "--set", "closing_limit=true"]) == 0
    printed = capsys.readouterr()
    assert "Z faults" in next(line for line in printed.err.splitlines() if line.startswith("Sets"))
    (tmp_path / "c.stim").write_text(printed.out)
    assert main(["verify", str(tmp_path / "c.stim"), "carbon"]) == 0


def test_a_users_encoder_keeps_its_gates(tmp_path):
    code, encoder, out = (tmp_path / name for name in ("cat.txt", "encoder.stim", "out.stim"))
    code.write_text(CAT)
    encoder.write_text("H 2\nCX 2 0 0 1 2 3\n")
    assert main(["promote", str(code), "--t", "1", "--encoder", str(encoder), "--out", str(out)]) == 0
    circuit = stim.Circuit.from_file(out)
    gates = {(c.value, t.value) for op in circuit if op.name == "CX" for c, t in op.target_groups()}
    assert {gate for gate in gates if max(gate) < 4} == {(2, 0), (0, 1), (2, 3)}
    assert main(["verify", str(out), str(code), "--t", "1"]) == 0


def test_an_encoder_for_another_state_is_refused(tmp_path, capsys):
    (tmp_path / "wrong.stim").write_text("H 0\nCX 0 1 0 2 0 3 0 4 0 5 0 6\n")
    assert main(["promote", "steane", "--encoder", str(tmp_path / "wrong.stim")]) == 2
    assert "does not prepare" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setting", "message"),
    [("shedule=one-step", "did you mean schedule"), ("gauge_cap=1", "from 2 to"), ("order", "AXIS=VALUE")],
)
def test_bad_settings(setting, message, capsys):
    assert main(["promote", "steane", "--set", setting]) == 2
    assert message in capsys.readouterr().err
