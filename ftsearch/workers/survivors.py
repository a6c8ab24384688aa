"""Taking back the circuits that outlived their rows."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import stim

from ftsearch.circuits.stim_format import to_network
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.steering.trial import Trial
from ftsearch.store.parts import set_aside
from ftsearch.store.recovery import TrialNumbers
from ftsearch.store.rescue import bare, fits
from ftsearch.store.rows import Row
from ftsearch.store.salvage import circuits_in
from ftsearch.synthesis.settings import Settings
from ftsearch.workers.judge import judge_text
from ftsearch.workers.standings import Standings


class Survivors:
    """The circuits in `best`, `nearest` and `damaged`. Make it once the damaged files are set aside."""

    def __init__(self, standings: Standings, notify: Note) -> None:
        self._run, self._folder, self._notify = standings.run, standings.folder, notify
        self._names = {path.name for path in standings.files.values()}
        self._copies = {
            path: bare(_read(path))
            for name in ("best", "nearest")
            for path in sorted(self._folder.glob(f"{name}/*.stim"))
        }
        self._sources = {text: path for path, text in self._copies.items()}
        for path in sorted(self._folder.glob("damaged/*.parquet.*")):
            self._sources |= dict.fromkeys((bare(it.encode()) for it in circuits_in(_read(path))), path)
        self._held: dict[str, set[str]] = {text: set() for text in self._sources}
        """The problems that have a row with each circuit."""
        self._next_trial = 0

    def see(self, row: Row) -> None:
        """Call this with each row that the run still has."""
        self._next_trial = max(self._next_trial, row.trial + 1)
        if (text := row.circuit or row.nearest_circuit or "") and text in self._held:
            self._held[text].add(row.problem)

    def rows(self, numbers: TrialNumbers) -> Iterator[Row]:
        """A new row for each circuit that has none, and that passes verification."""
        count = 0
        for text in [text for text, problems in self._held.items() if not problems]:
            for problem in self._run.problems:
                trial = Trial(max(numbers.next, self._next_trial), problem, self._run.goal, Settings(), 0)
                if row := _verified(trial, text):
                    count += 1
                    numbers.use(row.trial)
                    self.see(row)
                    source = self._sources[text].relative_to(self._folder)
                    yield replace(row, settings={}, interrupted=True, reason=f"recovered from {source}")
        if count:
            self._notify(f"Circuits that had lost their rows, verified and taken back: {count}.")
        for path, text in self._copies.items():
            if not self._held[text] and path.name in self._names:
                aside = set_aside(path, self._folder)
                self._notify(f"{path} is no fault-tolerant circuit of this run: moved to {aside}")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _verified(trial: Trial, text: str) -> Row | None:
    try:
        circuit = stim.Circuit(text)
        row = judge_text(trial, text)
        # Later trials begin from it.
        to_network(circuit, trial.problem.n, trial.problem.has_inputs)
    except (ValueError, IndexError):
        return None
    return row if row.size and fits(circuit, trial.goal) else None
