"""What each setting was worth to a search, by Optuna's importances."""

import warnings
from typing import Any

import numpy as np
import optuna
import pandas as pd
from optuna.distributions import CategoricalDistribution, FloatDistribution

from ftsearch.report.snapshot import verified
from ftsearch.synthesis.settings import AXES, Objective

LEAST_TRIALS, MOST_TRIALS = 20, 2000
GOOD_SHARE = 0.25
NOT_TUNED = ("stretch", "depth_aim", "polishing")


def importances(frame: pd.DataFrame, objective: str) -> dict[str, dict[str, float]]:
    """For starts and for legs, if there are enough: each axis's share in what sets the best trials apart."""
    rows = verified(frame).set_index("trial")
    cost = np.log(rows["ops"].astype(float).clip(lower=1))
    if objective == Objective.ERROR:
        cost = np.log(rows["noisy_coefficient"].astype(float)).where(
            rows["noisy_order"] == rows["noisy_order"].max()
        )
    elif objective == Objective.ANCILLA:
        cost = np.log(rows["data_errors"].astype(float).clip(lower=1e-20))
    is_leg, length = rows["parent"].notna(), np.log1p(rows["stretch"] * rows["refine_effort"]).round()
    loss = cost - rows["parent"].map(cost).where(is_leg, 0.0)
    loss -= loss.groupby([is_leg, length, rows["depth_aim"].fillna(0)]).transform("median")
    whole = loss.notna() & rows["interrupted"].ne(True) & rows["polishing"].ne(True)
    kinds = {"Starts": whole & ~is_leg, "Legs": whole & is_leg}
    found = {
        kind: _shares(rows[it].tail(MOST_TRIALS), loss)
        for kind, it in kinds.items()
        if it.sum() >= LEAST_TRIALS
    }
    return {kind: shares for kind, shares in found.items() if shares}


def _shares(rows: pd.DataFrame, loss: pd.Series) -> dict[str, float]:
    regimes = rows["regime"].fillna("")
    values: dict[str, pd.Series] = {}
    space: dict[str, Any] = {}
    for name in (name for name in AXES if name not in NOT_TUNED and rows[name].notna().all()):
        # What a regime fixes counts for the regime, and a number counts by its place in the regime's range.
        if name != "regime" and rows[name].groupby(regimes).nunique().max() < 2:
            continue
        if AXES[name].kind in (int, float):
            values[name], space[name] = rows[name].groupby(regimes).rank(pct=True), FloatDistribution(0, 1)
        elif rows[name].nunique() > 1:
            values[name] = rows[name].astype(str)
            space[name] = CategoricalDistribution(sorted(set(values[name])))
    if not space or loss[rows.index].nunique() < 2:
        return {}
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study()
    study.add_trials(
        optuna.trial.create_trial(params=params, distributions=space, value=loss[trial])
        for trial, params in pd.DataFrame(values).to_dict("index").items()
    )
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=GOOD_SHARE)
    return optuna.importance.get_param_importances(study, evaluator=evaluator)
