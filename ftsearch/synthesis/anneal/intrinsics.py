"""Single machine operations that numba does not offer, and the random numbers."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ftsearch.jit import subkernel

Record = Any
"""One element of a structured array, as a kernel sees it."""

LANES = 16
"""How many words `equal_lanes` compares at once."""


def record(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    """A type of record. One that lies inside another costs a kernel nothing to reach."""
    return np.dtype(list(fields), align=True)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def _copy_words(_typing: Any, into: Any, _at: Any, source: Any, _start: Any, _count: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        destination = _address(context, builder, into, args[0], args[1])
        cgutils.raw_memmove(builder, destination, _address(context, builder, source, *args[2:4]), args[4], 8)

    return numba.void(into, numba.int64, source, numba.int64, numba.int64), emit


@intrinsic
def _equal_lanes(_typing: Any, array: Any, _start: Any, _word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(64), LANES)
        pointer = builder.bitcast(_address(context, builder, array, *args[:2]), vector.as_pointer())
        first = builder.insert_element(vector(ir.Undefined), args[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        equal = builder.icmp_unsigned("==", builder.load(pointer, align=8), wanted)
        return builder.zext(builder.bitcast(equal, ir.IntType(LANES)), ir.IntType(64))

    return numba.int64(array, numba.int64, numba.int64), emit


@intrinsic
def _word_at(_typing: Any, _address: Any, _index: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(builder.gep(builder.inttoptr(args[0], ir.IntType(64).as_pointer()), [args[1]]))

    return numba.int64(numba.int64, numba.int64), emit


signed: Callable[[Any], int] = cast(Any, np.int64)
"""Widens a number to int64. numba would make a float of a variable that is now signed and now unsigned."""

copy_words: Callable[[Any, int, Any, int, int], None] = cast(Any, _copy_words)
"""copy_words(into, at, source, start, count) on int64 arrays, indexed as if flat. They may overlap."""

equal_lanes: Callable[[Any, int, int], int] = cast(Any, _equal_lanes)
"""equal_lanes(array, start, word) has bit i set where the flat array's element start + i equals the word."""

word_at: Callable[[int, int], int] = cast(Any, _word_at)
"""word_at(address, index) reads an int64 array that a record knows by its address."""


@subkernel
def scramble(word: int) -> Any:
    """Spread a word's bits over the high end of a uint64."""
    return np.uint64(word) * np.uint64(0x9E3779B97F4A7C15)


@subkernel
def random_word(source: Record) -> Any:
    """SplitMix64, on the record's `random` field."""
    source.random += np.uint64(0x9E3779B97F4A7C15)
    word = source.random
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(word ^ word >> np.uint64(31))


@subkernel
def random_below(source: Record, bound: int) -> int:
    return (random_word(source) & 0x7FFFFFFF) * bound >> 31


@subkernel
def random_unit(source: Record) -> float:
    """Uniform on (0, 1]."""
    return ((random_word(source) & 2**53 - 1) + 1) * 2.0**-53


@subkernel
def without_lowest(bits: int) -> int:
    return signed(np.uint64(bits) & np.uint64(bits) - np.uint64(1))
