"""Single machine operations that numba does not offer, and the random numbers."""

import math
import mmap
from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from ftsearch.jit import lowest_bit, subkernel

Record = Any
"""One element of a structured array, as a kernel sees it."""


def record(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    """A type of record. One that lies inside another costs a kernel nothing to reach."""
    return np.dtype(list(fields), align=True)


def untouched(kind: np.dtype[np.void], count: int) -> NDArray[np.void]:
    """Zeroed records that take memory only where they are used. numpy would ask for huge pages."""
    return np.frombuffer(mmap.mmap(-1, kind.itemsize * count, mmap.MAP_PRIVATE), kind)


@intrinsic
def _word_at(_typing: Any, _address: Any, _index: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(builder.gep(builder.inttoptr(args[0], ir.IntType(64).as_pointer()), [args[1]]))

    return numba.int64(numba.int64, numba.int64), emit


@intrinsic
def _set_word(_typing: Any, _address: Any, _index: Any, _word: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], builder.gep(builder.inttoptr(args[0], ir.IntType(64).as_pointer()), [args[1]]))

    return numba.void(numba.int64, numba.int64, numba.int64), emit


index: Callable[[Any], int] = cast(Any, np.uint64)
"""Tells numba that a subscript is not negative, which saves it a test. Do no sums on the result."""

signed: Callable[[Any], int] = cast(Any, np.int64)
"""Widens a number to int64. numba would make a float of a variable that is now signed and now unsigned."""

word_at: Callable[[int, int], int] = cast(Any, _word_at)
"""word_at(address, index) reads an int64 array that a record knows by its address."""

set_word: Callable[[int, int, int], None] = cast(Any, _set_word)


@subkernel
def scramble(word: int) -> Any:
    """Spread a word's bits over the high end of a uint64."""
    return np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)


@subkernel
def _next_state(source: Record) -> Any:
    """A linear congruential generator on the record's `random` field. Only its high bits are good."""
    source.random = source.random * np.uint64(0xD1342543DE82EF95) + np.uint64(1)
    return source.random


@subkernel
def random_word(source: Record) -> Any:
    word = _next_state(source)
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(word ^ word >> np.uint64(31))


@subkernel
def random_below(source: Record, bound: int) -> int:
    return signed(_next_state(source) >> np.uint64(33)) * bound >> 31


@subkernel
def random_unit(source: Record) -> float:
    """Uniform on (0, 1]."""
    return (signed(_next_state(source) >> np.uint64(11)) + 1) * 2.0**-53


@subkernel
def random_exponential(source: Record) -> float:
    """Of mean about 1, with a density that halves in steps. That saves a logarithm."""
    return (lowest_bit(random_word(source)) + random_unit(source)) * math.log(2)


@subkernel
def without_lowest(bits: int) -> int:
    return signed(np.uint64(bits) & np.uint64(bits) - np.uint64(1))
