"""`scipy.fft` on sigmill's FFT. The module is also a backend:

    with scipy.fft.set_backend(sigmill.scipy.fft):
        code_that_calls_scipy()

The input is never overwritten, whatever `overwrite_x` allows.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ._lacking import refuse_names_of
from ._transform import Integers, along_axes, along_axis, smallest_product

__all__ = [
    "fft",
    "fft2",
    "fftn",
    "hfft",
    "hfft2",
    "hfftn",
    "ifft",
    "ifft2",
    "ifftn",
    "ihfft",
    "ihfft2",
    "ihfftn",
    "irfft",
    "irfft2",
    "irfftn",
    "next_fast_len",
    "rfft",
    "rfft2",
    "rfftn",
]
__ua_domain__ = "numpy.scipy.fft"

# SciPy's own hand NumPy's arrays on to these.
fftfreq, rfftfreq = np.fft.fftfreq, np.fft.rfftfreq
fftshift, ifftshift = np.fft.fftshift, np.fft.ifftshift

if not TYPE_CHECKING:
    __getattr__ = refuse_names_of(__name__)


def __ua_function__(method: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """What is not here goes on to SciPy's next backend."""
    name = method.__name__
    x = args[0] if args else kwargs.get("x")
    if name not in __all__ or (hasattr(x, "__array_namespace__") and not isinstance(x, np.ndarray)):
        return NotImplemented
    try:
        return globals()[name](*args, **kwargs)
    except NotImplementedError:
        return NotImplemented


@functools.lru_cache
def _next_fast_len(target: int, real: bool) -> int:
    if target < 0:
        raise ValueError("Target length must be positive")
    if target >= (1 << 64) // 11:
        raise ValueError(f"Target length is too large to perform an FFT: {target}")
    return target and smallest_product(target, (3, 5) if real else (3, 5, 7, 11))


def next_fast_len(target: int, real: bool = False) -> int:
    """The least length from `target` up with no prime factor above 11, or for real data above 5."""
    return _next_fast_len(operator.index(target), bool(real))


def fft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The discrete Fourier transform, along one axis."""
    return along_axis("fft", x, n, axis, norm, workers, plan)


def fft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The discrete Fourier transform, by default along the last two axes."""
    return along_axes("fft", x, s, axes, norm, workers, plan)


def fftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The discrete Fourier transform, by default along all axes."""
    return along_axes("fft", x, s, axes, norm, workers, plan)


def ifft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform, along one axis."""
    return along_axis("ifft", x, n, axis, norm, workers, plan)


def ifft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform, by default along the last two axes."""
    return along_axes("ifft", x, s, axes, norm, workers, plan)


def ifftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform, by default along all axes."""
    return along_axes("ifft", x, s, axes, norm, workers, plan)


def rfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The transform of real data, along one axis."""
    return along_axis("rfft", x, n, axis, norm, workers, plan)


def rfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The transform of real data, by default along the last two axes."""
    return along_axes("rfft", x, s, axes, norm, workers, plan)


def rfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The transform of real data, by default along all axes."""
    return along_axes("rfft", x, s, axes, norm, workers, plan)


def irfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to real data, along one axis."""
    return along_axis("irfft", x, n, axis, norm, workers, plan)


def irfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to real data, by default along the last two axes."""
    return along_axes("irfft", x, s, axes, norm, workers, plan)


def irfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to real data, by default along all axes."""
    return along_axes("irfft", x, s, axes, norm, workers, plan)


def hfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The real transform of a Hermitian signal, along one axis."""
    return along_axis("hfft", x, n, axis, norm, workers, plan)


def hfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The real transform of a Hermitian signal, by default along the last two axes."""
    return along_axes("hfft", x, s, axes, norm, workers, plan)


def hfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The real transform of a Hermitian signal, by default along all axes."""
    return along_axes("hfft", x, s, axes, norm, workers, plan)


def ihfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to a Hermitian signal, along one axis."""
    return along_axis("ihfft", x, n, axis, norm, workers, plan)


def ihfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to a Hermitian signal, by default along the last two axes."""
    return along_axes("ihfft", x, s, axes, norm, workers, plan)


def ihfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Array:
    """The inverse transform to a Hermitian signal, by default along all axes."""
    return along_axes("ihfft", x, s, axes, norm, workers, plan)
