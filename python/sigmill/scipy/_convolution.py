"""The convolutions of `signal`. All pick the quickest way themselves, unless `method="direct"` forbids the FFT."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from . import fft
from ._dense import CONSTANT, as_floats, dense, refuse_long_double
from ._transform import Integers, checked_axes

# Along each axis, the part of the full convolution that is kept.
_Kept = list[slice]
_MODES = "full", "same", "valid"
_DIRECT_TAPS = 64  # With no more, direct sums beat whole transforms.
_DIRECT_PRODUCTS = 1 << 17
_LIMB_BITS = 8


def _kept(first: Array, second: Array, mode: str, axes: Sequence[int]) -> _Kept:
    """Along the other axes the arrays are broadcast, which is a full convolution where one has a single sample."""
    excess = [first.shape[axis] - second.shape[axis] for axis in axes]
    if mode == "valid" and min(excess, default=0) < 0 < max(excess, default=0):
        raise ValueError("For 'valid' mode, one must be at least as large as the other in every dimension")
    kept = []
    for axis, (n, k) in enumerate(zip(first.shape, second.shape, strict=True)):
        full = n + k - 1 if axis in axes else max(n, k)
        count = n if mode == "same" else abs(n - k) + 1 if mode == "valid" and axis in axes else full
        kept.append(slice((full - count) // 2, (full - count) // 2 + count))
    return kept


def _by_kernel(first: Array, second: Array, kept: _Kept, dtype: str, direct: bool) -> Array:
    """For real arrays. The smaller one slides over the other."""
    array, kernel = (first, second) if first.size >= second.size else (second, first)
    reaches = [(size, size - 1 - part.start, CONSTANT) for size, part in zip(kernel.shape, kept, strict=True)]
    out = np.empty([part.stop - part.start for part in kept], dtype)
    if dtype in "fd":
        array = array.astype(dtype, copy=False)
    _core.correlate(dense(array), reaches, 0.0, np.array(np.flip(kernel), "d", order="C"), out, direct)
    return out


def _by_real_kernels(first: Array, second: Array, kept: _Kept, dtype: str, direct: bool) -> Array:
    if dtype in "fd":
        return _by_kernel(first, second, kept, dtype, direct)
    out = np.zeros([part.stop - part.start for part in kept], dtype)
    for i, a in enumerate([first.real, first.imag] if first.dtype.kind == "c" else [first]):
        for j, b in enumerate([second.real, second.imag] if second.dtype.kind == "c" else [second]):
            part = out.imag if i + j == 1 else out.real
            (np.subtract if i + j == 2 else np.add)(part, _by_kernel(a, b, kept, dtype.lower(), direct), out=part)
    return out


def _by_transforms(first: Array, second: Array, kept: _Kept, axes: Sequence[int], dtype: str) -> Array:
    # What wraps round may land on the results that are not kept.
    least = [max(kept[axis].stop, first.shape[axis] + second.shape[axis] - 1 - kept[axis].start) for axis in axes]
    sizes = [fft.next_fast_len(count, real=True) for count in least]
    forward, inverse = (fft.rfftn, fft.irfftn) if dtype in "fd" else (fft.fftn, fft.ifftn)
    spectra = [forward(array.astype(dtype, copy=False), sizes, axes) for array in (first, second)]
    return np.ascontiguousarray(inverse(spectra[0] * spectra[1], sizes, axes)[tuple(kept)])


def _of_floats(first: Array, second: Array, kept: _Kept, axes: Sequence[int], dtype: str) -> Array:
    smaller, larger = sorted((first, second), key=lambda array: array.size)
    spanned = [axis for axis, size in enumerate(smaller.shape) if size > 1]
    if all(axis in axes for axis in spanned):
        is_little = smaller.size <= _DIRECT_TAPS or smaller.size * larger.size <= _DIRECT_PRODUCTS
        # The kernel has overlap-save for lines and planes, which pays unless the two are of a size.
        is_planar = not spanned or (
            spanned[0] >= smaller.ndim - 2 and math.prod(larger.shape[-2:]) >= max(4 * smaller.size, 8192)
        )
        if is_little or (is_planar and np.isfinite(smaller).all()):
            return _by_real_kernels(first, second, kept, dtype, False)
    return _by_transforms(first, second, kept, axes, dtype)


def _of_integers(first: Array, second: Array, kept: _Kept, dtype: np.dtype[np.generic], direct: bool) -> Array:
    """Exact, and wrapped round as NumPy's integers are. Large numbers are convolved a byte at a time."""
    peaks = [max(int(array.max()), -int(array.min())) for array in (first, second)]
    taps = min(first.size, second.size)
    if peaks[0] * peaks[1] * math.sqrt(first.size * second.size) < 1 << 44 and not direct and taps > _DIRECT_TAPS:
        axes = [axis for axis in range(first.ndim) if min(first.shape[axis], second.shape[axis]) > 1]
        if axes:
            return np.rint(_of_floats(first, second, kept, axes, "d")).astype("q").astype(dtype)
    if peaks[0] * peaks[1] * taps < 1 << 53:
        return _by_kernel(first, second, kept, "q", True).astype(dtype)
    total = np.zeros([part.stop - part.start for part in kept], "Q")
    limbs = [
        [(array.astype("Q") >> np.uint64(shift)).astype("B") for shift in range(0, 64, _LIMB_BITS)]
        for array in (first, second)
    ]
    for i, a in enumerate(limbs[0]):
        for j, b in enumerate(limbs[1][: len(limbs[1]) - i]):
            total += _by_kernel(a, b, kept, "Q", True) << np.uint64((i + j) * _LIMB_BITS)
    return total.astype(dtype)


