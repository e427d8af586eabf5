"""Turns the generated signatures into functions, and keeps their pipelines from call to call."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Hashable, Mapping
from datetime import timedelta
from pathlib import PurePath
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
_IMMUTABLE = (int, float, str, type(None), bytes, range, np.generic, PurePath, timedelta)


def _frozen(value: object) -> object:
    """A key that holds all of the value. Raises TypeError for a large array, and for what may change unseen."""
    if isinstance(value, _IMMUTABLE):
        return (type(value), value)
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if type(value) is np.ndarray and value.nbytes <= _MOST_BYTES_IN_KEY and value.dtype.char in NATIVE:
        return (value.dtype, value.shape, value.tobytes())
    raise TypeError


class Variants:
    """The compiled pipelines for the latest keywords, each of which keeps its plans.

    It takes no lock, which a fork could leave held; at worst two threads both make the same one.
    """

    def __init__(
        self, make: Callable[[Mapping[str, object], bool], _core.Pipeline], borrowed: Collection[str] = ()
    ) -> None:
        """`make` is told whether to copy arrays. The keywords `borrowed` take second inputs, which never are."""
        self._make = make
        self._borrowed = borrowed
        self._kept: dict[Hashable, _core.Pipeline] = {}

    def get(self, keywords: dict[str, Any]) -> _core.Pipeline:
        # The types count, since 1 equals True, and in NumPy a second too.
        key: Hashable = (*keywords.items(), *map(type, keywords.values()))
        is_hashable = True
        try:
            return self._kept[key]
        except KeyError:
            pass
        except TypeError:
            is_hashable = False
        if any(isinstance(keywords.get(keyword), np.ndarray) for keyword in self._borrowed):
            return self._make(keywords, False)
        try:
            frozen: Hashable = (*keywords, *map(_frozen, keywords.values()))
        except TypeError:
            frozen = None
        if frozen is None:
            return self._make(keywords, False)
        found = self._kept.get(frozen)
        if found is None:
            found = self._make(keywords, True)
            if len(self._kept) >= _MOST_KEPT:
                self._kept = dict(list(self._kept.copy().items())[1:])
            self._kept[key if is_hashable else frozen] = found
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
                    result[name] = np.fromiter(cells, object, len(cells))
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
