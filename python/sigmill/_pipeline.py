"""Chains of stages, on arrays and on files."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, Self, Unpack

from . import _core
from ._arguments import array_of, dtype_of, expect_keywords, options_of, path_of
from ._calls import Variants
from ._errors import RunError, UsageError, error_of, reworded, warn
from ._info import Info
from ._keywords import keyword_of
from ._report import Follower, Report
from ._stages import CALL_KEYWORDS, RUN_KEYWORDS, STAGE_KEYWORDS, WRITE_KEYWORDS, Stages

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

    from ._stages import CallOptions, RunOptions, WriteOptions
    from ._types import Array, Path, Source

    class Shaped(Protocol):
        @property
        def shape(self) -> tuple[int, ...]: ...
        @property
        def dtype(self) -> Any: ...


_MOST_ERRORS_SHOWN = 5

# A stage's name, and its options as the library takes them.
Step = tuple[str, dict[str, object]]


@contextlib.contextmanager
def _own_errors() -> Iterator[None]:
    try:
        yield
    except _core.Failure as failure:
        raise error_of(failure) from None


def _with(native: _core.Pipeline, owner: str, keywords: Mapping[str, object], known: dict[str, str]) -> _core.Pipeline:
    expect_keywords(owner, keywords, known)
    return native.with_options(options_of(keywords, known))


def _assemble(kind: type[Pipeline], job: str | None, steps: tuple[Step, ...]) -> Pipeline:
    """For pickle."""
    pipeline = kind() if job is None else kind.from_job_file(job)
    for step in steps:
        pipeline = pipeline._followed_by(step)
    return pipeline


class Pipeline(Stages):
    """A chain of stages. Each stage is a method that returns a longer chain, and leaves this one as it is.

    Data passes from stage to stage in chunks, and is rounded only at the end. A pipeline keeps its plans, may be used
    from many threads at once, and can be pickled.
    """

    __module__ = "sigmill"
    __slots__ = ("_job", "_native", "_steps", "_variants")
    _job: str | None
    _steps: tuple[Step, ...]
    _native: _core.Pipeline
    _variants: Variants

    def __init__(self) -> None:
        self._set(None, (), _core.Pipeline())

    def _set(self, job: str | None, steps: tuple[Step, ...], native: _core.Pipeline) -> Self:
        variants = Variants(lambda keywords, _: _with(native, "the call", keywords, CALL_KEYWORDS))
        for name, value in ("_job", job), ("_steps", steps), ("_native", native), ("_variants", variants):
            object.__setattr__(self, name, value)
        return self

    @classmethod
    def from_job_file(cls, path: Path) -> Self:
        """The stages of a job file, with its inputs, outputs and options. A pickle holds only the file's name."""
        name = os.path.abspath(path_of(path))
        with _own_errors():
            return cls.__new__(cls)._set(name, (), _core.Pipeline.from_job_file(name))

    def then(self, stage: str, /, **keywords: object) -> Self:
        """Adds a stage by its name. Arrays among its options are copied."""
        known = STAGE_KEYWORDS.get(stage)
        if known is not None:
            for keyword in keywords.keys() & {"dtype", "out", *RUN_KEYWORDS} - known.keys():
                raise UsageError(f"{stage} has no keyword {keyword!r}; give it when the pipeline is called or run")
            expect_keywords(stage, keywords, known)
        return self._followed_by((stage, options_of(keywords, known or {}, copy=True)))

    def _followed_by(self, step: Step) -> Self:
        with _own_errors():
            return self.__new__(type(self))._set(self._job, (*self._steps, step), self._native.then(*step))

    def __call__(
        self,
        data: Source,
        /,
        *,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
        **keywords: Unpack[CallOptions],
    ) -> Any:
        """The last stage's result for an array, a path or bytes: an array, or a table as a dict of columns.

        It takes the keywords that every stage's function takes, such as `axes`, `rate` and `threads`.
        """
        return self._variants.apply(data, dtype, out, dict(keywords), False)[0]

    def read(
        self, data: Source, /, *, dtype: DTypeLike | None = None, **keywords: Unpack[CallOptions]
    ) -> tuple[Array, Info]:
        """The result with its `Info`, which has the frequencies of a spectrum or the scale of a stack.

        The pages of a hyperstack are set out along their own axes.
        """
        array, native = self._variants.apply(data, dtype, None, dict(keywords), True)
        if native is None or isinstance(array, dict):
            raise UsageError("the result is a table, which has no axes; call the pipeline in place of read")
        info = Info(native)
        return array.reshape(info.shape), info

    def write(
        self, path: Path, array: ArrayLike, /, *, like: Info | None = None, **keywords: Unpack[WriteOptions]
    ) -> None:
        """Streams the result for an array into a file, which appears whole or not at all. See `sigmill.write`."""
        if like is not None and not isinstance(like, Info):
            raise UsageError(f"like= must be the Info that read gives, and this is {type(like).__name__}")
        name = path_of(path)
        with _own_errors():
            native = _with(self._native, "write", keywords, WRITE_KEYWORDS)
            notices = native.write(array_of(array), name, like._native if like is not None else None)
        for _, (line,) in notices or ():
            warn(reworded(line))

    def run(
        self,
        inputs: Path | Iterable[Path] | None = None,
        output: Path | None = None,
        *,
        progress: bool | Callable[[Report], object] | None = None,
        check: bool = True,
        **keywords: Unpack[RunOptions],
    ) -> Report:
        """Runs on files, folders and globs as the command does, with its options as keywords, such as `resume=True`.

        Args:
            inputs: By default, those of the job file.
            output: A file, a folder ending in "/", or a template such as "out/{stem}.png".
            progress: Whether to draw a bar, which by default it does on a terminal or in a notebook; or a function that
                takes the `Report` so far.
            check: An input that fails does not stop the others. Afterwards, `RunError` is raised unless this is False.
        """
        if inputs is None or isinstance(inputs, str | os.PathLike):
            names = [] if inputs is None else [path_of(inputs)]
        elif not isinstance(inputs, Iterable) or (hasattr(inputs, "dtype") and inputs.dtype.kind not in "OU"):
            raise UsageError("run takes the names of files; for an array, call the pipeline")
        elif not (names := [path_of(name) for name in inputs]):
            raise UsageError("the list of inputs is empty")
        follower = Follower(progress, bool(keywords.get("verbose")))
        try:
            with _own_errors():
                native = _with(self._native, "run", keywords, RUN_KEYWORDS)
                native.run(names, "" if output is None else path_of(output), follower)
        finally:
            follower.finish()
        report = follower.report
        if check and report.failed:
            lines = report.errors[:_MOST_ERRORS_SHOWN]
            error = RunError(
                lines[0] if report.failed == 1 else "\n  ".join([f"{report.failed} inputs failed:", *lines])
            )
            error.report = report
            raise error
        return report

    def margins(self, array: Shaped, /, **keywords: Unpack[CallOptions]) -> tuple[int, ...]:
        """The overlap along each axis that tiles of `array` need: Dask's `map_overlap(depth=..., boundary="none")`.

        Only its shape and dtype are looked at. Give the keywords that the calls will get, such as `axes` and `rate`.
        Raises `UsageError` for a stage that needs all of the data, or that changes its shape.
        """
        shape = getattr(array, "shape", None)
        if shape is None or not hasattr(array, "dtype") or any(size != size for size in shape):
            raise UsageError("margins needs an array with a dtype and a known shape, as NumPy, Dask and Zarr have")
        with _own_errors():
            native = self._variants.get(dict(keywords))
            return tuple(native.margins(tuple(int(size) for size in shape), dtype_of(array.dtype)))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Pipeline cannot be changed; its methods return a new one")

    def __reduce__(self) -> tuple[Callable[..., Pipeline], tuple[object, ...]]:
        return _assemble, (type(self), self._job, self._steps)

    def __repr__(self) -> str:
        text = "Pipeline()" if self._job is None else f"Pipeline.from_job_file({self._job!r})"
        for stage, options in self._steps:
            text += f".{stage}({', '.join(f'{keyword_of(name)}={_spelled(value)}' for name, value in options.items())})"
        return text


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    if hasattr(value, "shape"):
        return f"<array of shape {value.shape}>"
    return repr(value).removesuffix(".0")


def read(path: Path, /, *, dtype: DTypeLike | None = None, **keywords: Unpack[CallOptions]) -> tuple[Array, Info]:
    """A sound, an image, a stack or a series, and its `Info`. Sound comes as floats within ±1, frames by channels."""
    return Pipeline().read(path_of(path), dtype=dtype, **keywords)


def write(path: Path, array: ArrayLike, /, *, like: Info | None = None, **keywords: Unpack[WriteOptions]) -> None:
    """Writes an array in the format that the name's ending, or `format`, asks for.

    With `like`, the array has the axes, the rate and the tags of the file that was read; a sound also goes back to that
    file's depth. Without it, give `axes` and `rate` as for any call.
    """
    Pipeline().write(path, array, like=like, **keywords)
