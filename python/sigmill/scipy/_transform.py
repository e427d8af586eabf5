"""The one transform behind all of `fft`, and the checks of its arguments."""

from __future__ import annotations

import functools
import operator
import os
from collections.abc import Iterable
from numbers import Number
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from ._dense import as_floats

Kind = Literal["fft", "ifft", "rfft", "irfft", "hfft", "ihfft"]
Integers = int | Iterable[int] | None

_NORMS = {None: 0, "backward": 0, "ortho": 1, "forward": 2}
_MOST_POINTS = 1 << 31
_plan = functools.lru_cache(maxsize=16)(_core.Transform)


def _integers(values: Any, name: str) -> list[int]:
    listed: Any = [values] if isinstance(values, Number) else values
    try:
        return [operator.index(value) for value in listed]
    except TypeError:
        raise ValueError(f"{name} must be a scalar or iterable of integers") from None


def checked_axes(axes: Integers, rank: int) -> list[int]:
    if axes is None:
        return list(range(rank))
    given = _integers(axes, "axes")
    if not all(-rank <= axis < rank for axis in given):
        raise ValueError("axes exceeds dimensionality of input")
    chosen = [axis % rank for axis in given]
    if len(set(chosen)) < len(chosen):
        raise ValueError("all axes must be unique")
    return chosen


def _threads(workers: int | None) -> int:
    if workers is None:
        return 1
    if workers == 0:
        raise ValueError("workers must not be zero")
    cores = os.cpu_count() or 1
    if workers < -cores:
        raise ValueError(f"workers value out of range; got {workers}, must not be less than {-cores}")
    return workers if workers > 0 else workers + cores + 1


def _resized(x: Array, shape: tuple[int, ...]) -> Array:
    """Cut, or padded with zeros, at the end of each axis."""
    kept = x[tuple(map(slice, shape))]
    if kept.shape == shape:
        return kept
    padded = np.zeros(shape, x.dtype.char)
    padded[tuple(map(slice, kept.shape))] = kept
    return padded


def _shapes(
    kind: Kind, shape: tuple[int, ...], points: list[int] | None, axes: tuple[int, ...]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Of the signal, and of its spectrum."""
    signal = list(shape)
    if points is not None:
        for axis, count in zip(axes, points, strict=True):
            signal[axis] = count
    elif kind in ("irfft", "hfft"):
        signal[axes[-1]] = 2 * max(signal[axes[-1]] - 1, 0)
    sizes = [signal[axis] for axis in axes]
    if min(sizes) < 1:
        raise ValueError(f"invalid number of data points ({sizes}) specified")
    if max(sizes) > _MOST_POINTS:
        raise NotImplementedError("a transform has at most 2^31 points along an axis")
    spectrum = signal.copy()
    if kind not in ("fft", "ifft"):
        spectrum[axes[-1]] = signal[axes[-1]] // 2 + 1
    return tuple(signal), tuple(spectrum)


def _transform(
    kind: Kind,
    x: Array,
    points: list[int] | None,
    axes: tuple[int, ...],
    norm: str | None,
    workers: int | None,
    plan: None,
) -> Array:
    if plan is not None:
        raise NotImplementedError("Passing a precomputed plan is not supported; plans are kept from call to call")
    if norm not in _NORMS:
        raise ValueError(f'Invalid norm value {norm!r}, should be "backward", "ortho" or "forward"')
    threads = _threads(workers)
    x = as_floats(x)
    code = x.dtype.char
    from_real = kind in ("rfft", "ihfft")
    to_real = kind in ("irfft", "hfft")
    if from_real and code in "FD":
        raise TypeError("x must be a real sequence")
    signal, spectrum = _shapes(kind, x.shape, points, axes)
    if x.shape != (spectrum if to_real else signal):
        x = _resized(x, spectrum if to_real else signal)

    # A Hermitian signal's transform is the inverse real one of its conjugate, and the other way round.
    scaling = 2 - _NORMS[norm] if kind in ("hfft", "ihfft") else _NORMS[norm]
    wanted = code if from_real else code.upper()
    flags = x.flags
    is_fit = flags.aligned and x.dtype.isnative and (flags.forc or not any(step % x.itemsize for step in x.strides))
    is_copy = kind == "hfft" or code != wanted or not is_fit
    if is_copy:
        x = np.array(x, wanted, order="C")
    if kind == "hfft":
        np.conjugate(x, out=x)
    if to_real:
        out = np.empty(signal, code.lower())
    else:
        out = x if is_copy and not from_real else np.empty(spectrum, code.upper())
    _plan(signal, axes, from_real or to_real, code in "fF", scaling).run(x, out, to_real or kind == "ifft", threads)
    return np.conjugate(out, out=out) if kind == "ihfft" else out


def along_axis(
    kind: Kind, x: ArrayLike, n: int | None, axis: int, norm: str | None, workers: int | None, plan: None
) -> Array:
    x = np.asarray(x)
    if not -x.ndim <= axis < x.ndim:
        raise IndexError(f"axis {axis} is out of range for an array of {x.ndim} dimensions")
    return _transform(kind, x, None if n is None else [operator.index(n)], (axis % x.ndim,), norm, workers, plan)


def along_axes(
    kind: Kind, x: ArrayLike, s: Integers, axes: Integers, norm: str | None, workers: int | None, plan: None
) -> Array:
    x = np.asarray(x)
    chosen = checked_axes(axes, x.ndim)
    points = None if s is None else _integers(s, "shape")
    if points is not None:
        if axes is None and len(points) > x.ndim:
            raise ValueError("shape requires more axes than are present")
        if axes is None:
            chosen = chosen[x.ndim - len(points) :]
        if len(chosen) != len(points):
            raise ValueError("when given, axes and shape arguments have to be of the same length")
        points = [x.shape[axis] if count == -1 else count for axis, count in zip(chosen, points, strict=True)]
    if chosen:
        return _transform(kind, x, points, tuple(chosen), norm, workers, plan)
    if kind not in ("fft", "ifft"):
        raise ValueError("at least 1 axis must be transformed")
    return x


def smallest_product(least: int, primes: tuple[int, ...]) -> int:
    """The smallest number from `least` up that has no factors but 2 and these."""
    best = 1 << (least - 1).bit_length()
    odd = [1]
    for prime in primes:
        for product in odd:  # It grows as it is read.
            if product * prime < best:
                odd.append(product * prime)
    return min(product << (-(-least // product) - 1).bit_length() for product in odd)
