"""Error rates of a preparation or a round, and the experiments."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import stim

from ftsearch.api.codes import CodeLike
from ftsearch.api.correction import block_of, set_up
from ftsearch.api.intake import CircuitLike, is_stated, rates_of, source_of, stated
from ftsearch.api.memory_file import memory_circuit
from ftsearch.api.options import (
    ANY_DECODER,
    BASIS,
    DATA,
    DECODER,
    DEVICE,
    EFFORT,
    MAX_QUBITS,
    PROBLEM,
    ROUNDS,
    SAMPLE_SEED,
    SHOT_LIMITS,
    STATE,
    TASK,
    Basis,
    Criterion,
    Data,
    Decoder,
    DeviceLike,
    MemoryDecoder,
    P,
    SearchedTask,
    State,
)
from ftsearch.api.round_rates import RoundSampling
from ftsearch.api.tasks import (
    Extraction,
    preparation_decoder,
    refuse_memory_options,
    source_for_task,
    take_for_task,
    take_round,
)
from ftsearch.api.values import NUMBER, checked
from ftsearch.memories.machine_shots import classify, results_of
from ftsearch.memories.outcomes import Tally
from ftsearch.noise import noisy
from ftsearch.noise.model import Noise
from ftsearch.noise.rates import Rate, rate_columns
from ftsearch.noise.sampling import Simulation, sample_rates
from ftsearch.noise.shots import stopping_at, unsampled_note
from ftsearch.noise.terms import leading_terms
from ftsearch.reading import warn_of_assumption


def simulate(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    state: State | None = None,
    t: int | None = None,
    criterion: Criterion | None = None,
    task: SearchedTask | None = None,
    rounds: int | None = None,
    p: float | Iterable[float] = P.default,
    noise: Mapping[str, float] | None = None,
    shots: int | None = None,
    errors: int | None = None,
    seed: int | None = None,
    effort: int = EFFORT.default,
    decoder: Decoder | MemoryDecoder = DECODER.default,
    data: Data | None = None,
    device: DeviceLike = None,
) -> pd.DataFrame:
    """Sample a preparation or a round under circuit noise. There is a row for each p.

    The code, state, t, criterion, noise and device are the circuit's own unless they are given.
    `noise` sets any of cnot, reset, measure and idle as a multiple of p: 1, 1, 1 and 0.01 by default.
    A device's calibration takes the place of both, unless `p` or `noise` is given. The one row then has no p.
    Sampling stops at `shots` or at `errors` logical errors; with neither, at 100 errors or 10^8 shots.
    The decoders pymatching and bposd need their libraries. The exact terms are those of the bounded one.
    A round is repeated `rounds` times in each basis, and tesseract takes the bounded decoder's place.

    >>> import ftsearch
    >>> rates = simulate(ftsearch.best(code="steane").circuit, "steane", p=[0, 0.01], shots=1000, seed=1)
    >>> (rates.acceptance == 1).tolist(), rates.error_order.tolist()
    ([True, False], [2, 2])
    """
    given = checked(
        (*PROBLEM, TASK, ROUNDS, *SHOT_LIMITS, SAMPLE_SEED, EFFORT, ANY_DECODER, DATA, DEVICE), locals()
    )
    taken = take_for_task(circuit, stated(code, given, noise, p), given.data)
    loaded, problem, model = taken.circuit, taken.problem, taken.noise
    rates, limits = rates_of(p, model), stopping_at(given.shots, given.errors)
    taken.valid(warn_of_assumption)
    if isinstance(taken, Extraction):
        sampling = RoundSampling(
            taken, given.rounds, rates, None if decoder == DECODER.default else given.decoder
        )
        sampling.sample(limits, given.seed)
        rows = (it | sampling.columns() | {"noise": str(model)} for it in sampling.rows())
        return pd.DataFrame(rows)
    given.decoder = preparation_decoder(given)
    terms = leading_terms(loaded, problem, model, given.effort).columns()
    results: dict[int, Simulation] = {}
    sample_rates(loaded, problem, rates, model, limits, given.seed, results, decoder=given.decoder)
    for result in results.values():
        if note := unsampled_note(result.p, result.acceptance, result.computed_acceptance):
            warnings.warn(note, stacklevel=2)
    return pd.DataFrame([_row(result) | terms | {"noise": str(model)} for result in results.values()])


def noisy_circuit(
    circuit: CircuitLike,
    code: CodeLike | None = None,
    *,
    state: State | None = None,
    task: SearchedTask | None = None,
    rounds: int | None = None,
    basis: Basis | None = None,
    p: float = P.default,
    noise: Mapping[str, float] | None = None,
    data: Data | None = None,
    device: DeviceLike = None,
) -> stim.Circuit:
    """The preparation and its read-out with the noise of `simulate`, for stim or sinter.

    For a round it is a memory: a reset in `basis`, by default Z, `rounds` rounds and a read-out.

    >>> import ftsearch
    >>> noisy_circuit(ftsearch.best(code="steane").circuit, "steane").num_observables > 0
    True
    """
    given = checked((STATE, TASK, ROUNDS, BASIS, DATA, DEVICE), locals())
    purpose = stated(code, given, noise, p)
    source = source_for_task(circuit, purpose, warn_of_assumption)
    if purpose.means_round(source.purpose):
        taken = take_round(source, purpose, given.data).valid(warn_of_assumption)
        return memory_circuit(taken, given.rounds, given.basis, _rate(p, taken.noise))
    refuse_memory_options(given)
    block = block_of(source, purpose, given.data, warn_of_assumption)
    block.valid(warn_of_assumption)
    return noisy.noisy_circuit(block.circuit, block.problem, _rate(p, block.noise), block.noise)


class _Experiment:
    def __init__(self, arguments: Mapping[str, Any]) -> None:
        given = checked((MAX_QUBITS, DECODER, DATA, DEVICE), arguments)
        purpose = stated(arguments["code"], given, arguments["noise"])
        circuits = arguments["zero"], arguments.get("plus"), arguments.get("bell")
        setup = set_up(*circuits, purpose, given, warn_of_assumption)
        self._experiment, self._noise = setup.experiment, setup.noise

    def circuit(self, *, p: float = 0.0) -> stim.Circuit:
        """The observables are the k logical qubits, then the three syndromes.

        The detectors pre-select. With p > 0 the syndromes are detectors too, tagged `syndrome`, for sinter.
        """
        return self._experiment.circuit(_rate(p, self._noise), self._noise)

    def sample(
        self,
        *,
        p: float = P.default,
        shots: int | None = None,
        errors: int | None = None,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """Simulate shots and class them: a row for each class, then the rates of the accepted shots."""
        given = checked((*SHOT_LIMITS, SAMPLE_SEED), locals())
        limits = stopping_at(given.shots, given.errors)
        tally = self._experiment.sample(_rate(p, self._noise), self._noise, limits, given.seed)
        if note := unsampled_note(
            None if self._noise.is_calibrated else p, tally.acceptance, tally.computed_acceptance
        ):
            warnings.warn(note, stacklevel=2)
        return _classes(tally).assign(noise=str(self._noise))

    def classify(self, results: Any, *, export: CircuitLike | None = None) -> pd.DataFrame:
        """The same for a machine's shots of `circuit`, or of an earlier `export` of it, a file or a circuit.

        They are a 0/1 array with a row for each shot. InputError if they cannot be of that circuit.
        """
        experiment = self._experiment
        circuit = experiment.circuit() if export is None else source_of(export).circuit
        return _classes(classify(circuit, experiment.code, experiment.decoder, results_of(results)))

    def fit_p(self, preselected: float, *, seed: int | None = None) -> float:
        """The p at which this share of the shots is pre-selected."""
        return self._experiment.fit_p(
            NUMBER.check("preselected", preselected), self._noise, SAMPLE_SEED.check(seed)
        )


class SteaneExperiment(_Experiment):
    """Prepare zero, correct it by two one-bit teleportations through a plus and a zero block, and measure.

    Without `plus`, a self-dual code uses `zero` with X and Z exchanged. The code, noise and device are the
    circuits' own unless they are given. Qubits are reused only as far as `max_qubits` or the device demands.

    >>> import ftsearch
    >>> experiment = SteaneExperiment(ftsearch.best(code="steane").circuit, "steane")
    >>> int(experiment.sample(p=0, shots=100).loc["clean", "count"])
    100
    """

    def __init__(
        self,
        zero: CircuitLike,
        code: CodeLike | None = None,
        *,
        plus: CircuitLike | None = None,
        max_qubits: int | None = None,
        noise: Mapping[str, float] | None = None,
        decoder: Decoder = DECODER.default,
        data: Data | None = None,
        device: DeviceLike = None,
    ) -> None:
        super().__init__(locals())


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
        code: CodeLike | None = None,
        *,
        bell: CircuitLike,
        max_qubits: int | None = None,
        noise: Mapping[str, float] | None = None,
        decoder: Decoder = DECODER.default,
        data: Data | None = None,
        device: DeviceLike = None,
    ) -> None:
        super().__init__(locals())


def _rate(p: object, model: Noise) -> float:
    return rates_of([p] if is_stated(p) else p, model)[0]


def _row(result: Simulation) -> dict[str, object]:
    row: dict[str, object] = {
        "p": result.p,
        "shots": result.acceptance.shots,
        "accepted": result.acceptance.count,
    }
    row["errors"] = result.logical_error.count
    for name in ("acceptance", "heralded", "logical_error", "failure", "cross_error", "cross_heralded"):
        rate: Rate | None = getattr(result, name)
        row |= rate_columns(name, rate.with_interval if rate else (math.nan,) * 3)
    return row | {name: getattr(result, name) for name in ("x_weights", "z_weights", "computed_acceptance")}


def _classes(tally: Tally) -> pd.DataFrame:
    rows = {name: rate.to_json() for name, rate in tally.rates().items()}
    return pd.DataFrame.from_dict(rows, orient="index")
