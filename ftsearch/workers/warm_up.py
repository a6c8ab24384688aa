"""Loading the kernels, and compiling them only once however many workers start together."""

import contextlib
import hashlib
from collections.abc import Callable

import filelock
from numba.core import event
from numba.core.registry import cpu_target

from ftsearch.circuits.network import Network
from ftsearch.codes.code import CSSCode
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import verify
from ftsearch.jit import cache_root
from ftsearch.noise.coefficient import error_term
from ftsearch.release import release
from ftsearch.synthesis import pipeline

WAIT_FOR_COMPILER_SECONDS = 600


class CompileListener(event.Listener):
    """Hears numba miss its cache. A look at the cache folder would be fooled by a half-filled one."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self.compiled = False

    def on_start(self, _event: event.Event) -> None:
        if not self.compiled:
            self.compiled = True
            self._announce()

    def on_end(self, _event: event.Event) -> None:
        pass


def load_kernels(announce: Callable[[], None]) -> bool:
    """Load the kernels of a trial at t <= 2. If any must be compiled, `announce` it and return True."""
    held = contextlib.ExitStack()

    def on_miss() -> None:
        announce()
        _compile_or_wait(held)

    listener = CompileListener(on_miss)
    with held, event.install_listener("numba:compile", listener):
        pipeline.warm_up()
        cat_state = Problem.create(CSSCode(4, (0b1111,), (0b1111,)), "zero", 1, "strict")
        verify(Network(4, (True, False, False, False), ((0, 1), (0, 2), (0, 3))), cat_state)
        repetition = Problem.create(CSSCode(3, (), (0b011, 0b110)), "zero", 1, "strict")
        error_term(Network(3, (False, False, False), ()), repetition)
    return listener.compiled


def _compile_or_wait(held: contextlib.ExitStack) -> None:
    """Take the cache's lock, or wait until its holder has filled the cache. Without one, just compile."""
    with contextlib.suppress(OSError, RuntimeError):
        # Other checkouts and other processors compile other kernels, so there is no use in waiting for them.
        processor = cpu_target.target_context.codegen().magic_tuple()
        name = hashlib.sha256(f"{release()} {processor}".encode()).hexdigest()[:16]
        # The fallback is a file that would outlive a killed node, and hold up every later start.
        lock = filelock.FileLock(cache_root() / f"compiling-{name}.lock", fallback_to_soft=False)
        try:
            held.enter_context(lock.acquire(timeout=0))
        except filelock.Timeout:
            with lock.acquire(timeout=WAIT_FOR_COMPILER_SECONDS, poll_interval=0.5):
                pass
