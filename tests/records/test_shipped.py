"""The records that ship, and their page."""

import shlex
from pathlib import Path

import pytest
import stim
from records_page import INDEX, index_text, page_text

from ftsearch.cli import build_parser
from ftsearch.noise.figures import figures
from ftsearch.rounds.verify import verdict_of
from ftsearch.store.records import FIGURES, read_records, records_folder

RECORDS = read_records()


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.path.name)
def test_a_record_is_what_its_name_and_header_say(record):
    circuit = stim.Circuit.from_file(record.path)
    verdict = verdict_of(circuit, record.problem)
    assert verdict.fault_tolerant
    for count in ("ops", "measurements", "depth", "qubits"):
        assert getattr(verdict, count) == getattr(record, count)
    # Larger terms take seconds each.
    if record.problem.t <= 2 + record.problem.has_inputs:
        found = vars(figures(circuit, record.problem))
        assert {it: getattr(record, it) for it in FIGURES} == pytest.approx({it: found[it] for it in FIGURES})
    assert (record.noisy_coefficient is None) == (record.heralded_coefficient is None)
    args = build_parser().parse_args(shlex.split(record.command)[1:])
    assert (args.codes, "start" in args) == ([verdict.code], False)
    if record.problem.has_inputs:
        assert (args.task, args.distance) == ("round", verdict.required_distance)
        assert record.problem.distance == record.problem.code.distance
    else:
        assert record.path.read_text().startswith(f"# t: {verdict.t}\n# criterion: {verdict.criterion}\n")
        assert args.t == verdict.t


def test_the_page_and_the_index_are_up_to_date():
    page = Path(__file__).parents[2] / "docs" / "records.md"
    assert RECORDS
    assert page.read_text() == page_text(RECORDS), "run scripts/update_records.py"
    assert (records_folder() / INDEX).read_text() == index_text(RECORDS), "run scripts/update_records.py"
