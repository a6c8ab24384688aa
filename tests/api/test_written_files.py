"""What a user's own circuit and names become in the files and messages that we write."""

import json
from pathlib import Path

import pytest
import stim

import ftsearch
from ftsearch.cli import main

TITLE = "# The zero state of steane, t = 1, strict criterion.\n"


@pytest.fixture
def gates():
    return f"{ftsearch.best('steane').circuit}\n"


@pytest.mark.parametrize(
    ("old", "new"), [("M 7", "X 7\nM !7"), ("M 7", "REPEAT 2 {\nX[step 1 of 2] 7\n}\nE(0.1) X7\nM 7")]
)
def test_numbering_by_site_moves_every_qubit_and_nothing_else(gates, old, new):
    assert old in gates
    heading = f'{TITLE}# ftsearch code: "steane"\n# placement: 17 16 15 14 13 12 11 10\n'
    Path("own.stim").write_text(heading + gates.replace(old, new))
    ftsearch.save_circuit("own.stim", "sites.stim", physical=True)
    assert str(stim.Circuit(new.replace("7", "10"))) in Path("sites.stim").read_text()
    assert ftsearch.verify("sites.stim")


def test_the_name_of_a_device_stays_text(gates, capsys):
    rates = dict.fromkeys(["cnot", "reset", "measure", "idle_x", "idle_z"], 0.001)
    device = {"name": "ions\nMPAD 1\n#\x1b[2J", "qubits": 30, "couplings": None, "calibration": rates}
    Path("own.stim").write_text(f"# ftsearch device: {json.dumps(device)}\n{gates}")
    assert main(["simulate", "own.stim", "steane", "--export", "noisy.stim"]) == 0
    assert "MPAD" not in str(stim.Circuit.from_file("noisy.stim"))
    assert main(["experiment", "own.stim", "steane", "--shots", "10"]) == 0
    assert main(["simulate", "own.stim", "steane", "--plot", "rates.svg"]) == 2
    assert "\x1b" not in "".join(capsys.readouterr())


def test_a_file_in_the_home_folder_is_told_to_ask_too_little(gates, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("own.stim").write_text(TITLE.replace("strict", "postselect") + gates)
    with pytest.warns(ftsearch.AssumptionWarning, match="asks less"):
        assert ftsearch.verify("~/own.stim", "steane")
