"""Error rates of a preparation, and the experiments."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import stim

from ftsearch.api.codes import CodeLike, posed, unwrap
from ftsearch.api.intake import CircuitLike, block_for, preparation_for
from ftsearch.api.options import (
    DATA,
    DECODER,
    DEVICE,
    EFFORT,
    MAX_QUBITS,
    PROBLEM,
    SAMPLE_SEED,
    SHOT_LIMITS,
    STATE,
    Data,
    Decoder,
    DeviceLike,
    P,
    State,
    noise_model,
)
from ftsearch.api.values import NUMBER, checked
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.errors import InputError
from ftsearch.noise import experiment, noisy
from ftsearch.noise.coefficient import leading_terms
from ftsearch.noise.model import NoiseModel
from ftsearch.noise.rates import Rate
from ftsearch.noise.rounds import Round, knill_round, steane_round
from ftsearch.noise.sampling import Simulation, sample_rates
from ftsearch.noise.shots import stopping_at, unsampled_note


def simulate(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = STATE.default,
    t: int | None = None,
    p: float | Iterable[float] = P.default,
    noise: Mapping[str, float] | None = None,
    shots: int | None = None,
    errors: int | None = None,
    seed: int | None = None,
    effort: int = EFFORT.default,
    decoder: Decoder = DECODER.default,
    data: Data | None = None,
    device: DeviceLike = None,
) -> pd.DataFrame:
    """Sample a preparation under circuit noise. There is a row for each p.

    `noise` sets any of cnot, reset, measure and idle as a multiple of p: 1, 1, 1 and 0.01 by default.
    Sampling stops at `shots` or at `errors` logical errors; with neither, at 100 errors or 10^8 shots.
    The decoders pymatching and bposd need their libraries. The exact terms are those of the bounded one.

    >>> import ftsearch
    >>> rates = simulate(ftsearch.best(code="steane").circuit, "steane", p=[0, 0.01], shots=1000, seed=1)
    >>> (rates.acceptance == 1).tolist(), rates.error_order.tolist()
    ([True, False], [2, 2])
    """
    given = checked((*PROBLEM, *SHOT_LIMITS, SAMPLE_SEED, EFFORT, DECODER, DEVICE), locals())
    model = noise_model(noise, given.device)
    rates = [
        _rate(each, model) for each in (p if isinstance(p, Iterable) and not isinstance(p, str) else [p])
    ]
    problem = posed(unwrap(code), given)
    loaded = preparation_for(circuit, problem, DATA.check(data), device=given.device)
    terms: dict[str, float | None] = {}
    exact = leading_terms(loaded, problem, model, given.effort)
    for name, term in zip(("error", "cross"), exact, strict=True):
        terms[f"{name}_coefficient"] = term.coefficient if term else None
        terms[f"{name}_order"] = term.order if term else None
    results: dict[int, Simulation] = {}
    limits = stopping_at(given.shots, given.errors)
    sample_rates(loaded, problem, rates, model, limits, given.seed, results, decoder=given.decoder)
    for result in results.values():
        if note := unsampled_note(result.p, result.acceptance, result.computed_acceptance):
            warnings.warn(note, stacklevel=2)
    return pd.DataFrame([_row(result) | terms for result in results.values()])


def noisy_circuit(
    circuit: CircuitLike,
    code: CodeLike,
    *,
    state: State = STATE.default,
    p: float = P.default,
    noise: Mapping[str, float] | None = None,
    data: Data | None = None,
) -> stim.Circuit:
    """The preparation and its read-out with the noise of `simulate`, for stim or sinter.

    >>> import ftsearch
    >>> noisy_circuit(ftsearch.best(code="steane").circuit, "steane").num_observables > 0
    True
    """
    model, problem = noise_model(noise), Problem.create(unwrap(code), state, 0, "strict")
    loaded = preparation_for(circuit, problem, DATA.check(data))
    return noisy.noisy_circuit(loaded, problem, _rate(p, model), model)


class _Experiment:
    def __init__(
        self, code: CSSCode, correction: Round, max_qubits: object, noise: object, decoder: object
    ) -> None:
        self._noise = noise_model(noise)
        self._experiment = experiment.Experiment(
            code, correction, MAX_QUBITS.check(max_qubits), DECODER.check(decoder)
        )

    def circuit(self, *, p: float = 0.0) -> stim.Circuit:
        """The detectors pre-select. The observables are the k logical qubits, then the three syndromes."""
        return self._experiment.circuit(_rate(p, self._noise), self._noise)

    def sample(
        self,
        *,
        p: float = P.default,
        shots: int | None = None,
        errors: int | None = None,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """Simulate shots and class them: a row for each class, and a last one for the logical error rate."""
        given = checked((*SHOT_LIMITS, SAMPLE_SEED), locals())
        limits = stopping_at(given.shots, given.errors)
        tally = self._experiment.sample(_rate(p, self._noise), self._noise, limits, given.seed)
        if note := unsampled_note(p, tally.acceptance, tally.computed_acceptance):
            warnings.warn(note, stacklevel=2)
        return _classes(tally)

    def classify(self, results: Any) -> pd.DataFrame:
        """The same for a machine's shots: a 0/1 array with a row for each, in the order of `circuit`."""
        try:
            shots = np.asarray(results)
        except ValueError:
            raise InputError("the shots differ in length: give a row of 0 and 1 for each") from None
        if shots.ndim != 2 or not np.isin(shots, (0, 1)).all():
            raise InputError("the results are not a matrix of 0 and 1: give a row for each shot")
        return _classes(self._experiment.classify(shots.astype(bool)))

    def fit_p(self, preselected: float, *, seed: int | None = None) -> float:
        """The p at which this share of the shots is pre-selected."""
        return self._experiment.fit_p(
            NUMBER.check("preselected", preselected), self._noise, SAMPLE_SEED.check(seed)
        )


