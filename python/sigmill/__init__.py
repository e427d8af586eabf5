"""Filters, analyses and searches audio, measured series, images and DNA.

Every stage of the command `sigmill` is a function here, and a method of `Pipeline`:

    clean = sigmill.median(image, size=15)
    chain = sigmill.Pipeline().median(size=5).gaussian(sigma=2)
    chain.run("scans/**/*.tif", output="clean/", resume=True)
"""

from . import _stages
from ._errors import Error, MissingFileError, Notice, RunError, UsageError
from ._info import Axis, Info
from ._pipeline import Pipeline, read, write
from ._report import Report
from ._stages import *  # noqa: F403

__version__ = _stages.VERSION
__all__ = [
    "Axis",
    "Error",
    "Info",
    "MissingFileError",
    "Notice",
    "Pipeline",
    "Report",
    "RunError",
    "UsageError",
    "read",
    "write",
]
__all__ += _stages.__all__