def _pair(in1: ArrayLike, in2: ArrayLike, names: str) -> tuple[Array, Array]:
    first, second = np.asarray(in1), np.asarray(in2)
    if first.ndim != second.ndim:
        raise ValueError(f"{names} should have the same dimensionality")
    return first, second


def fftconvolve(in1: ArrayLike, in2: ArrayLike, mode: str = "full", axes: Integers = None) -> Array:
    """Convolves two arrays along `axes`, in floats, and broadcasts them along the others."""
    first, second = _pair(in1, in2, "in1 and in2")
    if first.size == 0 or second.size == 0:
        return np.array([])
    if first.ndim == 0:
        return first * second
    chosen = checked_axes(axes, first.ndim)
    if not chosen:
        raise ValueError("when provided, axes cannot be empty")
    shared = [axis for axis in range(first.ndim) if min(first.shape[axis], second.shape[axis]) > 1]
    if any(axis not in chosen and first.shape[axis] != second.shape[axis] for axis in shared):
        raise ValueError(f"incompatible shapes for in1 and in2: {first.shape} and {second.shape}")
    if mode not in _MODES:
        raise ValueError("acceptable mode flags are 'valid', 'same', or 'full'")
    chosen = [axis for axis in shared if axis in chosen]
    kept = _kept(first, second, mode, chosen)
    if not chosen:
        return np.array((first * second)[tuple(kept)])
    first, second = as_floats(first), as_floats(second)
    return _of_floats(first, second, kept, chosen, np.promote_types(first.dtype, second.dtype).char)


def oaconvolve(in1: ArrayLike, in2: ArrayLike, mode: str = "full", axes: Integers = None) -> Array:
    """As `fftconvolve`, which itself works in blocks where one array is much the larger."""
    return fftconvolve(in1, in2, mode, axes)


def _convolve(first: Array, second: Array, mode: str, method: str) -> Array:
    if first.ndim == 0:
        return first * second
    if mode not in _MODES:
        raise ValueError("Acceptable mode flags are 'valid', 'same', or 'full'.")
    kept = _kept(first, second, mode, range(first.ndim))
    if method not in ("auto", "direct", "fft"):
        raise ValueError("Acceptable method flags are 'auto', 'direct', or 'fft'.")
    dtype = np.result_type(first, second)
    refuse_long_double(first, second)
    if dtype.kind not in "biufc":
        raise NotImplementedError(f"sigmill convolves numbers, and not {dtype}")
    if first.size == 0 or second.size == 0:
        raise ValueError("an array to convolve cannot be empty")
    if dtype.kind in "biu":
        return _of_integers(first, second, kept, dtype, method == "direct")
    precise = "f" if dtype.char == "e" else dtype.char
    axes = [axis for axis in range(first.ndim) if min(first.shape[axis], second.shape[axis]) > 1]
    if method == "direct" or not axes:
        return _by_real_kernels(first, second, kept, precise, True).astype(dtype, copy=False)
    return _of_floats(first, second, kept, axes, precise).astype(dtype, copy=False)


def convolve(in1: ArrayLike, in2: ArrayLike, mode: str = "full", method: str = "auto") -> Array:
    """Convolves two arrays of one rank, in their common type."""
    return _convolve(*_pair(in1, in2, "volume and kernel"), mode, method)


def correlate(in1: ArrayLike, in2: ArrayLike, mode: str = "full", method: str = "auto") -> Array:
    """Correlates two arrays of one rank, in their common type."""
    first, second = _pair(in1, in2, "in1 and in2")
    return _convolve(first, np.asarray(np.flip(second.conj() if second.dtype.kind == "c" else second)), mode, method)
