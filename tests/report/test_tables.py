import sys

import pytest

from ftsearch.cli import main
from ftsearch.report.live import LiveLine
from ftsearch.report.tables import print_table

TABLE = [("name", "first", "second", "third"), ("a", 1000, "x" * 12, "y" * 12), ("b", 2, "z", "w")]


@pytest.mark.parametrize(
    "command", ["best", "best golay --front", "best steane", "codes", "simulate c.stim steane --shots 1000"]
)
def test_nothing_wraps_in_80_columns_and_nothing_is_lost(command, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    main(["best", "steane", "--out", "c.stim"])
    capsys.readouterr()
    shown = {}
    for columns in (80, 500):
        monkeypatch.setenv("COLUMNS", str(columns))
        assert main(command.split() + ["--seed", "1"] * ("simulate" in command)) == 0
        shown[columns] = capsys.readouterr().out
    assert max(map(len, shown[80].splitlines())) <= 80
    assert set(shown[500].split()) - set(shown[80].split()) <= {"measurements"}


def test_a_wide_table_is_cut_into_panels_that_repeat_the_first_column(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    print_table(TABLE)
    first, second = capsys.readouterr().out.split("\n\n")
    assert first.splitlines()[1] == "a     1,000  xxxxxxxxxxxx"
    assert second.splitlines() == ["name  third", "a     yyyyyyyyyyyy", "b     w"]


def test_a_pipe_gets_one_line_for_each_row(capsys, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    print_table([[*row, "long" * 50] for row in TABLE])
    assert len(capsys.readouterr().out.splitlines()) == 3


def test_users_text_is_no_markup_and_a_pipe_gets_no_colour(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_table([("name", "ops"), ("[/b]:cat:\x1b", 1), ("表面符号", 22)])
    lines = capsys.readouterr().out.splitlines()
    assert lines == ["name           ops", "[/b]:cat:\\x1b    1", "表面符号        22"]


def test_the_bar_shows_users_text_as_it_is_and_gives_the_cursor_back(capsys, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    assert not LiveLine().on_terminal
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    line = LiveLine()
    line.show("[/b] {0} :cat: \x07", 0.5)
    line.clear()
    shown = capsys.readouterr().err
    assert line.on_terminal and "[/b] {0} :cat: \\x07" in shown and "━" in shown
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")
