"""Compiling kernels with numba, and the bit tricks that they share."""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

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


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    config.CACHE_DIR = str(folder or "")
    try:
        return cast(Function, numba.njit(cache=bool(folder), nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_choice


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. Leaving out its Python wrapper saves compile time."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))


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
