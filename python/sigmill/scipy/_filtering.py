"""What the filters of `ndimage` share: their axes, borders, origins and outputs."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from .._types import Array
from ._dense import CONSTANT, KERNEL_TYPES, MIRROR, NEAREST, NO_REACH, REFLECT, WRAP, Reach, dense, is_dense

Output: TypeAlias = Array | DTypeLike | None
Axes: TypeAlias = int | Iterable[int] | None
Modes: TypeAlias = str | Sequence[str]
Integers: TypeAlias = int | Sequence[int]

_EXTENSIONS = {
    "mirror": MIRROR,
    "reflect": REFLECT,
    "grid-mirror": REFLECT,
    "nearest": NEAREST,
    "constant": CONSTANT,
    "grid-constant": CONSTANT,
    "wrap": WRAP,
    "grid-wrap": WRAP,
}


def is_sequence(value: object) -> bool:
    return value is not None and not isinstance(value, int | float | str) and np.iterable(value)


def for_each_axis(value: Any, count: int) -> list[Any]:
    values = list(value) if is_sequence(value) else [value] * count
    if len(values) != count:
        raise RuntimeError("sequence argument must have length equal to input rank")
    return values


def chosen_axes(axes: Axes, rank: int) -> Sequence[int]:
    if axes is None:
        return range(rank)
    listed: Any = [axes] if np.isscalar(axes) else axes
    if not is_sequence(listed):
        raise ValueError("axes must be an integer, iterable of integers, or None")
    given = [operator.index(axis) for axis in listed]
    for axis in given:
        if not -rank <= axis < rank:
            raise ValueError(f"specified axis: {axis} is out of range")
    chosen = [axis % rank for axis in given]
    if len(set(chosen)) < len(chosen):
        raise ValueError("axes must be unique")
    return chosen


def reach_of(size: int, origin: int, mode: str) -> Reach:
    before = size // 2 + operator.index(origin)
    if not 0 <= before < size:
        raise ValueError(
            f"invalid origin {origin} for a size of {size}, which allows {-(size // 2)} to {(size - 1) // 2}"
        )
    if not isinstance(mode, str) or mode not in _EXTENSIONS:
        raise RuntimeError("boundary mode not supported")
    return size, before, _EXTENSIONS[mode]


def reaches_of(
    shape: Sequence[int], name: str, axes: Sequence[int], rank: int, origin: Integers, mode: Modes
) -> list[Reach]:
    """For a window of that shape. As in SciPy, it lies along `axes` in rising order, however they are listed."""
    if len(shape) != len(axes) or min(shape, default=1) < 1:
        raise RuntimeError(f"{name}.ndim ({sum(size > 0 for size in shape)}) must match len(axes) ({len(axes)})")
    origins = for_each_axis(origin, len(axes))
    by_axis = dict(zip(axes if len(axes) < rank else range(rank), origins, strict=True))
    if not isinstance(mode, str) and is_sequence(mode):
        raise RuntimeError("A sequence of modes is not supported by a filter that is not separable")
    reaches = [NO_REACH] * rank
    for axis, size in zip(sorted(axes), shape, strict=True):
        reaches[axis] = reach_of(size, by_axis[axis], mode)  # type: ignore[arg-type]
    return reaches


def output_for(output: Output, array: Array, is_complex: bool = False) -> Array:
    if output is None:
        return np.empty(array.shape, np.promote_types(array.dtype, "F") if is_complex else array.dtype.char)
    if isinstance(output, type | np.dtype) and is_complex and np.dtype(output).kind != "c":
        warnings.warn("promoting specified output dtype to complex", stacklevel=4)
        output = np.promote_types(output, "F")
    out = np.empty(array.shape, output) if isinstance(output, type | np.dtype | str) else np.asarray(output)
    if out.shape != array.shape:
        raise RuntimeError("output shape not correct")
    if is_complex and out.dtype.kind != "c":
        raise RuntimeError("output must have complex dtype")
    if isinstance(output, str) and out.dtype.kind not in "iufc":
        raise RuntimeError("output must have numeric dtype")
    return out


def expect_kernel_types(*arrays: Array) -> None:
    for array in arrays:
        if array.dtype.char not in KERNEL_TYPES:
            raise RuntimeError(f"array type {array.dtype} not supported")


def fill(out: Array, source: Array, kernel: Callable[[Array, Array], None]) -> Array:
    """Calls `kernel(source, out)` with both in the form that it takes, and apart."""
    expect_kernel_types(source, out)
    if not out.flags.writeable:
        raise ValueError("output array is read-only")
    if out.size == 0:
        return out
    source = dense(source)
    if is_dense(out) and not np.may_share_memory(source, out):
        kernel(source, out)
    else:
        result = np.empty(out.shape, out.dtype.char)
        kernel(source, result)
        out[...] = result
    return out
