from collections import Counter
from dataclasses import asdict, replace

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
        ops, depth = size_of(settings)
        sizes = {"ops": ops, "depth": depth} if depth <= 8 else {"nearest_ops": ops, "nearest_depth": depth}
        status = "ok" if depth <= 8 else "over_cap"
        rows.append(Row(number, "", "golay", "zero", 3, "strict", status, asdict(settings), **sizes))
        starts.tell(rows[-1])
    return rows


@pytest.mark.parametrize(("better", "worse"), [("blocks", "promoted"), ("promoted", "blocks")])
@pytest.mark.parametrize("poor", [(240, 8), (180, 10)], ids=["larger", "too deep"])
def test_the_kind_that_does_better_gets_more_turns_but_not_all(better, worse, poor):
    rows = draw(new_starts(), lambda it: (200, 8) if it.start == better else poor, 40)
    turns = Counter(row.settings["start"] for row in rows)
    assert turns[better] > 3 * turns[worse] > 3


@pytest.mark.parametrize("better", [False, True])
def test_four_blocks_are_tried_most_in_the_order_that_does_better(better):
    rows = draw(new_starts(), lambda it: (200 if it.blocks_swapped == better else 240, 8), 60)
    fours = [
        it.settings for it in rows if (it.settings["start"], it.settings["block_count"]) == ("blocks", 4)
    ]
    turns = Counter(it["blocks_swapped"] for it in fours)
    assert turns[better] > 3 * turns[not better] > 3


def test_a_row_stored_without_an_axis_counts_for_its_default():
    whole, older = new_starts(), new_starts()
    for row in draw(whole, lambda it: (200 + 40 * (it.start != "blocks" or it.blocks_swapped), 8), 11):
        kept = {name: it for name, it in row.settings.items() if name != "blocks_swapped" or it}
        older.tell(replace(row, settings=kept))
    turns = [[it.ask(number, Settings()) for number in range(11, 30)] for it in (whole, older)]
    assert turns[0] == turns[1]


def test_the_rows_alone_rebuild_the_turns():
    first, rebuilt = new_starts(), new_starts()
    for row in draw(first, lambda it: (200 + 3 * len(it.start), 8), 11):
        rebuilt.tell(row)
    turns = [[it.ask(number, Settings()) for number in range(11, 30)] for it in (first, rebuilt)]
    assert turns[0] == turns[1] != [new_starts().ask(0, Settings())] * 19