class SteaneExperiment(_Experiment):
    """Prepare zero, correct it by two one-bit teleportations through a plus and a zero block, and measure.

    Without `plus`, a self-dual code uses `zero` with X and Z exchanged. The blocks are put on the fewest
    qubits found, or on up to `max_qubits`.

    >>> import ftsearch
    >>> experiment = SteaneExperiment(ftsearch.best(code="steane").circuit, "steane")
    >>> int(experiment.sample(p=0, shots=100).loc["clean", "count"])
    100
    """

    def __init__(
        self,
        zero: CircuitLike,
        code: CodeLike,
        *,
        plus: CircuitLike | None = None,
        max_qubits: int | None = None,
        noise: Mapping[str, float] | None = None,
        decoder: Decoder = DECODER.default,
        data: Data | None = None,
    ) -> None:
        css, data = unwrap(code), DATA.check(data)
        blocks = (
            block_for(zero, css, "zero", data),
            None if plus is None else block_for(plus, css, "plus", data),
        )
        super().__init__(css, steane_round(css, *blocks), max_qubits, noise, decoder)


class KnillExperiment(_Experiment):
    """The same with one teleportation through Bell pairs, whose circuit is that of `state="bell"`.

    >>> import ftsearch
    >>> bell = ftsearch.promote("steane", state="bell", settings={"start": "constructed"})
    >>> experiment = KnillExperiment(ftsearch.best("steane"), "steane", bell=bell)
    >>> int(experiment.sample(p=0, shots=100).loc["clean", "count"])
    100
    """

    def __init__(
        self,
        zero: CircuitLike,
        code: CodeLike,
        *,
        bell: CircuitLike,
        max_qubits: int | None = None,
        noise: Mapping[str, float] | None = None,
        decoder: Decoder = DECODER.default,
        data: Data | None = None,
    ) -> None:
        css = unwrap(code)
        blocks = block_for(zero, css, "zero", DATA.check(data)), block_for(bell, css, "bell", None)
        super().__init__(css, knill_round(css, *blocks), max_qubits, noise, decoder)


def _rate(p: object, model: NoiseModel) -> float:
    model.check(rate := NUMBER.check("p", p))
    return rate


def _row(result: Simulation) -> dict[str, object]:
    row: dict[str, object] = {
        "p": result.p,
        "shots": result.acceptance.shots,
        "accepted": result.acceptance.count,
    }
    row["errors"] = result.logical_error.count
    for name in ("acceptance", "heralded", "logical_error", "cross_error"):
        rate: Rate | None = getattr(result, name)
        values = (rate.value, *rate.interval) if rate else (math.nan,) * 3
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    return row | {name: getattr(result, name) for name in ("x_weights", "z_weights", "computed_acceptance")}


def _classes(tally: experiment.Tally) -> pd.DataFrame:
    rows = {name: rate for name, rate in tally.to_json().items() if name != "shots"}
    return pd.DataFrame.from_dict(rows, orient="index")
