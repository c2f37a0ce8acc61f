"""What other packages add to this one."""

import warnings
from functools import cache
from importlib.metadata import entry_points
from typing import Any


@cache
def from_other_packages(group: str) -> list[Any]:
    """One that fails is named and left out, so that it does not stop everything else."""
    loaded = []
    for entry in sorted(entry_points(group=group), key=lambda entry: entry.name):
        try:
            loaded.append(entry.load())
        except Exception as error:
            warnings.warn(f"{group}: {entry.value} is left out: {error!r}", stacklevel=2)
    return loaded
