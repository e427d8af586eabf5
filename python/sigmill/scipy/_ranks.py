"""The rank filters of `ndimage`."""

from __future__ import annotations

import math
import operator
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from ._dense import CONSTANT, NO_REACH, Reach, axis_index
from ._filtering import (
    Axes,
    Integers,
    Modes,
    Output,
    chosen_axes,
    expect_kernel_types,
    fill,
    for_each_axis,
    output_for,
    reach_of,
    reaches_of,
)

# The windows, the samples of each that count (none for all), and the rank among those.
_Step = tuple[list[Reach], Array, int]
_WHOLE = np.empty(0, "B")


def _real(input: ArrayLike) -> Array:
    array = np.asarray(input)
    if array.dtype.kind == "c":
        raise TypeError("Complex type not supported")
    return array


def _ranked_form(array: Array, cval: float) -> tuple[Array, float, Callable[[Array], Array]]:
    """The array and the constant in a type that the kernels rank, in the same order, and the way back."""
    code = array.dtype.char
    if code == "d" or (code == "f" and not abs(cval) > 1e38 and (cval != cval or float(np.float32(cval)) == cval)):
        return array, cval, np.asarray
    if code in "?BbHh":
        lowest = -(1 << 8 * array.itemsize - 1) if code in "bh" else 0
        if (cval % 1 == 0 and 0 <= cval - lowest < 1 << 8 * array.itemsize and code != "?") or cval == 0:
            if code in "BH":
                return array, cval, np.asarray
            unsigned = "H" if code == "h" else "B"
            top_bit = np.array(-lowest, unsigned)
            return array.astype(unsigned) ^ top_bit, cval - lowest, lambda result: (result ^ top_bit).view(code)
    if code in "LlQq" and max(int(array.max()), -int(array.min()), abs(cval)) > 1 << 53:
        limits = np.iinfo(array.dtype)
        constant = np.array(int(min(max(cval, limits.min), limits.max)), code)
        levels, places = np.unique(np.append(array, constant), return_inverse=True)
        return places[:-1].reshape(array.shape).astype("d"), places[-1], lambda result: levels[result.astype("q")]
    return array.astype("d"), cval, np.asarray


def _run_step(values: Array, step: _Step, constant: float, out: Array) -> Array:
    reaches, marks, rank = step
    return fill(out, values, lambda source, to: _core.filter_by_rank(source, reaches, constant, marks, rank, to))


def _run(array: Array, steps: list[_Step], cval: float, output: Output) -> Array:
    out = output_for(output, array)
    if not steps or array.size == 0:
        out[...] = array
        return out
    if array.dtype.char == "e" and array.ndim == 1:  # SciPy takes this too.
        array = array.astype("f")
    else:
        expect_kernel_types(array, out)
    has_constant = any(size > 1 and extension == CONSTANT for reaches, _, _ in steps for size, _, extension in reaches)
    values, constant, restore = _ranked_form(array, cval if has_constant else 0)
    is_plain = restore is np.asarray and values.dtype.char == out.dtype.char
    for step in steps:
        result = out if is_plain and step is steps[-1] else np.empty(values.shape, values.dtype.char)
        values = _run_step(values, step, float(constant), result)
    if values is not out:
        with np.errstate(invalid="ignore"):
            out[...] = restore(values)
    return out


def _box_steps(array: Array, windows: list[tuple[int, Reach]], is_highest: bool) -> list[_Step]:
    """An extreme of a box is taken an axis at a time, or two where they are neighbours."""
    groups: list[dict[int, Reach]] = []
    for axis, reach in reversed(windows):
        if groups and list(groups[-1]) == [axis + 1] and math.prod(array.shape[axis + 2 :]) <= 16:
            groups[-1][axis] = reach
        else:
            groups.append({axis: reach})
    return [
        (
            [group.get(axis, NO_REACH) for axis in range(array.ndim)],
            _WHOLE,
            is_highest * (math.prod(reach[0] for reach in group.values()) - 1),
        )
        for group in groups
    ]


def _footprint_of(size: Integers | None, footprint: ArrayLike | None, count: int) -> tuple[list[int], Array]:
    if footprint is None:
        if size is None:
            raise RuntimeError("no footprint or filter size provided")
        return for_each_axis(size, count), _WHOLE
    if size is not None:
        warnings.warn("ignoring size because footprint is set", UserWarning, stacklevel=4)
    marks = np.array(footprint, bool, order="C")
    return list(marks.shape), _WHOLE if marks.size and marks.all() else marks.view("B")


