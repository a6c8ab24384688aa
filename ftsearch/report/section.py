"""What the page shows of one problem."""

from contextlib import suppress
from typing import Any, NamedTuple

import stim

from ftsearch.circuits.heading import headed
from ftsearch.circuits.network import Network
from ftsearch.circuits.save import SUFFIXES, circuit_text
from ftsearch.circuits.stim_format import to_network
from ftsearch.errors import InputError
from ftsearch.noise.blame import causes
from ftsearch.noise.model import NO_IDLE
from ftsearch.report.drawing import Drawing, lay_out
from ftsearch.report.effects import Effect, compare_axes
from ftsearch.report.embedding import data_url, plot_url
from ftsearch.report.failures import commonest_failures
from ftsearch.report.importances import importances
from ftsearch.report.placement_plot import plot_placement
from ftsearch.report.plots import plot_depth_front, plot_effect, plot_error_front, plot_progress
from ftsearch.report.snapshot import Trials
from ftsearch.store.estimates import estimated
from ftsearch.store.file_names import problem_name
from ftsearch.store.published import published_counts
from ftsearch.store.ranking import pareto_front, rank
from ftsearch.store.results import Entry, choose
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis.settings import Goal

FORMAT_NAMES = {"stim": "stim", "qasm2": "OpenQASM 2", "qasm3": "OpenQASM 3"}
CAUSES = {
    "cnot": "CNOTs",
    "reset": "resets",
    "measure": "measurements of ancillas",
    "read_out": "the read-out of the data",
    "idle": "waiting",
    "idle_x": "bit flips while waiting",
    "idle_z": "phase flips while waiting",
}
MOST_FRONT_ROWS = 12
MOST_GATES_DRAWN = 3000


class Download(NamedTuple):
    label: str
    name: str
    url: str


class Section:
    """The figures of one problem. The template asks for the plots that it shows."""

    def __init__(self, trials: Trials, goal: Goal) -> None:
        self.goal, objective = goal, goal.objective.ranking
        self.problem = trials.problem
        self.trials = len(trials.entries)
        self.verified = [entry for entry in trials.entries if entry.status == Status.OK]
        self.published = published_counts(trials.problem)
        fewest = {(it.source, it.criterion): it for it in reversed(self.published)}
        self.smallest_published = [it for it in self.published if it is fewest[it.source, it.criterion]]
        self.best = next((entry.shown() for entry in choose(self.verified, objective)), None)
        self.front = pareto_front(self.verified)
        self.front_rows = [entry.shown() for entry in _shortlist(self.front)]
        self.has_error_rates = any(entry.noisy_coefficient for entry in self.verified)
        shown = [self.best, *self.front_rows] if self.best else []
        self.gives_up = any(row.noisy_order and row.heralded_coefficient != 0 for row in shown)
        self.comparison = compare_axes(trials.frame, objective)
        self.importances = importances(trials.frame, objective)
        self.failures = commonest_failures(trials)
        self._frame = trials.frame
        self._rates: dict[int, dict[str, Any]] = {}

    def progress_plot(self) -> str:
        return plot_url(plot_progress, self._frame, self.published)

    def depth_plot(self) -> str:
        return plot_url(plot_depth_front, self.verified, self.front, self.published)

    def error_plot(self) -> str:
        noise = self.goal.noise
        idle = noise.multiples.get("idle") if noise.multiples | {"idle": 0} == NO_IDLE.multiples else None
        return plot_url(plot_error_front, self.verified, self.front, self.published, idle)

    def placement_plot(self) -> str | None:
        device = self.goal.device
        if not (self.best and device and (device.couplings or device.is_uneven)):
            return None
        circuit = stim.Circuit(self.best.circuit or "")
        return plot_url(plot_placement, device, circuit, self.problem.n, inches=(6.5, 6.5))

    def rates(self, row: Row) -> dict[str, Any]:
        """Its failure rate and acceptance as numbers."""
        if row.trial not in self._rates:
            self._rates[row.trial] = estimated(vars(row), self.problem, self.goal.noise)
        return self._rates[row.trial]

    def causes(self) -> dict[str, float]:
        """Of the best circuit's failures."""
        shares = {}
        with suppress(InputError):  # A run opens even if this release cannot judge its circuit.
            if self.best and self.best.noisy_coefficient:
                shares = causes(stim.Circuit(self.best.circuit or ""), self.problem, self.goal.noise)
        return {CAUSES[name]: share for name, share in shares.items()}

    def _network(self, row: Row) -> Network:
        return to_network(stim.Circuit(row.circuit or ""), self.problem.n, self.problem.has_inputs)

    def effect_plot(self, effect: Effect) -> str:
        return plot_url(plot_effect, effect, inches=(2.9, 0.2 + 0.42 * len(effect.levels)))

    def drawing(self) -> Drawing | None:
        """The best circuit, unless it is too large to read."""
        if self.best is None or (self.best.cnots or 0) > MOST_GATES_DRAWN:
            return None
        return lay_out(self._network(self.best))

    def downloads(self, row: Row) -> list[Download]:
        stem = f"{problem_name(row.code, row.state)}-{row.ops}ops-depth{row.depth}-trial{row.trial}"
        text = headed(
            row.circuit or "", self.problem, device=self.goal.device, noise=self.goal.noise.multiples
        )
        return [
            Download(label, stem + SUFFIXES[format], data_url(circuit_text(text, format)))
            for format, label in FORMAT_NAMES.items()
        ]


def _shortlist(front: list[Entry]) -> list[Entry]:
    """The best by each measure, then those with the fewest ops."""
    if not front:
        return []
    ends = [choose(front, by)[0] for by in ("ops", "depth", "qubits", "error")]
    return sorted(list(dict.fromkeys(ends + front))[:MOST_FRONT_ROWS], key=rank)
