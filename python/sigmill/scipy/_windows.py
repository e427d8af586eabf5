"""Windows by SciPy's names, for `welch` and `resample_poly`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Array

Window = str | float | tuple[Any, ...]


def _cosines(x: Array, weights: Any) -> Array:
    return np.cos(np.pi * np.outer(x, np.arange(len(weights)))) @ np.asarray(weights, "d")  # type: ignore[no-any-return]


def _tukey(x: Array, alpha: float = 0.5) -> Array:
    if alpha <= 0:
        return np.ones_like(x)
    slope = min(alpha, 1)
    return 0.5 + 0.5 * np.cos(np.pi * np.maximum(abs(x) - 1 + slope, 0) / slope)


def _parzen(x: Array) -> Array:
    y = abs(x) * (x.size - 1) / x.size
    return np.where(y <= 0.5, 1 - 6 * y**2 * (1 - y), 2 * (1 - y) ** 3)


def _samples(x: Array) -> Array:
    return x * ((x.size - 1) / 2)


def _exponential(x: Array, center: float | None = None, tau: float = 1.0) -> Array:
    return np.exp(-abs(_samples(x) if center is None else np.arange(x.size) - center) / tau)


# Each is a function of places from -1 to 1, under all of its names.
_SHAPES: dict[str, Callable[..., Array]] = {
    "barthann brthan bth": lambda x: 0.62 - 0.24 * abs(x) + 0.38 * np.cos(np.pi * x),
    "bartlett bart brt": lambda x: 1 - abs(x),
    "blackman black blk": lambda x: _cosines(x, [0.42, 0.5, 0.08]),
    "blackmanharris blackharr bkh": lambda x: _cosines(x, [0.35875, 0.48829, 0.14128, 0.01168]),
    "bohman bman bmn": lambda x: (1 - abs(x)) * np.cos(np.pi * x) + np.sin(np.pi * (1 - abs(x))) / np.pi,
    "boxcar box ones rect rectangular": lambda x: np.ones_like(x),
    "cosine halfcosine": lambda x: np.cos(np.pi * _samples(x) / x.size),
    "exponential poisson": _exponential,
    "flattop flat flt": lambda x: _cosines(x, [0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368]),
    "gaussian gauss gss": lambda x, std: np.exp(-0.5 * (_samples(x) / std) ** 2),
    "general_cosine": _cosines,
    "general_gaussian general_gauss ggs": lambda x, p, sig: np.exp(-0.5 * abs(_samples(x) / sig) ** (2 * p)),
    "general_hamming": lambda x, alpha: _cosines(x, [alpha, 1 - alpha]),
    "hamming hamm ham": lambda x: _cosines(x, [0.54, 0.46]),
    "hann han": lambda x: _cosines(x, [0.5, 0.5]),
    "kaiser ksr": lambda x, beta: np.i0(beta * np.sqrt(1 - x**2)) / np.i0(beta),
    "lanczos sinc": lambda x: np.sinc(x),
    "nuttall nutl nut": lambda x: _cosines(x, [0.3635819, 0.4891775, 0.1365995, 0.0106411]),
    "parzen parz par": _parzen,
    "triang triangle tri": lambda x: 1 - abs(x) * (x.size - 1) / (x.size + x.size % 2),
    "tukey tuk": _tukey,
}
_BY_NAME = {name: shape for names, shape in _SHAPES.items() for name in names.split()}
_LACKING = ("chebwin", "cheb", "dpss", "taylor", "taylorwin", "kaiser_bessel_derived", "kbd")


@functools.lru_cache(maxsize=16)
def _weights(name: str, arguments: tuple[Any, ...], count: int, is_periodic: bool) -> Array:
    if name.endswith(("_periodic", "_symmetric")):
        name, _, form = name.rpartition("_")
        is_periodic = form == "periodic"
    name = name.replace(" ", "_")
    if name in _LACKING:
        raise NotImplementedError(f"sigmill has no window {name!r}; give its weights as an array")
    if name not in _BY_NAME:
        raise ValueError(f"Invalid window name {name!r}")
    try:
        return _BY_NAME[name](np.linspace(-1, 1, count + is_periodic), *arguments)[:count] if count > 1 else np.ones(1)
    except TypeError:
        raise ValueError(f"the window {name!r} does not take the parameters {arguments}") from None


def weights_of(window: Window, count: int, is_periodic: bool) -> Array:
    """A number is the beta of Kaiser's window. Do not change the result."""
    name, *arguments = (
        window if isinstance(window, tuple) else (window,) if isinstance(window, str) else ("kaiser", float(window))
    )
    if not isinstance(name, str):
        raise ValueError(f"a window's tuple starts with its name, and {name!r} is none")
    return _weights(name, tuple(tuple(part) if np.ndim(part) else part for part in arguments), count, is_periodic)
