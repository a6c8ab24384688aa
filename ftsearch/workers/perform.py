"""One trial: synthesize, verify, and make a row. It needs no file of the run, so any node can do it."""

import contextlib
import os
import socket
import time
import traceback
from collections.abc import Callable
from dataclasses import replace

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import stim_text, to_network
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import verify
from ftsearch.noise.coefficient import cross_term, error_term
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis import pipeline
from ftsearch.workers.checkpointing import Checkpointer

REASON_LENGTH = 2000


def run_trial(
    trial: Trial, should_stop: Callable[[], bool] = lambda: False, keep: Callable[[Row], None] | None = None
) -> Row | None:
    """The trial's row, or None if it was stopped before it had a circuit. `keep` gets its checkpoints."""
    began = time.perf_counter()

    def timed(row: Row) -> Row:
        return replace(
            row, seconds=time.perf_counter() - began, worker=f"{socket.gethostname()}:{os.getpid()}"
        )

    def hand_in(network: Network) -> None:
        if keep is None:
            return
        outcome = pipeline.Outcome(network, None, None, None, 0, interrupted=True)
        with contextlib.suppress(SynthesisError):
            if (row := _judge(trial, outcome)).ok:
                keep(timed(replace(row, moves=None)))

    try:
        row = _judge(trial, _synthesize(trial, should_stop, hand_in))
    except SynthesisError as error:
        if should_stop():
            return None
        row = trial.row(Status.NO_CIRCUIT, reason=str(error))
    except Exception:
        row = trial.row(Status.ERROR, reason=traceback.format_exc().strip()[-REASON_LENGTH:])
    return timed(row)


def _synthesize(
    trial: Trial, should_stop: Callable[[], bool], hand_in: Callable[[Network], None]
) -> pipeline.Outcome:
    parent = to_network(stim.Circuit(trial.parent.circuit), trial.problem.code.n) if trial.parent else None
    checkpointer = Checkpointer(hand_in, parent)

    def watch(network: Network | None) -> bool:
        if should_stop():
            return True
        checkpointer.offer(network)
        return False

    return pipeline.synthesize(trial.problem, trial.goal, trial.settings, trial.seed, parent, watch)


def _judge(trial: Trial, outcome: pipeline.Outcome) -> Row:
    problem, goal = trial.problem, trial.goal
    # The text is judged, not the network, so that "ok" is a statement about the very circuit that is stored.
    circuit = stim_text(outcome.network)
    verdict = verify(stim.Circuit(circuit), problem)
    if not verdict.fault_tolerant:
        return trial.row(Status.REJECTED, reason="the synthesized circuit failed verification")
    for name, count, cap in (("depth", verdict.depth, goal.max_depth), ("ops", verdict.ops, goal.max_ops)):
        if cap is not None and count > cap:
            raise SynthesisError(f"the circuit has {name} {count}, above the cap of {cap}")
    error, cross = (term(stim.Circuit(circuit), problem) for term in (error_term, cross_term))
    return trial.row(
        Status.OK,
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
