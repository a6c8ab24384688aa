"""Stand-in trials, which exercise the sweep without the cost of a search. Their circuits mean nothing.

As a script, this runs a sweep of them: python -m benchmarks.stand_ins FOLDER WORK [--address A] [--trials N].
"""

import argparse
import ctypes
import os
import pickle
import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ftsearch.steering.trial import Trial
from ftsearch.store.rows import Row, Status
from ftsearch.workers.events import Event, Finished

Stop = Callable[[], bool]
Keep = Callable[[Row], None]

DOOMED_NODE = "STAND_IN_DOOMED_NODE"
RELEASE_FILE = "STAND_IN_RELEASE_FILE"
_PAIRS = [f"{control} {target}" for control in range(40) for target in range(40) if control != target]


def instant(trial: Trial, *_: Any, interrupted: bool = False) -> Row:
    """A row about as large as one for the Golay code."""
    rng = random.Random(trial.seed)
    gates = rng.choices(_PAIRS, k=150)
    circuit = "\nTICK\n".join("CX " + " ".join(gates[layer::25]) for layer in range(25))
    counts = {"ops": rng.randint(140, 260), "depth": rng.randint(15, 40), "qubits": rng.randint(35, 60)}
    worker = f"stand-in:{os.getpid()}"
    return trial.row(
        Status.OK, circuit=circuit, interrupted=interrupted, seconds=0.1, worker=worker, **counts
    )


def brief(trial: Trial, *_: Any) -> Row:
    time.sleep(0.1)
    return instant(trial)


def endless_until_released(trial: Trial, _should_stop: Stop, keep: Keep) -> Row:
    """Hands in a checkpoint. It is `brief` once the file named by RELEASE_FILE exists."""
    keep(instant(trial, interrupted=True))
    while not os.path.exists(os.environ[RELEASE_FILE]):
        time.sleep(2)
    return brief(trial)


def endless(trial: Trial, should_stop: Stop, keep: Keep) -> Row:
    """Hands in a checkpoint, and then runs until it is stopped."""
    keep(instant(trial, interrupted=True))
    _wait(should_stop)
    return instant(trial, interrupted=True)


def stuck_on_doomed_node(trial: Trial, should_stop: Stop, keep: Keep) -> Row:
    """Never ends on a node with DOOMED_NODE set. There, trial 0 has a checkpoint and the others have none."""
    if DOOMED_NODE in os.environ:
        if trial.number == 0:
            keep(instant(trial, interrupted=True))
        _wait(should_stop)
    return brief(trial)


def mishaps(trial: Trial, should_stop: Stop, keep: Keep) -> Row | None:
    """Each of the first trials goes wrong in its own way."""
    match trial.number:
        case 0:
            os.abort()
        case 1:
            # This call keeps the interpreter's lock, so no thread of this process could end it.
            ctypes.PyDLL(None).sleep(600)
        case 2:
            _hoard = b"x" * (700 << 20)
            _wait(lambda: should_stop() and False)
        case 3:
            keep(instant(trial, interrupted=True))
            os._exit(3)
        case 4:
            return endless(trial, should_stop, keep)
        case 5:
            _wait(should_stop)
            return None
    print("what a library might print", flush=True)
    return instant(trial)


def _wait(should_stop: Stop) -> None:
    while not should_stop():
        time.sleep(0.05)


class InstantPool:
    """Takes the place of `Pool`, to leave the driver alone. It still pickles what would travel."""

    slots = 64
    can_queue = False

    def __init__(self, *_: Any) -> None:
        self._events: list[Event] = []

    def submit(self, trial: Trial) -> None:
        pickle.dumps((trial, trial.row(Status.CRASHED)))
        self._events.append(Finished(trial.number, pickle.loads(pickle.dumps(instant(trial)))))

    def collect(self, _timeout: float) -> list[Event]:
        events, self._events = self._events, []
        return events

    def stop_trials(self) -> None:
        pass

    def close(self) -> None:
        pass


def steane_run(strategy: str = "paper") -> Any:
    from ftsearch.codes.load import load_code
    from ftsearch.codes.problem import Problem
    from ftsearch.steering.run import Run
    from ftsearch.steering.strategy import load_strategy
    from ftsearch.synthesis.settings import Goal

    return Run((Problem.create(load_code("steane")),), Goal(), load_strategy(strategy))


class Silent:
    def note(self, _message: str) -> None:
        pass

    def update(self, *_: Any) -> None:
        pass


def drive_alone(folder: Path, seconds: float, strategy: str = "paper", observer: Any = None) -> None:
    """A driver with no workers. Give it a process of its own: the real pool is not put back."""
    from ftsearch.steering.run import Budget
    from ftsearch.workers import driver

    driver.Pool = InstantPool
    driver.sweep(steane_run(strategy), folder, Budget(seconds), observer or Silent())


def command(folder: Path, work: str, *options: str) -> list[str]:
    return [sys.executable, "-m", "benchmarks.stand_ins", str(folder), work, *options]


def main() -> int:
    from benchmarks import stand_ins  # by name, so that a worker can find these functions
    from ftsearch.report.progress import Progress
    from ftsearch.steering.run import Budget
    from ftsearch.workers.driver import sweep
    from ftsearch.workers.work import Work

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("work")
    parser.add_argument("--address")
    parser.add_argument("--trials", type=int)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    budget, work = Budget(1200, args.trials), Work(getattr(stand_ins, args.work))
    workers = args.workers or (None if args.address else 1)
    sweep(steane_run("grid"), args.folder, budget, Progress(budget), workers, args.address, work=work)
    return 0


if __name__ == "__main__":
    sys.exit(main())
