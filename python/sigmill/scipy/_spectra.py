"""Welch's spectrum and the analytic signal."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from . import fft
from ._dense import as_floats, axis_index, dense, refuse_long_double
from ._windows import Window, weights_of

Detrend = str | Callable[[Array], Array] | Literal[False] | None
_BATCH_SAMPLES = 1 << 16


def _taper(window: Window | ArrayLike, nperseg: int | None, length: int) -> Array:
    if not isinstance(window, str | tuple):
        weights = np.asarray(window)
        if weights.ndim != 1:
            raise ValueError("window must be 1-D")
        if nperseg not in (None, len(weights)):
            raise ValueError(f"{nperseg=} does not equal len(win)={len(weights)}")
        if len(weights) > length:
            raise ValueError("window is longer than input signal")
        return weights
    nperseg = 256 if nperseg is None else int(nperseg)
    if nperseg < 1:
        raise ValueError(f"Parameter {nperseg=} is not a positive integer!")
    if nperseg > length:
        warnings.warn(
            f"{nperseg=} is greater than signal length max(len(x), len(y)) = {length}, using nperseg = {length}",
            stacklevel=3,
        )
    return weights_of(window, min(nperseg, length), True)


def _detrended(segments: Array, detrend: Detrend) -> Array:
    if callable(detrend):
        return np.apply_along_axis(detrend, -1, segments.copy())
    if not detrend:
        return segments
    centred: Array = segments - segments.mean(-1, keepdims=True)
    if detrend == "linear" and segments.shape[-1] > 1:
        ramp = np.linspace(-1, 1, segments.shape[-1])
        centred -= np.multiply.outer(centred @ ramp / (ramp @ ramp), ramp)
    return centred


def _periodograms(
    rows: Array, taper: Array, hop: int, points: int, detrend: Detrend, is_one_sided: bool
) -> Iterator[Array]:
    """Rows, segments and bins, for a few segments at a time."""
    segments = sliding_window_view(rows, len(taper), -1)[:, ::hop]
    batch = _BATCH_SAMPLES // (points * len(rows)) + 1
    for first in range(0, segments.shape[1], batch):
        spectra = (fft.rfft if is_one_sided else fft.fft)(
            _detrended(segments[:, first : first + batch], detrend) * taper, points
        )
        yield spectra.real**2 + spectra.imag**2


def _average_power(
    rows: Array, taper: Array, hop: int, points: int, detrend: Detrend, is_one_sided: bool, average: str
) -> Array:
    count = (rows.shape[1] - len(taper)) // hop + 1
    if average == "median" and count > 1:
        # The median of n squared normal magnitudes falls short of their mean by an alternating harmonic sum.
        terms = np.arange(1, count + count % 2)
        powers = np.concatenate(list(_periodograms(rows, taper, hop, points, detrend, is_one_sided)), 1)
        return np.median(powers, 1) / np.sum((-1.0) ** (terms + 1) / terms)  # type: ignore[no-any-return]
    if rows.dtype.kind == "c" or taper.dtype.kind == "c" or detrend not in ("constant", False, None):
        return sum(part.sum(1) for part in _periodograms(rows, taper, hop, points, detrend, is_one_sided)) / count  # type: ignore[no-any-return]
    power = np.empty((len(rows), points // 2 + 1))
    _core.mean_power(dense(rows), np.array(taper, "d"), hop, points, bool(detrend), power)
    return power if is_one_sided else np.hstack([power, power[:, (points - 1) // 2 : 0 : -1]])


def welch(
    x: ArrayLike,
    fs: float = 1.0,
    window: Window | ArrayLike = "hann_periodic",
    nperseg: int | None = None,
    noverlap: int | None = None,
    nfft: int | None = None,
    detrend: Detrend = "constant",
    return_onesided: bool = True,
    scaling: str = "density",
    axis: int = -1,
    average: str = "mean",
) -> tuple[Array, Array]:
    """The frequencies, and the power at each, averaged over tapered segments."""
    signal = np.asarray(x)
    if signal.size == 0:
        return np.empty(signal.shape), np.empty(signal.shape)
    refuse_long_double(signal)
    axis = axis_index(int(axis), signal.ndim)
    taper = _taper(window, nperseg, signal.shape[axis])
    nperseg = len(taper)
    nfft = nperseg if nfft is None else int(nfft)
    noverlap = nperseg // 2 if noverlap is None else int(noverlap)
    if nfft < nperseg:
        raise ValueError(f"{nfft=} must be greater than or equal to {nperseg=}!")
    if noverlap >= nperseg:
        raise ValueError(f"{noverlap=} must be less than {nperseg=}!")
    if scaling not in ("density", "spectrum"):
        raise ValueError(f"Parameter {scaling=} not in ('density', 'spectrum')!")
    if average not in ("mean", "median"):
        raise ValueError(f"Parameter {average=} must be 'median' or 'mean'!")
    if not callable(detrend) and detrend not in ("constant", "linear", False, None):
        raise ValueError(f"Parameter {detrend=} is not 'constant', 'linear', False or a function!")
    if not fs > 0:
        raise ValueError(f"Sampling frequency {fs=} must be positive!")

    is_one_sided = return_onesided and signal.dtype.kind != "c"
    lines = signal.swapaxes(axis, -1)
    rows = as_floats(lines.reshape(-1, lines.shape[-1]))
    power = _average_power(rows, taper, nperseg - noverlap, nfft, detrend, is_one_sided, average)
    power /= (
        fs * np.vdot(taper, taper.astype(np.result_type(taper, "d"))).real
        if scaling == "density"
        else abs(taper.sum()) ** 2
    )
    if is_one_sided:
        power[:, 1 : (nfft + 1) // 2] *= 2
    result = power.astype(np.result_type(signal, "F").char.lower()).reshape(*lines.shape[:-1], -1).swapaxes(axis, -1)
    return (np.fft.rfftfreq if is_one_sided else np.fft.fftfreq)(nfft, 1 / fs), result


def hilbert(x: ArrayLike, N: int | None = None, axis: int = -1) -> Array:
    """The analytic signal: `x`, with its Hilbert transform as the imaginary part."""
    signal = np.asarray(x)
    if signal.dtype.kind == "c":
        raise ValueError("x must be real.")
    points = signal.shape[axis] if N is None else N
    if points <= 0:
        raise ValueError("N must be positive.")
    spectrum = fft.rfft(signal.swapaxes(axis, -1), points)
    spectrum[..., 1 : (points + 1) // 2] *= 2
    return fft.ifft(spectrum, points).swapaxes(axis, -1)
