"""One trial: synthesize, verify, and make a row. It needs no file of the run, so any node can do it."""

import os
import socket
import time
import traceback
from collections.abc import Callable
from dataclasses import replace

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.placement import placement_of
from ftsearch.circuits.stim_format import to_network
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.noise.acceptance import computed_acceptance
from ftsearch.noise.coefficient import cross_term, error_term
from ftsearch.noise.model import NO_IDLE
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.walk import OverCap, Unfinished, Walk
from ftsearch.synthesis.writing import written
from ftsearch.workers.checkpointing import FIRST_SECONDS, Checkpointer

REASON_LENGTH = 2000


def run_trial(
    trial: Trial,
    should_stop: Callable[[], bool] = lambda: False,
    keep: Callable[[Row], None] = lambda _: None,
) -> Row | None:
    """The trial's row, or None if it stopped with nothing to keep. `keep` gets its checkpoints."""
    began = time.perf_counter()

    def timed(row: Row) -> Row:
        return replace(
            row, seconds=time.perf_counter() - began, worker=f"{socket.gethostname()}:{os.getpid()}"
        )

    def judge(network: Network) -> Row | None:
        row = _judge(trial, pipeline.Outcome(network, interrupted=True))
        return row if row.ok else None

    def watch(network: Network | None) -> bool:
        if should_stop():
            return True
        checkpointer.offer(network)
        return False

    def is_worth_continuing() -> bool:
        is_part = trial.settings.until < 1 or (trial.parent is not None and trial.parent.is_walk)
        return is_part or time.perf_counter() - began >= FIRST_SECONDS

    try:
        parent = _read_parent(trial)
        blank = trial.row(Status.PAUSED, interrupted=True)
        checkpointer = Checkpointer(lambda row: keep(timed(row)), judge, blank, parent)
        problem, goal, settings, seed = trial.problem, trial.goal, trial.settings, trial.seed
        outcome = pipeline.synthesize(problem, goal, settings, seed, parent, watch, checkpointer.offer_walk)
        row = _judge(trial, outcome)
        if row.ok and outcome.walk and is_worth_continuing():
            row = replace(row, walk=outcome.walk.to_text())
    except OverCap as miss:
        row = _judge(trial, pipeline.Outcome(miss.nearest))
    except Unfinished as stop:
        row = checkpointer.row
        if stop.nearest and stop.interrupted and not row.ok:
            row = _judge(trial, pipeline.Outcome(stop.nearest, interrupted=True))
        if is_worth_continuing():
            status = Status.OK if row.ok else Status.PAUSED
            row = replace(row, status=str(status), walk=stop.walk.to_text(), interrupted=stop.interrupted)
        elif not row.size:
            return None
    except SynthesisError as error:
        if should_stop():
            return None
        row = trial.row(Status.NO_CIRCUIT, reason=str(error))
    except Exception:
        row = trial.row(Status.ERROR, reason=traceback.format_exc().strip()[-REASON_LENGTH:])
    return timed(row)


def _read_parent(trial: Trial) -> Network | Walk | None:
    if not (parent := trial.parent):
        return None
    if parent.is_walk:
        return Walk.from_text(parent.text)
    return to_network(stim.Circuit(parent.text), trial.problem.n)


def _judge(trial: Trial, outcome: pipeline.Outcome) -> Row:
    problem, goal = trial.problem, trial.goal
    # The text is judged, not the network, so that "ok" is a statement about the very circuit that is stored.
    try:
        circuit = written(outcome.network, problem, goal)
    except SynthesisError as misfit:
        return trial.row(Status.NO_CIRCUIT, reason=str(misfit))
    verdict = verify(stim.Circuit(circuit), problem)
    if not verdict.fault_tolerant:
        return trial.row(Status.REJECTED, reason="the synthesized circuit failed verification")
    if goal.excess(verdict.ops, verdict.depth):
        return trial.row(
            Status.OVER_CAP,
            reason=f"its best circuit has {verdict.ops} ops at depth {verdict.depth}",
            nearest_ops=verdict.ops,
            nearest_depth=verdict.depth,
            nearest_circuit=circuit,
            interrupted=outcome.interrupted,
        )
    error, cross = (term(stim.Circuit(circuit), problem) for term in (error_term, cross_term))
    noisy = (
        error
        if goal.noise == NO_IDLE or not error
        else error_term(stim.Circuit(circuit), problem, goal.noise)
    )
    return trial.row(
        Status.OK,
        noisy_coefficient=noisy and noisy.coefficient,
        noisy_order=noisy and noisy.order,
        acceptance=computed_acceptance(stim.Circuit(circuit), problem, goal.noise),
        placement=(placement_of(circuit) or list(range(verdict.qubits))) if goal.device else None,
        circuit=circuit,
        ops=verdict.ops,
        cnots=verdict.cnots,
        measurements=verdict.measurements,
        depth=verdict.depth,
        qubits=verdict.qubits,
        error_coefficient=error and error.coefficient,
        error_order=error and error.order,
        cross_coefficient=cross and cross.coefficient,
        cross_order=cross and cross.order,
        encoder_ops=outcome.encoder_ops,
        promoted_ops=outcome.promoted_ops,
        proved_optimal=outcome.proved_optimal,
        moves=outcome.moves,
        interrupted=outcome.interrupted,
    )