def _extreme(
    is_highest: bool,
    input: ArrayLike,
    size: Integers | None,
    footprint: ArrayLike | None,
    output: Output,
    mode: Modes,
    cval: float,
    origin: Integers,
    axes: Axes,
) -> Array:
    array = _real(input)
    chosen = chosen_axes(axes, array.ndim)
    shape, marks = _footprint_of(size, footprint, len(chosen))
    if marks is _WHOLE:
        settings = zip(chosen, *(for_each_axis(value, len(chosen)) for value in (shape, origin, mode)), strict=True)
        windows = [(axis, reach_of(int(side), shift, border)) for axis, side, shift, border in settings if side > 1]
        return _run(array, _box_steps(array, windows, is_highest), cval, output)
    if not marks.any():
        raise ValueError("All-zero footprint is not supported.")
    reaches = reaches_of(shape, "footprint", chosen, array.ndim, origin, mode)
    return _run(array, [(reaches, marks, is_highest * (int(np.count_nonzero(marks)) - 1))], cval, output)


def _by_rank(
    rank_among: Callable[[int], int],
    input: ArrayLike,
    size: Integers | None,
    footprint: ArrayLike | None,
    output: Output,
    mode: Modes,
    cval: float,
    origin: Integers,
    axes: Axes,
) -> Array:
    array = _real(input)
    chosen = chosen_axes(axes, array.ndim)
    sides, marks = _footprint_of(size, footprint, len(chosen))
    shape = [operator.index(side) for side in sides]
    count = math.prod(shape) if marks is _WHOLE else int(np.count_nonzero(marks))
    rank = rank_among(count)
    is_separable = marks is _WHOLE and rank in (0, -1, -count, count - 1)
    reaches = reaches_of(shape, "footprint", chosen, array.ndim, origin, "wrap" if is_separable else mode)
    if not -count <= rank < count:
        raise RuntimeError("rank not within filter footprint size")
    if not is_separable:
        return _run(array, [(reaches, marks, rank % count)], cval, output)
    modes = dict(zip(chosen, for_each_axis(mode, len(chosen)), strict=True))
    windows = [
        (axis, reach_of(side, before - side // 2, modes[axis]))
        for axis, (side, before, _) in enumerate(reaches)
        if side > 1
    ]
    return _run(array, _box_steps(array, windows, rank % count > 0), cval, output)


def _extreme_along(
    is_highest: bool, input: ArrayLike, size: int, axis: int, output: Output, mode: str, cval: float, origin: int
) -> Array:
    array = _real(input)
    axis = axis_index(axis, array.ndim)
    if size < 1:
        raise RuntimeError("incorrect filter size")
    return _run(array, _box_steps(array, [(axis, reach_of(size, origin, mode))], is_highest), cval, output)


def minimum_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: float = 0.0,
    origin: int = 0,
) -> Array:
    """The least of `size` samples along one axis."""
    return _extreme_along(False, input, size, axis, output, mode, cval, origin)


def minimum_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: Modes = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The least sample of each window."""
    return _extreme(False, input, size, footprint, output, mode, cval, origin, axes)


def maximum_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: float = 0.0,
    origin: int = 0,
) -> Array:
    """The greatest of `size` samples along one axis."""
    return _extreme_along(True, input, size, axis, output, mode, cval, origin)


def maximum_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: Modes = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The greatest sample of each window."""
    return _extreme(True, input, size, footprint, output, mode, cval, origin, axes)


def median_filter(
    input: ArrayLike,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: Modes = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The median of each window; of an even count, the upper middle."""
    return _by_rank(lambda count: count // 2, input, size, footprint, output, mode, cval, origin, axes)


def rank_filter(
    input: ArrayLike,
    rank: int,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: Modes = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The sample of that rank in each window, where 0 is the least and -1 the greatest."""
    index = operator.index(rank)
    return _by_rank(lambda _: index, input, size, footprint, output, mode, cval, origin, axes)


def percentile_filter(
    input: ArrayLike,
    percentile: float,
    size: Integers | None = None,
    footprint: ArrayLike | None = None,
    output: Output = None,
    mode: Modes = "reflect",
    cval: float = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The sample at that percentile of each window. A negative one counts from 100."""
    share = percentile + 100.0 if percentile < 0 else percentile
    if not 0 <= share <= 100:
        raise RuntimeError("invalid percentile")
    return _by_rank(
        lambda count: min(int(float(count) * share / 100), count - 1),
        input,
        size,
        footprint,
        output,
        mode,
        cval,
        origin,
        axes,
    )
