import base64
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pyarrow.parquet as pq
import pytest

from ftsearch.circuits.heading import headed
from ftsearch.circuits.save import circuit_text
from ftsearch.cli import main
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.noise.model import NO_IDLE
from ftsearch.report.page import write_report
from ftsearch.store.folder import locked
from ftsearch.store.parts import part_paths
from ftsearch.store.published import published_counts

HOSTILE = '<script>alert("$x^$ {{7*7}}")</script>'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.pieces.append(data)

    def files(self, tag, key, url):
        found = (attrs for name, attrs in self.tags if name == tag and key in attrs)
        return {attrs[key]: base64.b64decode(attrs[url].partition(",")[2]).decode() for attrs in found}

    def plot_text(self, alt):
        return list(ElementTree.fromstring(self.files("img", "alt", "src")[alt]).itertext())


def test_the_page_holds_the_best_circuit_and_needs_no_other_file(make_run, steane):
    best = "R 0 1 2 3 4 5 6 7\nCX 3 7\nM 7\n"
    term = {"error_coefficient": 31.5, "error_order": 2}
    page = Page(write_report(make_run({"ops": 14, **term}, {"ops": 9, "circuit": best}, {"ops": 13})))
    downloads = page.files("a", "download", "href")
    for suffix, format in ((".stim", "stim"), (".qasm", "qasm2"), (".qasm3", "qasm3")):
        assert downloads[f"steane-zero-9ops-depth5-trial1{suffix}"] == circuit_text(
            headed(best, steane, noise=vars(NO_IDLE)), format
        )
    assert "CX 3 7, layer 1" in page.text
    legend = page.plot_text("Fewest ops against search time")
    assert "best so far: 9" in legend
    assert any(published_counts(steane)[0].source in text for text in legend)
    assert "front" in page.plot_text("Error coefficient against ops")
    urls = [attrs[name] for _, attrs in page.tags for name in ("src", "href") if name in attrs]
    assert urls and all(url.startswith("data:") for url in urls)
    assert not re.search(r"url\(|@import", page.text)


def test_the_front_keeps_a_larger_circuit_with_a_lower_error_rate(make_run):
    terms = [(10, 50.0), (11, 60.0), (12, 20.0)]
    run = make_run(*({"ops": ops, "error_coefficient": c, "error_order": 2} for ops, c in terms))
    names = Page(write_report(run)).files("a", "download", "href")
    assert {name.split("-")[2] for name in names} == {"10ops", "12ops"}


def test_users_text_stays_text(make_run, steane):
    problem = replace(steane, code=replace(steane.code, name=HOSTILE))
    rows = [{"settings": {"cover": cover}} for cover in ("ilp", "$x^$<b>\x00")]
    rows.append({"status": HOSTILE, "reason": f"{HOSTILE}\n{HOSTILE}"})
    page = Page(write_report(make_run(*rows, problems=(problem, steane.dual()), strategy=HOSTILE)))
    assert "script" not in {tag for tag, _ in page.tags}
    # The name twice, the strategy twice, the status, the reason, and the two lines of its detail.
    assert page.text.count(HOSTILE) == 8
    assert "$x^$<b> " in page.plot_text("ops by cover")
    assert all(re.fullmatch(r"[\w.-]+", name) for name in page.files("a", "download", "href"))


def test_an_empty_run_even_before_its_first_part(make_run):
    run = make_run()
    assert "No trial has finished yet" in Page(write_report(run)).text
    part_paths(run)[0].unlink()
    assert "No trial has finished yet" in Page(write_report(run)).text


def test_failures_are_grouped_by_reason(make_run):
    rows = [{"status": "no_circuit", "reason": f"depth {depth} is too deep"} for depth in (8, 9, 10)]
    rows += [{"status": "error", "reason": "Traceback\nKeyError: x"}, {"status": "crashed"}]
    rows = [row | {"settings": {"beam_width": width}} for width, row in enumerate(rows)]
    text = Page(write_report(make_run(*rows))).text
    assert "No verified circuit yet, after 5 trials" in text
    assert "3 no_circuit depth 10 is too deep (trial 2)" in text
    assert "1 error KeyError: x (trial 3) Traceback KeyError: x" in text
    assert "1 crashed" in text


def test_each_problem_has_its_own_section(make_run, steane):
    golay = Problem.create(load_code("golay"))
    run = make_run({}, {}, {"problem": golay.key, "status": "timeout"}, problems=(steane, golay))
    first, second = Page(write_report(run)).text.split("n = 23")
    assert "The best of 2 verified circuits" in first and "No trial failed" in first
    assert "No verified circuit yet, after 1 trial." in second


def test_parts_that_lack_columns(make_run):
    run = make_run({"ops": 11}, {"ops": 10}, objective="error")
    (part,) = part_paths(run)
    table = pq.read_table(part)
    pq.write_table(table.select([*table.column_names[:13], "circuit", "seed"]), part)
    text = Page(write_report(run)).text
    assert "from trial 1" in text and "No circuit has an estimate of its error rate" in text


def test_the_page_stops_growing_with_the_rows(make_run):
    def word(number):
        return "".join(chr(ord("g") + int(digit)) for digit in str(number))

    # Every verified row is on the front, and every reason is different.
    rows = [{"ops": 10 + i, "depth": 900 - i, "settings": {"grudge": i / 900}} for i in range(800)]
    rows += [{"status": "error", "reason": f"{word(i)} " * 200} for i in range(2000)]
    path = write_report(make_run(*rows))
    assert path.stat().st_size < 200_000
    page = Page(path)
    assert "1,988 rarer reasons" in page.text
    assert "steane-zero-809ops-depth101-trial799.stim" in page.files("a", "download", "href")


def test_the_command_reads_a_live_run_and_names_a_damaged_part(make_run, capsys):
    run = make_run({})
    (run / "trials" / "part-000001.parquet").write_text("torn")
    with locked(run):
        assert main(["report", str(run)]) == 0
    printed = capsys.readouterr()
    assert printed.out == f"{run / 'report.html'}\n"
    assert printed.err.count("is damaged") == 1
    text = Page(run / "report.html").text
    assert "still running" in text and "part-000001.parquet is damaged" in text


def test_out_is_a_page_or_a_folder(make_run, tmp_path):
    run = make_run()
    assert write_report(run, tmp_path) == tmp_path / "report.html"
    assert "still running" not in Page(write_report(run, tmp_path / "new" / "a.html")).text


@pytest.mark.parametrize(
    ("arguments", "message"), [(["."], "is not a run"), (["run", "--out", "run/run.json"], "ends in .html")]
)
def test_bad_input_changes_nothing(make_run, tmp_path, monkeypatch, capsys, arguments, message):
    before = (make_run() / "run.json").read_bytes()
    monkeypatch.chdir(tmp_path)
    assert main(["report", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "run" / "run.json").read_bytes() == before
    assert not list(tmp_path.rglob("*.html"))
