"""The problems that the benchmarks search, and our goals for them."""

from typing import NamedTuple

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.codes.states import State
from ftsearch.store.published import all_published


class Target(NamedTuple):
    code: str
    t: int
    criterion: str
    max_depth: int | None
    seconds: int
    goal: int
    state: str = "zero"

    @property
    def problem(self) -> Problem:
        return Problem.create(load_code(self.code), self.state, self.t, self.criterion)

    @property
    def options(self) -> list[str]:
        asked = f"--state {self.state} --t {self.t} --criterion {self.criterion}"
        if self.state == State.ROUND:
            asked = f"--task round --distance {self.t + 1}"
        return [self.code, *asked.split(), *([f"--max-depth={self.max_depth}"] if self.max_depth else [])]


TARGETS = (
    Target("steane", 1, "strict", 7, 30, 12),
    Target("carbon", 2, "postselect", 12, 60, 32),
    Target("surface-4", 2, "postselect", 12, 60, 30),
    Target("color-16-2-4", 2, "postselect", 13, 60, 36),
    Target("color-16-4-4", 2, "postselect", 15, 60, 44),
    Target("lowweight-16-4-4", 2, "postselect", 15, 60, 40),
    Target("reed-muller-16-6-4", 2, "strict", 14, 60, 50),
    Target("2bga-24-10-4", 2, "postselect", 18, 120, 61),
    Target("color-17-1-5", 2, "strict", 10, 120, 50),
    Target("2bga-24-4-5", 2, "strict", 20, 120, 102),
    Target("blt-20-2-6", 3, "strict", 26, 300, 94),
    Target("2bga-42-10-6", 3, "postselect", 29, 600, 195),
    Target("golay", 3, "strict", 28, 600, 138),
    Target("surface-5", 2, "strict", 10, 120, 64),
    Target("color-31-1-7", 3, "strict", 27, 600, 125),
    Target("surface-7", 3, "strict", 33, 600, 175),
)

LARGE = (
    Target("color-49-1-9", 4, "strict", 24, 600, 290),
    Target("surface-9", 4, "strict", 25, 600, 355),
    Target("color-71-1-11", 5, "strict", 28, 600, 640),
    Target("qr-47-1-11", 5, "strict", 38, 600, 1100),
    Target("surface-11", 5, "strict", 30, 600, 720),
    Target("bb-90-8-10", 5, "strict", 40, 600, 1950),
    Target("triorthogonal-49-1-5", 2, "strict", 29, 600, 160, "plus"),
    Target("triorthogonal-95-1-7", 3, "strict", 44, 600, 650, "plus"),
    Target("bb-144-12-12", 6, "strict", 87, 1800, 5500),
    Target("code-79-1-15", 7, "strict", None, 600, 4526),
)

BEYOND = (
    Target("bb-72-12-6", 3, "postselect", None, 3600, 450),
    Target("color-17-1-5", 2, "strict", 8, 3600, 60),
    Target("surface-5", 2, "strict", 8, 3600, 81),
    Target("2bga-24-4-5", 2, "strict", 16, 3600, 124),
    Target("blt-20-2-6", 3, "strict", 15, 3600, 152),
    Target("golay", 3, "strict", 15, 3600, 232),
    Target("golay", 3, "strict", 10, 3600, 259),
    Target("color-31-1-7", 3, "strict", 14, 3600, 219),
    Target("surface-7", 3, "strict", 14, 3600, 281),
)
"""Under a cap, the goal is one op fewer than MQT QECC's front search has."""

SHALLOW = (
    Target("color-17-1-5", 2, "strict", 5, 300, 90),
    Target("color-17-1-5", 2, "strict", 6, 120, 54),
    Target("surface-5", 2, "strict", 6, 120, 72),
    Target("2bga-24-4-5", 2, "strict", 8, 300, 114),
    Target("blt-20-2-6", 3, "strict", 8, 300, 130),
    Target("golay", 3, "strict", 12, 600, 152),
    Target("golay", 3, "strict", 10, 600, 200),
    Target("golay", 3, "strict", 8, 600, 265),
    Target("color-31-1-7", 3, "strict", 8, 600, 175),
    Target("surface-7", 3, "strict", 9, 600, 205),
)

CATS = tuple(
    Target(problem.code.name, problem.t, "strict", None, 60, count.ops)
    for problem, count in all_published()
    if not problem.code.k
)
"""The goal is SpiderCat's count."""

STATES = (
    Target("steane", 1, "strict", None, 180, 31, "bell"),
    Target("color-17-1-5", 2, "strict", None, 180, 115, "bell"),
    Target("2bga-24-10-4", 2, "strict", None, 180, 2 * 73 + 24, "bell"),
    Target("2bga-24-10-4", 2, "strict", None, 180, 73),
    Target("2bga-24-10-4", 2, "strict", None, 180, 84, "00000+++++"),
)
"""For Bell pairs the goal is two of our best blocks and the transversal CNOTs, and else our best."""

ROUNDS = tuple(
    Target(code, distance - 1, "strict", max_depth, seconds, goal, State.ROUND)
    for code, distance, max_depth, seconds, goal in (
        ("steane", 3, None, 60, 28),
        ("steane", 3, 6, 60, 29),
        ("carbon", 4, 10, 120, 56),
        ("reed-muller-16-6-4", 4, 14, 120, 78),
        ("2bga-24-10-4", 4, None, 300, 110),
        ("color-17-1-5", 5, None, 300, 84),
        ("color-17-1-5", 5, 10, 300, 110),
        ("2bga-24-4-5", 5, None, 600, 165),
        ("golay", 7, None, 600, 330),
        ("surface-5", 5, 4, 60, 104),
        ("bb-72-12-6", 6, 7, 600, 504),
    )
)
