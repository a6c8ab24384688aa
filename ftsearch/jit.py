"""Compiling kernels with numba, and the bit tricks that they share."""

import contextlib
import functools
import hashlib
import os
import pickle
import uuid
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.extending import intrinsic

from ftsearch import linking

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_root() -> Path:
    """The folder of compiled kernels."""
    if chosen := os.environ.get("FTSEARCH_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ftsearch"


@functools.cache
def cache_folder(package: Path) -> Path | None:
    """Where the kernels of one package are cached, or None if nothing can be written.

    numba misses an edit to a helper in another file, so the name hashes every file of the package that
    imports this module. A kernel must therefore call only kernels of its own package and of this file.
    """
    digest = hashlib.sha256(Path(__file__).read_bytes() + numba.__version__.encode())
    digest.update(Path(linking.__file__).read_bytes())
    for path in sorted(package.glob("*.py")):
        source = path.read_bytes()
        if b"ftsearch.jit" in source:
            digest.update(source)
    try:
        folder = cache_root() / f"{package.name}-{digest.hexdigest()[:16]}"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


class _KernelFiles:
    """One file, with a checksum, for each signature and processor of a kernel.

    numba numbers its files through an index. Two nodes that compile at once can take the same number, and
    one then runs the other's machine code.
    """

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def load(self, key: object) -> object:
        """None if the file is absent or damaged, so that the kernel is compiled and saved again."""
        with contextlib.suppress(Exception):
            checksum, _, contents = self._path(key).read_bytes().partition(b"\n")
            if checksum.decode() == hashlib.sha256(contents).hexdigest():
                saved_key, compiled = pickle.loads(contents)
                return compiled if saved_key == key else None
        return None

    def save(self, key: object, compiled: object) -> None:
        contents = serialize.dumps((key, compiled))
        temporary = self._stem.with_name(f"{uuid.uuid4().hex}.tmp")
        try:
            temporary.write_bytes(hashlib.sha256(contents).hexdigest().encode() + b"\n" + contents)
            temporary.replace(self._path(key))
        finally:
            temporary.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        return Path(f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}")


class _KernelCache(caching.FunctionCache):
    """A cache whose failure costs only time."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        config: Any = numba.config
        users_choice, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = users_choice
        # If numba cannot write in `folder` it picks another, whose name would not hash the sources.
        stem = folder / Path(self.cache_path).name / self._impl.filename_base
        self._cache_file: Any = _KernelFiles(stem)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            warnings.warn(
                f"cannot cache the kernels in {cache_root()} ({error.strerror}), so every start compiles "
                "them: make room there, or set FTSEARCH_CACHE_DIR",
                RuntimeWarning,
                stacklevel=1,
            )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy", pipeline_class=linking.WholeProgram)(function)
    if folder := cache_folder(Path(function.__code__.co_filename).parent):
        with contextlib.suppress(OSError, RuntimeError):  # numba found nowhere to write
            compiled._cache = _KernelCache(function, folder)
    return cast(Function, compiled)


def subkernel(function: Function) -> Function:
    """A function that only kernels call. It is compiled as a part of each."""
    linking.link_into_callers(function)
    return function


@intrinsic
def _popcount(_typing: Any, _word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


@intrinsic
def _lowest_bit(_typing: Any, _word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), emit


popcount: Callable[[Any], int] = cast(Any, _popcount)
"""Inside a kernel: how many bits of a uint64 are set."""

lowest_bit: Callable[[Any], int] = cast(Any, _lowest_bit)
"""Inside a kernel: the index of the lowest set bit of a uint64, or 64 for zero."""
