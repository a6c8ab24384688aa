import argparse
import json
from functools import partial

import pytest

from ftsearch.cli import codes
from ftsearch.codes import distance
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import read_pauli_strings


@pytest.fixture
def output(capsys):
    def call(*argv):
        parser = argparse.ArgumentParser()
        codes.add_arguments(parser)
        assert codes.run(parser.parse_args(argv)) == 0
        return capsys.readouterr().out

    return call


def test_the_list(output):
    assert output().splitlines()[1].split()[:4] == ["steane", "[[7,1,3]]", "1", "strict"]
    assert [row["name"] for row in json.loads(output("--json"))] == list(CATALOGUE)


def test_a_shown_code_reads_back(output):
    text = output("bb-72-12-6")
    assert "[[72,12,6]]" in text
    assert "36 X, 36 Z, 12 redundant" in text
    assert read_pauli_strings(text, "bb-72-12-6") == load_code("bb-72-12-6")


def test_a_state(output, tmp_path):
    path = tmp_path / "bell.txt"
    path.write_text("XX\nZZ")
    assert "needs --t" in output(str(path))
    facts = json.loads(output(str(path), "--json"))
    assert (facts["k"], facts["distance"], facts["t"], facts["checks"]) == (0, None, None, ["XX", "ZZ"])


def test_a_bound_is_never_shown_as_the_distance(output, monkeypatch):
    monkeypatch.setattr(
        "ftsearch.codes.code.distance_bounds", partial(distance.distance_bounds, work_limit=0)
    )
    assert "out of reach" in output("golay")
    facts = json.loads(output("golay", "--json"))
    assert facts["distance"] is None
    assert facts["distance_bounds"][0] < 7 <= facts["distance_bounds"][1]
