"""The child process that runs trials, one after another, for a `supervisor`.

It reads pickles from standard input: the bytes of a `(Work, Trial)` to run, or None to stop that trial.
It writes pickles to standard output: a `Pulse`, or an event.
"""

import os
import pickle
import queue
import threading
import time
from dataclasses import replace
from typing import NoReturn

from ftsearch.kernel_cache import watching
from ftsearch.steering.trial import Trial
from ftsearch.workers.events import Checkpoint, Compiling, Finished
from ftsearch.workers.supervisor import Pulse
from ftsearch.workers.work import Work

BEAT_SECONDS = 0.2


class _Server:
    def __init__(self, output: int) -> None:
        self._output = os.fdopen(output, "wb")
        self._orders: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
        self._sent_at = 0.0

    def serve(self) -> NoReturn:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            order, stop = self._orders.get()
            work, trial = pickle.loads(order)
            self._run(work, trial, stop)

    def _listen(self) -> NoReturn:
        stop = threading.Event()
        # Python aborts at exit if a thread is reading `sys.stdin`, and that would hide the real error.
        orders = os.fdopen(os.dup(0), "rb")
        try:
            while True:
                if (order := pickle.load(orders)) is None:
                    stop.set()
                else:
                    stop = threading.Event()
                    self._orders.put((order, stop))
        finally:
            # The input ends when the supervisor dies, however it dies.
            os._exit(0)

    def _run(self, work: Work, trial: Trial, stop: threading.Event) -> None:
        def should_stop() -> bool:
            if time.monotonic() - self._sent_at >= BEAT_SECONDS:
                self._send(Pulse.BEAT)
            return stop.is_set()

        compiling = 0.0

        def tell_of_compiling(busy: bool) -> None:
            nonlocal compiling
            compiling += -time.monotonic() if busy else time.monotonic()
            self._send(Compiling(trial.number, busy))

        with watching(tell_of_compiling):
            if work.warm_up:
                work.warm_up(trial)
            compiling = 0.0
            self._send(Pulse.BEGAN)
            row = work.perform(trial, should_stop, lambda row: self._send(Checkpoint(row)))
        # The loop learns from a row's seconds what such trials cost.
        if row and row.seconds:
            row = replace(row, seconds=row.seconds - compiling)
        self._send(Finished(trial.number, row))

    def _send(self, message: object) -> None:
        self._output.write(pickle.dumps(message))
        self._output.flush()
        self._sent_at = time.monotonic()


def serve(output: int) -> NoReturn:
    """Run trials until standard input ends, and report on the descriptor `output`."""
    _Server(output).serve()
