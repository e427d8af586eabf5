"""The linear filters of `ndimage`."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from ._dense import KERNEL_TYPES, Reach, axis_index, dense
from ._filtering import (
    Axes,
    Integers,
    Modes,
    Output,
    chosen_axes,
    fill,
    for_each_axis,
    output_for,
    reach_of,
    reaches_of,
)

# An axis, the windows along it, and their weights, or None for a mean.
_Pass = tuple[int, Reach, Array | None]
_RealFilter = Callable[[Array, Array, float, Array], Array]
_REAL = np.ones(1)


def _by_parts(real_filter: _RealFilter, array: Array, weights: Array, cval: complex, output: Output) -> Array:
    """`real_filter` takes an array, weights, a constant and an output, all real."""
    is_complex = array.dtype.kind == "c"
    out = output_for(output, array, is_complex or weights.dtype.kind == "c")
    if not is_complex and weights.dtype.kind != "c":
        return real_filter(array, weights, cval, out)  # type: ignore[arg-type]
    if not is_complex and np.iscomplexobj(cval):
        raise ValueError("Cannot provide a complex-valued cval when the input is real.")
    cval = complex(cval)
    if np.may_share_memory(array, out):
        array = array.copy()
    real_filter(array.real, weights.real, cval.real, out.real)
    if not is_complex:
        real_filter(array, weights.imag, cval.real, out.imag)
        return out
    real_filter(array.imag, weights.real, cval.imag, out.imag)
    if weights.dtype.kind == "c":
        spare = np.empty(array.shape, array.real.dtype.char)
        out.real -= real_filter(array.imag, weights.imag, cval.imag, spare)
        out.imag += real_filter(array.real, weights.imag, cval.real, spare)
    return out


def _in_passes(array: Array, passes: list[_Pass], cval: complex, output: Output) -> Array:
    if not passes:
        out = output_for(output, array)
        out[...] = array
        return out

    if output is None and array.dtype.char in KERNEL_TYPES and array.size and not isinstance(cval, complex):
        out = np.empty(array.shape, array.dtype.char)
        _core.filter_in_passes(dense(array), passes, float(cval), out)
        return out

    def real_filter(part: Array, _: Array, constant: float, out: Array) -> Array:
        return fill(out, part, lambda source, result: _core.filter_in_passes(source, passes, float(constant), result))

    return _by_parts(real_filter, array, _REAL, cval, output)


def _conjugate(weights: Array) -> Array:
    return weights.conj() if weights.dtype.kind == "c" else weights


def _flipped_origin(origin: int, size: int) -> int:
    return -origin - (size + 1) % 2


def _along(array: Array, weights: Array, axis: int, output: Output, mode: str, cval: complex, origin: int) -> Array:
    def real_filter(part: Array, taps: Array, constant: float, out: Array) -> Array:
        if taps.ndim != 1 or taps.size == 0:
            raise RuntimeError("no filter weights given")
        where = axis_index(axis, array.ndim), reach_of(taps.size, origin, mode)
        return _in_passes(part, [(*where, np.array(taps, "d"))], constant, out)

    return _by_parts(real_filter, array, weights, cval, output)


def correlate1d(
    input: ArrayLike,
    weights: ArrayLike,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: int = 0,
) -> Array:
    """Correlates the lines along one axis with the weights, or their conjugates."""
    return _along(np.asarray(input), _conjugate(np.asarray(weights)), axis, output, mode, cval, origin)


def convolve1d(
    input: ArrayLike,
    weights: ArrayLike,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: int = 0,
) -> Array:
    """Convolves the lines along one axis with the weights."""
    taps = np.asarray(weights)[::-1]
    return _along(np.asarray(input), taps, axis, output, mode, cval, _flipped_origin(origin, len(taps)))


def _everywhere(array: Array, weights: Array, output: Output, reaches: list[Reach], cval: complex) -> Array:
    def real_filter(part: Array, taps: Array, constant: float, out: Array) -> Array:
        taps = np.array(taps, "d", order="C")
        return fill(
            out, part, lambda source, result: _core.correlate(source, reaches, float(constant), taps, result, False)
        )

    return _by_parts(real_filter, array, weights, cval, output)


def correlate(
    input: ArrayLike,
    weights: ArrayLike,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """Correlates an array with weights of the same rank, or their conjugates."""
    array, taps = np.asarray(input), np.asarray(weights)
    reaches = reaches_of(taps.shape, "weights", chosen_axes(axes, array.ndim), array.ndim, origin, mode)
    return _everywhere(array, _conjugate(taps), output, reaches, cval)


def convolve(
    input: ArrayLike,
    weights: ArrayLike,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """Convolves an array with weights of the same rank."""
    array, taps = np.asarray(input), np.asarray(weights)
    reaches = reaches_of(taps.shape, "weights", chosen_axes(axes, array.ndim), array.ndim, origin, mode)
    flipped = [(size, size - 1 - before, extension) for size, before, extension in reaches]
    return _everywhere(array, np.flip(taps), output, flipped, cval)


@functools.lru_cache(maxsize=16, typed=True)
def _gaussian_weights(sigma: float, order: int, radius: int) -> Array:
    """A derivative of the bell is the bell times a polynomial p, and the next one's is p' - p x / sigma²."""
    if order < 0:
        raise ValueError("order must be non-negative")
    x = np.arange(radius, -radius - 1, -1)
    variance = sigma * sigma
    bell: Array = np.exp(-0.5 / variance * x**2)
    bell /= bell.sum()
    polynomial = np.ones(1)
    for degree in range(order):
        derivative = np.append(polynomial[1:] * np.arange(1, degree + 1), [0, 0])
        polynomial = derivative + np.append(0, polynomial) * (-1 / variance)
    return bell * sum(factor * x.astype("d") ** power for power, factor in enumerate(polynomial)) if order else bell


def _gaussian_pass(axis: int, sigma: float, order: int, mode: str, truncate: float, radius: int | None) -> _Pass:
    radius = int(truncate * float(sigma) + 0.5) if radius is None else radius
    if not isinstance(radius, int | numbers.Integral) or radius < 0:
        raise ValueError("Radius must be a nonnegative integer.")
    weights = _gaussian_weights(sigma if isinstance(sigma, np.floating) else float(sigma), int(order), int(radius))
    return axis, reach_of(weights.size, 0, mode), weights


def gaussian_filter1d(
    input: ArrayLike,
    sigma: float,
    axis: int = -1,
    order: int = 0,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    truncate: float = 4.0,
    *,
    radius: int | None = None,
) -> Array:
    """A Gaussian, or its derivative of that order, along one axis."""
    array = np.asarray(input)
    return _in_passes(
        array, [_gaussian_pass(axis_index(axis, array.ndim), sigma, order, mode, truncate, radius)], cval, output
    )


def gaussian_filter(
    input: ArrayLike,
    sigma: float | Sequence[float],
    order: Integers = 0,
    output: Output = None,
    mode: Modes = "reflect",
    cval: complex = 0.0,
    truncate: float = 4.0,
    *,
    radius: Integers | None = None,
    axes: Axes = None,
) -> Array:
    """A Gaussian, or its derivatives, along each axis in turn. Each pass's result has the output's type."""
    array = np.asarray(input)
    chosen = chosen_axes(axes, array.ndim)
    settings = zip(chosen, *(for_each_axis(value, len(chosen)) for value in (sigma, order, mode, radius)), strict=True)
    passes = [
        _gaussian_pass(axis, width, degree, border, truncate, reach)
        for axis, width, degree, border, reach in settings
        if width > 1e-15
    ]
    return _in_passes(array, passes, cval, output)


def uniform_filter1d(
    input: ArrayLike,
    size: int,
    axis: int = -1,
    output: Output = None,
    mode: str = "reflect",
    cval: complex = 0.0,
    origin: int = 0,
) -> Array:
    """The mean of `size` samples along one axis."""
    array = np.asarray(input)
    axis = axis_index(axis, array.ndim)
    if size < 1:
        raise RuntimeError("incorrect filter size")
    return _in_passes(array, [(axis, reach_of(size, origin, mode), None)], cval, output)


def uniform_filter(
    input: ArrayLike,
    size: Integers = 3,
    output: Output = None,
    mode: Modes = "reflect",
    cval: complex = 0.0,
    origin: Integers = 0,
    *,
    axes: Axes = None,
) -> Array:
    """The mean along each axis in turn. Each pass's result has the output's type."""
    array = np.asarray(input)
    chosen = chosen_axes(axes, array.ndim)
    settings = zip(chosen, *(for_each_axis(value, len(chosen)) for value in (size, origin, mode)), strict=True)
    passes: list[_Pass] = [
        (axis, reach_of(int(side), shift, border), None) for axis, side, shift, border in settings if side > 1
    ]
    return _in_passes(array, passes, cval, output)
