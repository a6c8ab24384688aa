"""Driving a sweep from a child process.

Ray allows one session to a process and reads its settings once, on import. A process of its own lets the
caller search from several threads, or beside a Ray of theirs, and leaves their environment alone.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, Any, cast

from ftsearch.errors import BreakdownError, FtsearchError
from ftsearch.steering.run import Budget, Run
from ftsearch.workers.driver import Ending, Observer, sweep
from ftsearch.workers.signals import caught_signals
from ftsearch.workers.standings import Standings

UPDATE_SECONDS = 0.5

# What a library prints goes to standard error, clear of the pickles.
BOOTSTRAP = """
import os, sys
output = os.dup(1)
os.dup2(2, 1)
sys.path[:] = sys.argv[1:]
from ftsearch.workers.driver_process import serve
serve(output)
"""


def sweep_in_child(
    run: Run, folder: Path, budget: Budget, observer: Observer, workers: int | None, address: str | None
) -> Ending:
    """As `sweep`. The child stops when this process gets a signal, or dies."""
    command = [sys.executable, "-P", "-c", BOOTSTRAP, *map(os.path.abspath, sys.path)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        caught_signals() as signals,
        tempfile.TemporaryFile() as errors,
        # In a session of its own, it hears each Ctrl-C once: from here.
        subprocess.Popen(command, stderr=errors, start_new_session=True, **pipes) as child,
    ):
        orders, messages = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
        passed_on = 0
        with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
            pickle.dump((run, folder, budget, workers, address), orders)
            orders.flush()
            while True:
                kind, *values = pickle.load(messages)
                if kind == "error":
                    raise values[0]
                if kind == "end":
                    return Ending(values[0].standings, signals[0] if signals else values[0].signal)
                getattr(observer, kind)(*values)
                while passed_on < len(signals):
                    child.send_signal(signal.SIGINT)
                    passed_on += 1
        if signals:
            raise KeyboardInterrupt
        errors.seek(0)
        last_words = errors.read().decode(errors="replace").strip()[-1500:]
        raise BreakdownError(f"the search's process died; what it stored is intact, so resume. {last_words}")


class _Relay:
    """The child's observer."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._updated_at = 0.0

    def send(self, *message: object) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._pipe.write(pickle.dumps(message))
            self._pipe.flush()

    def note(self, message: str) -> None:
        self.send("note", message)

    def update(self, standings: Standings, seconds: float, running: int) -> None:
        if time.monotonic() - self._updated_at >= UPDATE_SECONDS:
            self._updated_at = time.monotonic()
            self.send("update", standings, seconds, running)


def serve(output: int) -> None:
    """The child's whole life."""
    run, folder, budget, workers, address = pickle.load(sys.stdin.buffer)
    over = threading.Event()

    def stop_if_orphaned() -> None:
        os.read(0, 1)
        if not over.is_set():
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=stop_if_orphaned, daemon=True).start()
    with contextlib.suppress(BrokenPipeError), os.fdopen(output, "wb") as pipe:
        relay = _Relay(pipe)
        try:
            message: tuple[str, object] = "end", sweep(run, folder, budget, relay, workers, address)
        except FtsearchError as error:
            message = "error", error
        over.set()
        relay.send(*message)
