"""What all kernels share: how they are compiled, their random numbers, and a prefetch."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
Word = Any
"""A machine integer. Mixing signed with unsigned ones gives a float in numba, hence the casts in the kernels."""

_Function = TypeVar("_Function", bound=Callable[..., Any])

u32: Callable[[Any], Word] = np.uint32
u64: Callable[[Any], Word] = np.uint64
i64: Callable[[Any], Word] = np.int64

GOLDEN = u64(0x9E3779B97F4A7C15)
LOW = u64(0xFFFFFFFF)
HALF = u64(32)


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the result on disk. A kernel allocates nothing, so it counts no references."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder for the cache is writable
        return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """For a part of a kernel. A call would copy each table's description, which costs more than most parts do."""
    return cast(_Function, numba.njit(error_model="numpy", _nrt=False, forceinline=True)(function))


def aligned_zeros(length: int) -> Array:
    """32-bit words that start on a cache line, so that no vector store straddles two."""
    spare = np.zeros(length + 16, np.uint32)
    return spare[-spare.ctypes.data % 64 // 4 :][:length]


@inlined
def mix(counter: Word) -> Word:
    """SplitMix64, for a counter that moves in steps of GOLDEN. No draw waits for another, so loops vectorise."""
    word = (counter ^ (counter >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> u64(27))) * u64(0x94D049BB133111EB)
    return word ^ (word >> u64(31))


@inlined
def draw(stream: Array) -> Word:
    stream[0] += GOLDEN
    return mix(stream[0])


@inlined
def uniform(stream: Array) -> float:
    """In [0, 1)."""
    return float(i64(draw(stream) >> u64(11))) * 2.0**-53


@inlined
def exponential(stream: Array) -> float:
    return float(-np.log(1.0 - uniform(stream)))


@inlined
def scale(word: Word, count: Word) -> Word:
    """The whole part of count * word / 2^64, for a count below 2^32. `word * count` is the fraction that is left."""
    count = u64(u32(count))
    return ((word >> HALF) * count + (((word & LOW) * count) >> HALF)) >> HALF


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of array[index], to be written soon."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (1, 3, 1))])
        return context.get_dummy_value()

    return numba.void(array, numba.uint64), emit
