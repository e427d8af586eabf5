"""What the functions take and give, for type checkers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Table: TypeAlias = dict[str, Array]
Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = ArrayLike | Path | bytes | Sequence[Path]
Size: TypeAlias = float | str | timedelta | Sequence[float]
Numbers: TypeAlias = float | str | Sequence[float | str] | Array
