"""The package's exceptions and warnings, made from the library's messages."""

from __future__ import annotations

import errno
import os
import re
import sys
import warnings
from typing import TYPE_CHECKING

from ._keywords import with_keywords

if TYPE_CHECKING:
    from types import FrameType

    from ._core import Failure
    from ._report import Report


class Error(Exception):
    """Any fault that sigmill finds."""

    __module__ = "sigmill"


class UsageError(Error, ValueError):
    """A wrong option, or an array that does not fit the call."""

    __module__ = "sigmill"


class MissingFileError(FileNotFoundError, UsageError):
    """An input, or a file that an option names, does not exist."""

    __module__ = "sigmill"


class RunError(Error):
    """Some inputs of `Pipeline.run` have failed. The others are done, as `report` tells."""

    __module__ = "sigmill"
    report: Report


class Notice(UserWarning):
    """What the command would tell on standard error, such as that values were clipped."""

    __module__ = "sigmill"


def reworded(message: str, to_file: bool = True) -> str:
    from ._stages import FLAGS  # That module imports this one.

    if not to_file:
        message = message.replace("(--depth f32)", '(dtype="float32")').replace("--depth", "--dtype")
    return with_keywords(message, FLAGS)


def error_of(failure: Failure, to_file: bool = True) -> Error:
    message, is_usage = failure.args
    if re.match("(?i)[acgtun]{8,}: cannot open", message):
        return UsageError("a str is a path; give a sequence in memory as bytes, as by text.encode()")
    signs_of_absence = (os.strerror(errno.ENOENT), "there is no such file", "no file matches this")
    is_missing = any(sign in message for sign in signs_of_absence)
    return (MissingFileError if is_missing else UsageError if is_usage else Error)(reworded(message, to_file))


def warn(message: str) -> None:
    """Blames the first line outside the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, Notice, stacklevel=level)
