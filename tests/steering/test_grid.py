from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from ftsearch.steering.grid import Grid
from ftsearch.steering.strategy import load_strategy
from ftsearch.steering.tuner import Result, Tuner

PLAIN = {"regime": "plain"}


@given(st.lists(st.integers(1, 4), max_size=4), st.data())
def test_a_resumed_grid_gives_each_point_once_before_any_twice(lengths, data):
    axes = {f"axis{index}": range(length) for index, length in enumerate(lengths)}
    first, resumed = Grid(axes), Grid(axes)
    size = first._size
    stored = [point for point in (first.ask() for _ in range(size)) if data.draw(st.booleans())]
    for point in stored:
        resumed.tell(point)
    points = [
        tuple(point.values()) for point in stored + [resumed.ask() for _ in range(2 * size - len(stored))]
    ]
    assert len(set(points[:size])) == size
    assert set(Counter(points).values()) == {2}


def test_the_built_in_grid_is_whole_across_a_resume_and_fair_from_the_start():
    strategy = load_strategy("grid")
    first, resumed = Tuner(strategy, frozenset()), Tuner(strategy, frozenset())
    points = [first.ask(number) for number in range(20)]
    for name, domain in strategy.axes.items():
        assert {point[name] for point in points} == set(domain.values)
    for point in points:
        resumed.tell(Result(1.0, point | PLAIN), was_asked=False)
    for number in range(20, 384):
        points.append(resumed.ask(number))
        resumed.tell(Result(1.0, points[-1] | PLAIN), was_asked=True)
    assert len({tuple(point.values()) for point in points}) == 384
    assert resumed.ask(384) == points[0]
