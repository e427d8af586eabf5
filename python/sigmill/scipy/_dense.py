"""Arrays in the form that the kernels take."""

from __future__ import annotations

import numpy as np

from .._types import Array

KERNEL_TYPES = "?BbHhIiLlQqfd"
MIRROR, REFLECT, NEAREST, CONSTANT, WRAP = range(5)
# Along one axis: the window's size, the samples before its own, and what lies past the ends.
Reach = tuple[int, int, int]
NO_REACH = (1, 0, CONSTANT)


def is_dense(array: Array) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned and array.dtype.isnative


def dense(array: Array) -> Array:
    return array if is_dense(array) else np.array(array, array.dtype.newbyteorder("="), order="C")


def refuse_long_double(*arrays: Array) -> None:
    for array in arrays:
        if array.dtype.char in "gG":
            raise NotImplementedError("sigmill has no long double; convert the array to float64 or complex128")


def as_floats(array: Array) -> Array:
    """In the precision that a transform of it has."""
    refuse_long_double(array)
    code = array.dtype.char
    return array if code in "fdFD" else array.astype("f" if code == "e" else "d")


def axis_index(axis: int, rank: int) -> int:
    if not -rank <= axis < rank:
        raise np.exceptions.AxisError(axis, rank)
    return int(axis % rank)
