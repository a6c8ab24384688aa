"""The state of a search so far: its counts, and the best circuit of each problem."""

from collections import Counter
from pathlib import Path
from typing import Any

from ftsearch.atomic import write_atomically
from ftsearch.circuits.heading import headed
from ftsearch.codes.problem import Problem
from ftsearch.steering.run import Run
from ftsearch.store.file_names import problem_name
from ftsearch.store.ranking import depth_front, rank
from ftsearch.store.results import describe
from ftsearch.store.reworking import completed
from ftsearch.store.rows import Row


class Standings:
    """Follows the rows of a run, and keeps a .stim file of the best circuit for each problem."""

    def __init__(self, run: Run, folder: Path) -> None:
        self.run = run
        self.folder = folder
        self.statuses: Counter[str] = Counter()
        self.trials = 0
        """Those that count towards a budget. A row with a walk leaves that to the trial that finishes it."""
        self.elapsed = 0.0
        self.best: dict[str, Row] = {}
        self.fronts: dict[str, list[Row]] = {}
        """Of ops and depth, with the circuits that missed the caps."""
        self.last_failure: dict[str, Row] = {}
        self.files = _best_files(run, folder)
        self._unwritten: set[str] = set()

    @property
    def has_new_best(self) -> bool:
        return bool(self._unwritten)

    def add(self, row: Row) -> None:
        self.statuses[row.status] += 1
        self.trials += row.walk is None
        self.elapsed = max(self.elapsed, row.elapsed or 0.0)
        by, best = self.run.goal.objective.ranking, self.best.get(row.problem)
        if row.size:
            self.fronts[row.problem] = depth_front([*self.fronts.get(row.problem, ()), row])
        if row.failed:
            self.last_failure[row.problem] = row
        elif row.ok and row.problem in self.files and (best is None or rank(row, by) < rank(best, by)):
            self.best[row.problem] = row
            self._unwritten.add(row.problem)

    def described(self, row: Row) -> dict[str, Any]:
        """A verified row as `best` gives it."""
        noise = self.run.goal.noise
        return describe(completed(row, self._problem(row.problem), noise), self.folder, noise)

    def _problem(self, key: str) -> Problem:
        return next(it for it in self.run.problems if it.key == key)

    def write_nearest(self, problem: Problem) -> tuple[Row, Path] | None:
        """Save the circuit that misses the caps by least, if there is one."""
        misses = [
            (self.run.goal.excess(*it.size), it.size, it)
            for it in self.fronts.get(problem.key, ())
            if it.size
        ]
        if not misses:
            return None
        row, path = (
            min(misses, key=lambda it: it[:2])[2],
            self.folder / "nearest" / self.files[problem.key].name,
        )
        write_atomically(path, self._file_of(row))
        return row, path

    def write_best(self) -> None:
        while self._unwritten:
            key = self._unwritten.pop()
            write_atomically(self.files[key], self._file_of(self.best[key]))

    def _file_of(self, row: Row) -> bytes:
        circuit, goal = row.circuit or row.nearest_circuit or "", self.run.goal
        text = headed(circuit, self._problem(row.problem), device=goal.device, noise=goal.noise.multiples)
        return text.encode()


def _best_files(run: Run, folder: Path) -> dict[str, Path]:
    stems = {problem.key: problem_name(problem.code.name, problem.state) for problem in run.problems}
    uses = Counter(stem.lower() for stem in stems.values())
    return {
        key: folder / "best" / (f"{stem}.stim" if uses[stem.lower()] == 1 else f"{stem}-{key[:8]}.stim")
        for key, stem in stems.items()
    }
