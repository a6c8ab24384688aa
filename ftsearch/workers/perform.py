"""One trial: synthesize, verify, and make a row. It needs no file of the run, so any node can do it."""

import os
import socket
import time
import traceback
from collections.abc import Callable
from dataclasses import replace

import stim

from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import to_network
from ftsearch.errors import SynthesisError
from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis import pipeline
from ftsearch.synthesis.walk import OverCap, Unfinished, Walk
from ftsearch.workers.checkpointing import FIRST_SECONDS, Checkpointer
from ftsearch.workers.judge import judge_outcome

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
        row = judge_outcome(trial, pipeline.Outcome(network, interrupted=True))
        return row if row.ok else None

    def watch(network: Network | None) -> bool:
        if should_stop():
            return True
        checkpointer.offer(network)
        return False

    def is_worth_continuing() -> bool:
        is_part = trial.parent is not None and trial.parent.is_walk
        return is_part or time.perf_counter() - began >= FIRST_SECONDS

    try:
        parent = _read_parent(trial)
        blank = trial.row(Status.PAUSED, interrupted=True)
        checkpointer = Checkpointer(lambda row: keep(timed(row)), judge, blank, parent)
        problem, goal, settings, seed = trial.problem, trial.goal, trial.settings, trial.seed
        outcome = pipeline.synthesize(
            problem, goal, settings, seed, parent, watch, checkpointer.offer_walk, trial.seconds
        )
        row = judge_outcome(trial, outcome)
        if row.ok and outcome.walk and is_worth_continuing():
            row = replace(row, walk=outcome.walk.to_text())
    except OverCap as miss:
        row = judge_outcome(trial, pipeline.Outcome(miss.nearest, interrupted=miss.interrupted))
    except Unfinished as stop:
        row = checkpointer.row
        if stop.nearest and stop.interrupted and not row.ok:
            row = judge_outcome(trial, pipeline.Outcome(stop.nearest, interrupted=True))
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
    return to_network(stim.Circuit(parent.text), trial.problem.n, trial.problem.has_inputs)
