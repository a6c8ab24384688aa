"""Compiling kernels with numba, and the bit tricks that they share."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from ftsearch import linking
from ftsearch.kernel_cache import compiled, folder_of

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A function that Python calls, with positional arguments. It is compiled when first called."""
    versions: dict[object, Callable[..., Any]] = {}
    folder = folder_of(function)
    jit = functools.partial(
        numba.njit, function, nogil=True, error_model="numpy", pipeline_class=linking.WholeProgram
    )

    @functools.cache
    def version(signature: tuple[Any, ...]) -> Callable[..., Any]:
        return compiled(jit, folder, signature)

    def version_for(*arguments: Any) -> Callable[..., Any]:
        kinds = _kind(arguments)
        if kinds not in versions:
            versions[kinds] = version(tuple(map(numba.typeof, arguments)))
        return versions[kinds]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return version_for(*arguments)(*arguments)

    cast(Any, call).version_for = version_for
    linking.link_into_callers(call, allocates=True)
    return cast(Function, call)


def load(kernel: Any, *arguments: Any) -> None:
    """Have a kernel ready for arguments like these, without running it."""
    kernel.version_for(*arguments)


def _kind(value: Any) -> object:
    """What decides a value's type in numba, whose `typeof` is too slow for every call."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return np.uint64 if isinstance(value, int) and value >= 2**63 else type(value)


def subkernel(function: Function) -> Function:
    """A function that only kernels call. It is compiled as a part of each, and can make no array."""
    linking.link_into_callers(function, allocates=False)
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
