"""A change of rate by a ratio of integers."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._types import Array
from ._dense import axis_index, dense, refuse_long_double
from ._windows import Window, weights_of

_BACKGROUNDS: dict[str, Callable[..., Array]] = {
    "maximum": np.max,
    "mean": np.mean,
    "median": np.median,
    "minimum": np.min,
}
_EXTENSIONS = ("constant", "wrap", "edge", "smooth", "symmetric", "reflect", "antisymmetric", "antireflect", "line")


@functools.lru_cache(maxsize=8)
def _sinc(ratio: int) -> Array:
    """Ten zero crossings to each side."""
    return np.sinc(np.arange(-10 * ratio, 10 * ratio + 1) / ratio)


def _extended(rows: Array, margin: int, padtype: str, cval: complex) -> Array:
    widths = (0, 0), (margin, margin)
    length = rows.shape[1]
    if padtype == "constant":
        return np.pad(rows, widths, constant_values=cval)
    if padtype == "antireflect":
        return np.pad(rows, widths, "reflect", reflect_type="odd")
    if padtype == "antisymmetric":
        padded: Array = np.pad(rows, widths, "symmetric")
        padded[:, np.arange(-margin, length + margin) // length % 2 == 1] *= -1
        return padded
    if padtype not in ("smooth", "line"):
        return np.pad(rows, widths, padtype)  # type: ignore[call-overload,no-any-return]
    apart = min(length - 1, 1 if padtype == "smooth" else length)
    steps = np.arange(1, margin + 1, dtype=rows.real.dtype) / max(apart, 1)
    before, after = (
        rows[:, [end]] + (rows[:, [end]] - rows[:, [inner]]) * steps for end, inner in ((0, apart), (-1, -1 - apart))
    )
    return np.hstack([before[:, ::-1], rows, after])


def _filtered(rows: Array, taps: Array, up: int, down: int, delay: int, count: int) -> Array:
    if taps.dtype.kind == "c":
        return _filtered(rows, taps.real, up, down, delay, count) + 1j * _filtered(
            rows, taps.imag, up, down, delay, count
        )
    out = np.empty((len(rows), count), rows.dtype.char)
    if rows.dtype.kind == "c":
        out.real, out.imag = (_filtered(part, taps, up, down, delay, count) for part in (rows.real, rows.imag))
    else:
        _core.change_rate(dense(rows), np.array(taps, rows.dtype.char), up, down, delay, out)
    return out


def resample_poly(
    x: ArrayLike,
    up: int,
    down: int,
    axis: int = 0,
    window: Window | ArrayLike = ("kaiser", 5.0),
    padtype: str = "constant",
    cval: float | None = None,
) -> Array:
    """Raises the rate by `up`, applies a low-pass filter with no delay, and lowers the rate by `down`."""
    signal = np.asarray(x)
    for name, factor in ("up", up), ("down", down):
        if factor != int(factor):
            raise ValueError(f"{name} must be an integer")
    if up < 1 or down < 1:
        raise ValueError("up and down must be >= 1")
    if cval is not None and padtype != "constant":
        raise ValueError(f"cval has no effect when padtype is {padtype}")
    common = math.gcd(int(up), int(down))
    up, down = int(up) // common, int(down) // common
    if up == down:
        return signal.copy()
    if padtype not in _BACKGROUNDS and padtype not in _EXTENSIONS:
        raise ValueError(f"padtype must be one of: {', '.join([*_BACKGROUNDS, *_EXTENSIONS])}")

    if isinstance(window, list | np.ndarray):
        taps = np.asarray(window)
        if taps.ndim != 1 or taps.size == 0:
            raise ValueError("window must be 1-D")
        dtype = np.result_type(taps, signal, "f")
    else:
        taps = _sinc(max(up, down)) * weights_of(window, 20 * max(up, down) + 1, False)  # type: ignore[arg-type]
        taps /= taps.sum()
        dtype = np.result_type(signal, "f" if signal.dtype.kind in "fc" else "d")
    if padtype in ("mean", "median") and signal.dtype.kind in "biu":
        dtype = np.promote_types(dtype, "d")
    refuse_long_double(signal, taps)

    axis = axis_index(axis, signal.ndim)
    lines = signal.swapaxes(axis, -1)
    count = -(-lines.shape[-1] * up // down)
    rows = lines.reshape(math.prod(lines.shape[:-1]), lines.shape[-1]).astype(dtype, copy=False)
    delay = (len(taps) - 1) // 2
    background = _BACKGROUNDS[padtype](rows, axis=1, keepdims=True) if padtype in _BACKGROUNDS and count else None
    if background is not None:
        rows = rows - background
    elif count and (padtype != "constant" or cval):
        margin = len(taps) // (2 * up) + 2
        rows = _extended(rows, margin, padtype, cval or 0)
        delay += margin * up
    out = _filtered(rows, taps * up, up, down, delay, count)
    if background is not None:
        out += background
    return dense(out.reshape(*lines.shape[:-1], count).swapaxes(axis, -1))
