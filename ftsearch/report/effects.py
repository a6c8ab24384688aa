"""How the result of a trial goes with each axis, among trials that can be compared."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ftsearch.report.snapshot import verified
from ftsearch.synthesis.settings import AXES, Objective

MOST_VALUES = 8
"""A number with more values than this is cut into ranges."""
MOST_RANGES = 5
TRIALS_PER_RANGE = 5
MOST_COHORTS = 3
_NAMES = list(AXES)
PROMOTION_AXES = {"beam_width", *_NAMES[_NAMES.index("schedule") : _NAMES.index("refine_effort")]}


@dataclass(frozen=True)
class Level:
    """The trials with one value of an axis, or a range of values."""

    label: str
    trials: int
    failed: int
    quartiles: tuple[float, ...]
    """The least result, the three quartiles and the greatest. Empty if there is no result."""


@dataclass(frozen=True)
class Effect:
    axis: str
    measure: str
    levels: list[Level]

    @property
    def spread(self) -> float:
        """The gap between the best and the worst median."""
        medians = [level.quartiles[2] for level in self.levels if level.quartiles]
        return max(medians, default=0) - min(medians, default=0)


@dataclass(frozen=True)
class Cohort:
    """First trials of one strategy, all from the start circuit or all from an encoder."""

    strategy: str
    from_start: bool
    trials: int
    effects: list[Effect]


@dataclass(frozen=True)
class Comparison:
    cohorts: list[Cohort]
    continuations: int
    """This and the next two count the trials that were left out."""
    interrupted: int
    in_smaller_cohorts: int


def compare_axes(frame: pd.DataFrame, objective: str) -> Comparison:
    """The effect of every axis that varies, widest spread first."""
    continued = (frame["stretch"] > 1) | frame["parent"].notna()
    interrupted = frame["interrupted"].eq(True) & ~continued
    first = frame[~continued & ~interrupted]
    groups = first.groupby([first["strategy"].fillna(""), first["from_start"].eq(True)])
    largest = sorted(groups, key=lambda group: -len(group[1]))[:MOST_COHORTS]
    cohorts = [
        Cohort(strategy, bool(from_start), len(rows), _effects(rows, objective))
        for (strategy, from_start), rows in largest
    ]
    others = len(first) - sum(cohort.trials for cohort in cohorts)
    return Comparison(cohorts, int(continued.sum()), int(interrupted.sum()), others)


def _effects(rows: pd.DataFrame, objective: str) -> list[Effect]:
    ok = verified(rows)
    measure, results = "ops", ok["ops"]
    if objective == Objective.ERROR and ok["noisy_order"].notna().any():
        # Coefficients of different powers of p cannot be compared.
        order = int(ok["noisy_order"].max())
        measure = f"error coefficient of p^{order}"
        results = ok["noisy_coefficient"][ok["noisy_order"] == order]
    elif objective == Objective.ANCILLA:
        measure, results = "errors on the data", ok["data_errors"]
    outcomes = pd.DataFrame({"result": results, "failed": ~rows.index.isin(ok.index)}, index=rows.index)
    used = {axis: rows.loc[_uses(rows, axis, objective), axis].dropna() for axis in AXES}
    effects = [Effect(axis, measure, _levels(it, outcomes)) for axis, it in used.items() if it.nunique() > 1]
    return sorted(effects, key=lambda effect: -effect.spread)


def _uses(rows: pd.DataFrame, axis: str, objective: str) -> pd.Series:
    """The trials in which an axis had any part."""
    if axis in PROMOTION_AXES:
        return rows["start"].ne("constructed")
    used = {"stretch": False, "error_cost": Objective(objective).is_weighed}
    used["cross_weight"] = objective == Objective.ERROR
    return pd.Series(used.get(axis, True), rows.index)


def _levels(values: pd.Series, outcomes: pd.DataFrame) -> list[Level]:
    keys = values
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > MOST_VALUES:
        ranges = min(max(len(values) // TRIALS_PER_RANGE, 2), MOST_RANGES)
        # Equal values stay together, and one that holds most trials still leaves a range for the rest.
        keys = (values.rank() - 0.5) * ranges // len(values)
    levels = []
    for _, group in values.groupby(keys):
        own = outcomes.loc[group.index]
        results = own["result"].dropna()
        quartiles = tuple(results.quantile([0, 0.25, 0.5, 0.75, 1])) if len(results) else ()
        levels.append(Level(_label(group.min(), group.max()), len(own), int(own["failed"].sum()), quartiles))
    return levels


def _label(low: Any, high: Any) -> str:
    if isinstance(low, str):
        return low
    if pd.api.types.is_bool(low):
        return str(low).lower()
    digits = 4 if low == high else 3
    ends = (f"{end:.0f}" if end >= 1000 else f"{end:.{digits}g}" for end in (low, high))
    return " to ".join(dict.fromkeys(ends))
