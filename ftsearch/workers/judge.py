"""Verifying a circuit, and making its row."""

from dataclasses import asdict, replace

import stim

from ftsearch.circuits.placement import placement_of
from ftsearch.errors import SynthesisError
from ftsearch.noise.figures import figures
from ftsearch.rounds.verify import verdict_of
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis.pipeline import Outcome
from ftsearch.synthesis.writing import written


def judge_outcome(trial: Trial, outcome: Outcome) -> Row:
    # The text is judged, not the network, so that "ok" is a statement about the very circuit that is stored.
    try:
        row = judge_text(trial, written(outcome.network, trial.problem, trial.goal))
    except SynthesisError as misfit:
        return trial.row(Status.NO_CIRCUIT, reason=str(misfit))
    if row.ok:
        row = replace(
            row,
            encoder_ops=outcome.encoder_ops,
            promoted_ops=outcome.promoted_ops,
            proved_optimal=outcome.proved_optimal,
            moves=outcome.moves,
        )
    return replace(row, interrupted=outcome.interrupted) if row.size else row


def judge_text(trial: Trial, text: str) -> Row:
    """The row of a circuit that fits the machine."""
    problem, goal, circuit = trial.problem, trial.goal, stim.Circuit(text)
    verdict = verdict_of(circuit, problem)
    if verdict.status == "unproved":
        return trial.row(Status.NO_CIRCUIT, reason="its round was too large to verify: lower --distance")
    if not verdict.fault_tolerant:
        return trial.row(Status.REJECTED, reason="the synthesized circuit failed verification")
    if goal.excess(verdict.ops, verdict.depth):
        return trial.row(
            Status.OVER_CAP,
            reason=f"its best circuit has {verdict.ops} ops at depth {verdict.depth}",
            nearest_ops=verdict.ops,
            nearest_depth=verdict.depth,
            nearest_circuit=text,
        )
    return trial.row(
        Status.OK,
        placement=(placement_of(text) or list(range(verdict.qubits))) if goal.device else None,
        circuit=text,
        ops=verdict.ops,
        cnots=verdict.cnots,
        measurements=verdict.measurements,
        depth=verdict.depth,
        qubits=verdict.qubits,
        **asdict(figures(circuit, problem, goal.noise)),
    )
