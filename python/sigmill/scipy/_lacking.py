"""The error for a name of SciPy's that is not here."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn


class LackingNameError(NotImplementedError, AttributeError):
    """An AttributeError too, so that `hasattr` and `import` work."""


def refuse_names_of(module: str) -> Callable[[str], NoReturn]:
    """A module's `__getattr__`."""

    def refuse(name: str) -> NoReturn:
        raise LackingNameError(f"{module} has no {name!r}; take it from {module.removeprefix('sigmill.')}")

    return refuse
