from collections import Counter
from dataclasses import asdict

import pytest

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.steering.shallow_starts import ShallowStarts
from ftsearch.steering.strategy import load_strategy
from ftsearch.store.rows import Row
from ftsearch.synthesis.settings import Settings


def new_starts():
    return ShallowStarts(load_strategy("default"), Problem.create(load_code("golay")), 8, is_given=False)


def draw(starts, size_of, count):
    rows = []
    for number in range(count):
        settings = starts.ask(number, Settings())
        ops, depth = size_of(settings.start)
        sizes = {"ops": ops, "depth": depth} if depth <= 8 else {"nearest_ops": ops, "nearest_depth": depth}
        status = "ok" if depth <= 8 else "over_cap"
        rows.append(Row(number, "", "golay", "zero", 3, "strict", status, asdict(settings), **sizes))
        starts.tell(rows[-1])
    return rows


@pytest.mark.parametrize(("better", "worse"), [("blocks", "promoted"), ("promoted", "blocks")])
@pytest.mark.parametrize("poor", [(240, 8), (180, 10)], ids=["larger", "too deep"])
def test_the_kind_that_does_better_gets_more_turns_but_not_all(better, worse, poor):
    rows = draw(new_starts(), lambda start: (200, 8) if start == better else poor, 40)
    turns = Counter(row.settings["start"] for row in rows)
    assert turns[better] > 3 * turns[worse] > 3


def test_the_rows_alone_rebuild_the_turns():
    first, rebuilt = new_starts(), new_starts()
    for row in draw(first, lambda start: (200 + 3 * len(start), 8), 11):
        rebuilt.tell(row)
    turns = [[it.ask(number, Settings()) for number in range(11, 30)] for it in (first, rebuilt)]
    assert turns[0] == turns[1] != [new_starts().ask(0, Settings())] * 19
