"""Where numba caches each kernel, so that many processes and nodes can share one folder.

numba numbers a function's files through an index, and two writers can take the same number: one then runs the
other's machine code. So each signature and processor has a folder of its own, with one entry in it.
"""

import contextlib
import functools
import gc
import hashlib
import inspect
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import filelock
import numba
from llvmlite import binding

WAIT_FOR_COMPILER_SECONDS = 600

_watcher: ContextVar[Callable[[bool], None]] = ContextVar("watcher", default=lambda _: None)
_waits = ContextVar("waits", default=True)
_config: Any = numba.config
_configuring = threading.Lock()


class BusyError(Exception):
    """Another process is compiling this kernel."""


def cache_root() -> Path:
    """The folder of compiled kernels."""
    if chosen := os.environ.get("FTSEARCH_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ftsearch"


@contextlib.contextmanager
def watching(watcher: Callable[[bool], None]) -> Iterator[None]:
    """`watcher` hears True before a kernel is compiled or waited for, and False after."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def ran_without_waiting(work: Callable[[], object]) -> bool:
    """Run `work`, but break off at a kernel that another process is compiling."""
    token = _waits.set(False)
    try:
        work()
    except BusyError:
        return False
    finally:
        _waits.reset(token)
    return True


def folder_of(function: Callable[..., Any]) -> Path:
    """Within the cache. Ask when the function is defined, as its file may be edited later."""
    source = Path(inspect.getfile(function))
    return Path(f"{source.parent.name}-{_sources(source.parent)}", f"{source.stem}.{function.__name__}")


def compiled(jit: Callable[..., Any], folder: Path, signature: tuple[Any, ...]) -> Any:
    """The dispatcher that `jit` makes, for this signature alone. A cache that fails costs only time."""
    dispatcher = None
    try:
        with _caching_in(cache_root() / f"{folder}-{_target(signature)}"):
            dispatcher = jit(cache=True)
        with _checked(Path(dispatcher.stats.cache_path)):
            dispatcher.compile(signature)
    except (OSError, RuntimeError) as error:
        warnings.warn(
            f"cannot cache the kernels ({getattr(error, 'strerror', 'no folder can be written')}), so every "
            "start compiles them: make room, or set FTSEARCH_CACHE_DIR",
            RuntimeWarning,
            stacklevel=1,
        )
    if not dispatcher or not dispatcher.signatures:
        with _watched():
            dispatcher = jit()
            dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


@contextlib.contextmanager
def _watched() -> Iterator[None]:
    _watcher.get()(True)
    # Frequent collections would take a tenth of the compiler's time.
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        _watcher.get()(False)


def _target(signature: tuple[Any, ...]) -> str:
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    choices = _config.CPU_NAME, _config.CPU_FEATURES, numba.__version__, sys.version
    return _digest(repr((signature, processor, choices)).encode())


@functools.cache
def _sources(package: Path) -> str:
    """numba misses an edit to a helper in another file, so this hashes all that a kernel may call."""
    shared = [Path(__file__).with_name(name).read_bytes() for name in ("jit.py", "linking.py")]
    own = (path.read_bytes() for path in sorted(package.glob("*.py")))
    return _digest(*shared, *(source for source in own if b"ftsearch.jit" in source))


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


@contextlib.contextmanager
def _caching_in(folder: Path) -> Iterator[None]:
    """With no other locator, as numba's next choice would be a folder that does not hash the sources."""
    with _configuring:
        users = _config.CACHE_DIR, _config.CACHE_LOCATOR_CLASSES
        _config.CACHE_DIR, _config.CACHE_LOCATOR_CLASSES = str(folder), "UserProvidedCacheLocator"
        try:
            yield
        finally:
            _config.CACHE_DIR, _config.CACHE_LOCATOR_CLASSES = users


@contextlib.contextmanager
def _checked(folder: Path) -> Iterator[None]:
    """numba runs a damaged file as it finds it. So files count only beside a seal, named by their hash."""

    def files() -> list[Path]:
        return sorted(folder.glob("*.nb[ic]"))

    def seal() -> Path:
        return folder / _digest(*map(Path.read_bytes, files()))

    with contextlib.ExitStack() as held:
        if not seal().exists():
            held.enter_context(_watched())
            _take_turn(folder, held)
        if seal().exists():
            yield
            return
        for path in files():
            path.unlink(missing_ok=True)
        yield
        seal().touch()


def _take_turn(folder: Path, held: contextlib.ExitStack) -> None:
    """The lock only saves work, so a disk that has none is no failure."""
    # The fallback is a file that would outlive a killed node, and hold up every later start.
    lock = filelock.FileLock(folder / "lock", fallback_to_soft=False)
    try:
        held.enter_context(lock.acquire(timeout=WAIT_FOR_COMPILER_SECONDS * _waits.get(), poll_interval=0.2))
    except filelock.Timeout:
        if not _waits.get():
            raise BusyError from None
    except (OSError, RuntimeError):
        pass
