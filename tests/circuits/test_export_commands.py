import pytest

from ftsearch.cli import main


@pytest.mark.parametrize(("name", "start"), [("a.qasm", "OPENQASM 2"), ("a.qasm3", "OPENQASM 3")])
def test_what_promote_exports_passes_verify(tmp_path, name, start):
    out = tmp_path / name
    assert main(["promote", "steane", "--out", str(out)]) == 0
    assert out.read_text().startswith(start)
    assert main(["verify", str(out), "steane"]) == 0


def test_an_unknown_suffix_is_refused_before_any_work(tmp_path, capsys):
    assert main(["promote", "steane", "--out", str(tmp_path / "a.txt")]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "--format" in message
