"""What is known of an array beside its values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ._errors import UsageError

if TYPE_CHECKING:
    from . import _core
    from ._types import Array


@dataclass(frozen=True)
class Axis:
    """Place i lies at `origin + i * step`, in `unit`. Where the distances are unequal, `step` is NaN."""

    name: str
    size: int
    origin: float
    step: float
    unit: str
    labels: tuple[str, ...]


class Info:
    """The axes of an array, and the tags of the file that it came from, which `write(like=info)` passes on.

    Attributes:
        axes: A letter for each axis, as the keyword `axes` takes them.
        rate: A signal's sample rate in Hz, or None.
        format: That of the file, or "".
        dimensions: An `Axis` for each axis, with its size, step, unit and the names of its channels.
    """

    __module__ = "sigmill"

    def __init__(self, native: _core.Info) -> None:
        self._native = native
        self.axes, self.rate, self.format, axes = native.describe()
        self.dimensions = tuple(Axis(*axis[:-1]) for axis in axes)
        self._positions = [axis[-1] for axis in axes]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.dimensions)

    def coordinates(self, axis: int | str) -> Array:
        """Where each place lies along an axis, given by its index or its name: times, frequencies, lengths."""
        names = [dimension.name for dimension in self.dimensions]
        if isinstance(axis, str) and names.count(axis) != 1:
            raise UsageError(f"there is no single axis {axis!r}; the axes are {', '.join(names)}")
        index = names.index(axis) if isinstance(axis, str) else axis
        if self._positions[index]:
            return np.array(self._positions[index])
        found = self.dimensions[index]
        return found.origin + np.arange(found.size) * found.step

    def __repr__(self) -> str:
        return f"Info(axes={self.axes!r}, shape={self.shape}, rate={self.rate}, format={self.format!r})"
