"""The medians of `signal`, which have zeros past the edges."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ._ranks import median_filter


def _odd_sizes(kernel_size: ArrayLike | None, rank: int) -> list[int]:
    sizes = np.asarray(3 if kernel_size is None else kernel_size)
    sides = [sizes.item()] * rank if sizes.ndim == 0 else sizes.tolist()
    if any(side % 2 != 1 for side in sides):
        raise ValueError("Each element of kernel_size should be odd.")
    return [int(side) for side in sides]


def medfilt(volume: ArrayLike, kernel_size: ArrayLike | None = None) -> Array:
    """The median of each window, in any rank."""
    array = np.atleast_1d(volume)
    if array.dtype.kind not in "iu" and array.dtype.char not in "fd":
        raise ValueError(f"dtype={array.dtype} is not supported by medfilt")
    sizes = _odd_sizes(kernel_size, array.ndim)
    if any(size > length for size, length in zip(sizes, array.shape, strict=False)):
        warnings.warn("kernel_size exceeds volume extent: the volume will be zero-padded.", stacklevel=2)
    return median_filter(array, sizes, mode="constant")


def medfilt2d(input: ArrayLike, kernel_size: ArrayLike | None = 3) -> Array:
    """The median of each window of an image."""
    image = np.asarray(input)
    if image.dtype.char not in "Bfd":
        return medfilt(image, kernel_size)
    if image.ndim != 2:
        raise ValueError(f"medfilt2d takes an array of 2 dimensions, and this has {image.ndim}")
    return median_filter(image, _odd_sizes(kernel_size, 2), mode="constant")
