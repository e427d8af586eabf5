"""Makes a caller's arrays, paths and options plain enough for the compiled module."""

from __future__ import annotations

import datetime
import numbers
import os
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import UsageError, warn

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

    from ._types import Array

# The characters of the dtypes that the library reads and writes where they lie.
NATIVE = frozenset("?bBhHiIlLqQefdFD")


def is_masked(array: object) -> bool:
    # Naming np.ma would import it.
    return isinstance(array, np.ndarray) and hasattr(array, "filled") and hasattr(array, "mask")


def array_of(data: object, name: str = "the array") -> Array:
    if is_masked(data):
        raise UsageError(f"{name} is masked, and its mask would be lost; give array.astype(float).filled(numpy.nan)")
    try:
        array = np.asarray(data)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{name} cannot be made of this {type(data).__name__}: {error}") from None
    if array.dtype.char in NATIVE:
        return array
    if array.dtype.char not in "gG":
        raise UsageError(f"{name} has the dtype {array.dtype}; give integers, floats or complex numbers")
    narrow = np.dtype(array.dtype.char.translate(str.maketrans("gG", "dD")))
    warn(f"{name} is rounded from {array.dtype} to {narrow}")
    return array.astype(narrow)


def path_of(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"a path is needed, and this is {type(path).__name__}")
    name = os.fsdecode(path)
    if not name:
        raise UsageError("the path is empty")
    return name


def source_of(data: object, has_axes: bool) -> object:
    """An array, a str for a path, bytes for a sequence, or a tuple of inputs to join."""
    if isinstance(data, str | os.PathLike):
        return path_of(data)
    if isinstance(data, bytes | bytearray):
        return bytes(data)
    is_input = (np.ndarray, str, os.PathLike)
    if isinstance(data, list | tuple) and data and all(isinstance(x, is_input) for x in data):
        return tuple(source_of(part, has_axes) for part in data)
    if not has_axes and hasattr(data, "columns") and getattr(data, "ndim", 0) == 2:
        raise UsageError('a data frame would be taken for an image; give axes="tc" to filter each column')
    return array_of(data)


def dtype_of(dtype: DTypeLike) -> np.dtype[Any]:
    try:
        parsed = np.dtype(dtype)
    except TypeError as error:
        raise UsageError(f"dtype: {error}") from None
    if parsed.char not in NATIVE:
        raise UsageError(f"dtype: {parsed} cannot be used; give an integer, float or complex type of up to 64 bits")
    return parsed


def check_out(out: object, dtype: DTypeLike | None) -> None:
    if not isinstance(out, np.ndarray) or is_masked(out):
        raise UsageError(f"out= must be a plain numpy.ndarray, and this is {type(out).__name__}")
    if not out.flags.writeable:
        raise UsageError("out= is read-only")
    if out.dtype.char not in NATIVE:
        raise UsageError(f"out= has the dtype {out.dtype}; give an integer, float or complex type of up to 64 bits")
    if dtype is not None and dtype_of(dtype) != out.dtype:
        raise UsageError(f"dtype= is {dtype_of(dtype)}, and out= has {out.dtype}; leave out dtype=")


def _single_value(keyword: str, value: object) -> bool | float | str:
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's')}s"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Real):
        try:
            return float(value)
        except OverflowError:
            raise UsageError(f"{keyword}: the number is too large") from None
    if isinstance(value, os.PathLike):
        # So that it is taken for neither a number nor a stage.
        return os.path.join(os.curdir, path_of(value))
    if isinstance(value, str | bytes):
        return os.fsdecode(value)
    raise UsageError(f"{keyword}: a value of type {type(value).__name__} cannot be used")


def _value(keyword: str, value: Any, takes_array: bool, copy: bool) -> object:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str | bytes) or not hasattr(value, "__len__"):
        return _single_value(keyword, value)
    if takes_array:
        array = array_of(value, keyword)
        return array.copy() if copy else array
    if isinstance(value, Mapping | set | frozenset):
        raise UsageError(f"{keyword}: a {type(value).__name__} cannot be used; give a list")
    parts = [_single_value(keyword, part) for part in value]
    if all(isinstance(part, float) for part in parts):
        return parts
    return [str(part).removesuffix(".0") if isinstance(part, float) else str(part) for part in parts]


def expect_keywords(owner: str, given: Collection[str], known: Collection[str]) -> None:
    for keyword in given:
        if keyword not in known:
            import difflib

            near = difflib.get_close_matches(keyword, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"it takes {', '.join(known) or 'none'}"
            raise UsageError(f"{owner} has no keyword {keyword!r}; {hint}")


def options_of(keywords: Mapping[str, object], known: Mapping[str, str], copy: bool = False) -> dict[str, object]:
    """Those that are `known`, which gives the type of each, by their names in the library."""
    return {
        keyword.removesuffix("_").replace("_", "-"): _value(
            keyword, value, known[keyword] in ("matrix", "operand"), copy
        )
        for keyword, value in keywords.items()
        if keyword in known and value is not None
    }
