"""Turns the generated signatures into functions, and keeps their pipelines from call to call."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from . import _core
from ._arguments import NATIVE, check_out, dtype_of, expect_keywords, options_of, source_of
from ._errors import error_of, reworded, warn

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

    from ._types import Array

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_KEPT = 16
_MOST_BYTES_IN_KEY = 1 << 20


def _hashable(value: object) -> Hashable:
    """A large array stays unhashable, and so is borrowed for one call."""
    if isinstance(value, list | tuple):
        return tuple(_hashable(part) for part in value)
    if type(value) is np.ndarray and value.nbytes <= _MOST_BYTES_IN_KEY:
        return (value.dtype, value.shape, value.tobytes())
    return (type(value), value)


class Variants:
    """The compiled pipelines for the latest keywords, each of which keeps its plans.

    It takes no lock, which a fork could leave held; at worst two threads both make the same one.
    """

    def __init__(
        self, make: Callable[[Mapping[str, object], bool], _core.Pipeline], borrowed: Collection[str] = ()
    ) -> None:
        """`make` is told whether to copy arrays. Those of the keywords `borrowed` are second inputs, and never copied."""
        self._make = make
        self._borrowed = borrowed
        self._kept: dict[Hashable, _core.Pipeline] = {}

    def get(self, keywords: dict[str, Any]) -> _core.Pipeline:
        # True equals 1, and so may a second.
        key: Hashable = (*keywords.items(), *map(type, keywords.values()))
        try:
            found = self._kept.get(key)
        except TypeError:
            if any(hasattr(keywords.get(keyword), "__len__") for keyword in self._borrowed):
                return self._make(keywords, False)
            try:
                key = (*keywords, *map(_hashable, keywords.values()))
                found = self._kept.get(key)
            except TypeError:
                return self._make(keywords, False)
        if found is None:
            if len(self._kept) >= _MOST_KEPT:
                self._kept = dict(list(self._kept.copy().items())[1:])
            found = self._kept[key] = self._make(keywords, True)
        return found

    def apply(
        self, data: object, dtype: DTypeLike | None, out: Array | None, keywords: dict[str, Any], wants_info: bool
    ) -> tuple[Any, _core.Info | None]:
        if type(data) is not np.ndarray or data.dtype.char not in NATIVE:
            data = source_of(data, keywords.get("axes") is not None)
        wanted = None
        if out is not None:
            check_out(out, dtype)
        elif dtype is not None:
            wanted = dtype_of(dtype)
        try:
            result, info, notices = self.get(keywords).apply(data, wanted, out, wants_info)
        except _core.Failure as failure:
            raise error_of(failure, to_file=False) from None
        if notices:
            for _, (line,) in notices:
                warn(reworded(line, to_file=False))
        if type(result) is dict:
            for name, cells in result.items():
                if type(cells) is list:
                    result[name] = np.array(cells, dtype=object)
        elif wanted is not None and not wanted.isnative:
            result = result.astype(wanted)
        return result, info


def function(stage: str, own: Mapping[str, str], shared: Mapping[str, str]) -> Callable[[Function], Function]:
    """`own` are the stage's keywords, and `shared` those of every call."""
    shared = {keyword: kind for keyword, kind in shared.items() if keyword not in own}

    def make(keywords: Mapping[str, object], copy: bool) -> _core.Pipeline:
        expect_keywords(stage, keywords, [*own, "dtype", "out", *shared])
        return _core.Pipeline().then(stage, options_of(keywords, own, copy)).with_options(options_of(keywords, shared))

    apply = Variants(make, [keyword for keyword, kind in own.items() if kind == "operand"]).apply

    def decorate(signature: Function) -> Function:
        @functools.wraps(signature)
        def call(data: object, /, *, dtype: DTypeLike | None = None, out: Array | None = None, **keywords: Any) -> Any:
            return apply(data, dtype, out, keywords, False)[0]

        call.__module__ = "sigmill"
        return cast(Function, call)

    return decorate


def method(stage: str) -> Callable[[Function], Function]:
    def decorate(signature: Function) -> Function:
        @functools.wraps(signature)
        def call(self: Any, /, **keywords: Any) -> Any:
            return self.then(stage, **keywords)

        return cast(Function, call)

    return decorate
