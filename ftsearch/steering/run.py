"""What a run is asked to do, and how that is recorded in its folder."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise.model import DEFAULT_NOISE, NO_IDLE
from ftsearch.reading import Note
from ftsearch.release import VERSION
from ftsearch.steering.limits import TrialLimits
from ftsearch.steering.strategy import Strategy
from ftsearch.store.file_names import problem_name, safe_name
from ftsearch.store.folder import damaged_manifest, is_run, read_manifest, stored_goal, write_manifest
from ftsearch.synthesis.settings import Goal

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Budget:
    """A search ends at whichever limit comes first."""

    seconds: float | None = None
    """For one command."""
    trials: int | None = None
    """For the whole run."""

    def or_default(self) -> "Budget":
        return Budget(DEFAULT_SECONDS) if self == Budget() else self

    def resumed(self, given: "Budget", trials_done: int) -> "Budget":
        """The budget of a resumed run: what is given now, and the run's total if that is still ahead."""
        if given == Budget():
            return self
        if given.trials is None and self.trials is not None and trials_done < self.trials:
            return Budget(given.seconds, self.trials)
        return given


@dataclass(frozen=True)
class Run:
    """The problems, the goal and the start identify a run. Its strategy, seed and limits may change."""

    problems: tuple[Problem, ...]
    goal: Goal
    strategy: Strategy
    seed: int = 0
    start: str | None = None
    """The stim text of a circuit that trials begin from."""
    limits: TrialLimits = TrialLimits()  # noqa: RUF009

    @classmethod
    def load(cls, folder: Path) -> tuple["Run", Budget]:
        """The run in a folder, and its last budget."""
        manifest = read_manifest(folder)
        try:
            problems, goal = _problems_and_goal(manifest)
            strategy = Strategy.from_json(manifest["strategy"])
            budget = Budget(manifest["budget"]["seconds"], manifest["budget"]["trials"])
            limits = TrialLimits(**manifest.get("limits", {}))
            return cls(problems, goal, strategy, manifest["seed"], manifest["start"], limits), budget
        except (KeyError, TypeError, ValueError) as error:
            raise damaged_manifest(folder, error) from None

    def default_folder(self) -> Path:
        """The same command always gets the same folder, and another command gets another."""
        goal = {name: value for name, value in self.goal.to_json().items() if value is not None}
        keys = sorted(problem.key for problem in self.problems)
        if self.goal.device:
            goal["device"]["name"] = ""
        strategy = self.strategy.name
        if strategy == "default" and self.goal.qubit_cap:  # the names that format 1's folders have
            strategy = "device" if self.goal.coupled else "few-qubits"
        content = json.dumps([keys, goal, self.start, strategy, self.seed], sort_keys=True)
        first, others = self.problems[0], len(self.problems) - 1
        label = problem_name(first.code.name, first.state)
        if others:
            label = f"{safe_name(first.code.name)}-and-{others}-more"
        return Path("runs") / f"{label}-{hashlib.sha256(content.encode()).hexdigest()[:8]}"

    def as_begun(self, folder: Path) -> "Run":
        """The command that began a run with no stored noise still means that run."""
        if is_run(folder) and "noise" not in read_manifest(folder) and self.goal.noise == DEFAULT_NOISE:
            return replace(self, goal=replace(self.goal, noise=NO_IDLE))
        return self

    def save(self, folder: Path, budget: Budget, notify: Note) -> None:
        """Record the run, unless the folder holds another. The caller holds the lock."""
        strategy = self.strategy.to_json()
        if is_run(folder):
            manifest = read_manifest(folder)
            self._refuse_another(folder, manifest)
            if manifest["strategy"] != strategy:
                notify(
                    f"The strategy has changed: new trials follow {self.strategy.name}, and old rows stay."
                )
                manifest.setdefault("earlier_strategies", []).append(manifest["strategy"])
        else:
            manifest = {
                "version": VERSION,
                "created": datetime.now(UTC).isoformat(timespec="seconds"),
                "problems": [problem.to_json() for problem in self.problems],
                "goal": self.goal.to_json(),
                "noise": self.goal.noise.multiples,
                "start": self.start,
            }
        manifest |= {"strategy": strategy, "seed": self.seed}
        write_manifest(folder, manifest | {"budget": asdict(budget), "limits": asdict(self.limits)})

    def _refuse_another(self, folder: Path, manifest: dict[str, Any]) -> None:
        try:
            problems, goal = _problems_and_goal(manifest)
        except (KeyError, TypeError, ValueError) as error:
            raise damaged_manifest(folder, error) from None
        if {problem.key for problem in problems} != {problem.key for problem in self.problems}:
            held, asked = _describe_problems(problems), _describe_problems(self.problems)
            difference = f"another problem: {held}" + (
                ", with other checks or logical operators" if held == asked else ""
            )
        elif goal != self.goal:
            difference = f"another goal: {_describe_goal(goal)}"
        elif manifest.get("start") != self.start:
            difference = (
                "a search with another --start" if manifest.get("start") else "a search with no --start"
            )
        else:
            return
        raise InputError(f"{folder} holds {difference}. Choose another folder with --run")


def _problems_and_goal(manifest: dict[str, Any]) -> tuple[tuple[Problem, ...], Goal]:
    return tuple(Problem.from_json(problem) for problem in manifest["problems"]), stored_goal(manifest)


def _describe_problems(problems: tuple[Problem, ...]) -> str:
    return "; ".join(f"{p.code.name}, {p.summary}" for p in problems)


def _describe_goal(goal: Goal) -> str:
    given: dict[str, Any] = goal.to_json() | {"device": goal.device and goal.device.name}
    given |= given.pop("noise", {})
    return " ".join(
        f"--{name.replace('_', '-')} {value}" for name, value in given.items() if value is not None
    )
