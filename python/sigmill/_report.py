"""How a run on files is going, and how it went."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ._errors import reworded, warn

if TYPE_CHECKING:
    from ._core import Counts, Messages

_BAR_WIDTH = 30
_SECONDS_BETWEEN_BARS = 0.1


@dataclass(frozen=True)
class Report:
    """The inputs of a run, by their outcome. The keyword `report` writes a file with an entry for each."""

    total: int
    done: int
    resumed: int
    """Done by an earlier run, and kept."""
    failed: int
    skipped: int
    """Found in a folder or by a glob, but no input for these stages."""
    pending: int
    seconds: float
    errors: list[str]
    notices: list[str]
    planned: dict[str, list[str]]
    """After `dry_run=True`: the files that each input would give."""


class Follower:
    """Takes the library's counts and messages, on the caller's thread, and shows them."""

    def __init__(self, progress: bool | Callable[[Report], object] | None, verbose: bool) -> None:
        watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._draws = progress is True or (progress is None and watched)
        self._callback = progress if callable(progress) else None
        self._verbose = verbose
        self._started = time.monotonic()
        self._drawn_at = -_SECONDS_BETWEEN_BARS
        self._bar = ""
        self._counts: Counts = (0, 0, 0, 0, 0, 0)
        self.report = Report(*self._counts, 0.0, [], [], {})

    def __call__(self, counts: Counts, messages: Messages) -> None:
        last = self.report
        self.report = Report(*counts, time.monotonic() - self._started, last.errors, last.notices, last.planned)
        for kind, texts in messages or ():
            self._take(kind, texts)
        if self._callback is not None and counts != self._counts:
            self._counts = counts
            self._callback(self.report)
        if self.report.seconds - self._drawn_at >= _SECONDS_BETWEEN_BARS:
            self._draw()

    def finish(self) -> None:
        self._draw()
        if self._bar:
            print(file=sys.stderr)

    def _take(self, kind: str, texts: list[str]) -> None:
        if kind == "planned":
            self.report.planned[texts[0]] = texts[1:]
        elif kind == "error":
            self.report.errors.append(reworded(texts[0]))
        elif kind == "notice":
            self.report.notices.append(reworded(texts[0]))
            self._show("")
            warn(self.report.notices[-1])
        elif self._verbose:
            self._show("")
            print(reworded(texts[0]), file=sys.stderr)

    def _draw(self) -> None:
        report = self.report
        if not self._draws or report.total == 0:
            return
        self._drawn_at = report.seconds
        ended = report.total - report.pending
        text = f"[{'=' * (_BAR_WIDTH * ended // report.total):{_BAR_WIDTH}}] {ended}/{report.total} files"
        if report.failed:
            text += f", {report.failed} failed"
        if report.pending and ended > report.resumed:
            text += f", {report.pending * report.seconds / (ended - report.resumed):.0f} s left"
        self._show(text)

    def _show(self, bar: str) -> None:
        """Draws over the last bar with blanks, since notebooks know no other way to erase."""
        if bar != self._bar:
            print(f"\r{bar:{len(self._bar)}}", end="" if bar else "\r", file=sys.stderr, flush=True)
        self._bar = bar
