"""How much of an experiment an entry has rates for."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.scope.binned import Binned


@dataclass(frozen=True)
class Coverage:
    """How much of an experiment an entry has rates for."""

    share: float  # of the baseline's expected count
    lacks: list[str]

    @classmethod
    def of(cls, own: Binned, every: Binned) -> Self:
        """From the baseline on the bins that it shares with the entry, and on all of its own."""
        (days, cells), (all_days, all_cells) = _extent(own), _extent(every)
        share = own.expected / every.expected if every.expected else 1.0
        short_of = {
            "windows": days < all_days * (1 - 1e-12),
            "cells": cells < all_cells * (1 - 1e-12),
            # Also merged ones, which would spare an entry from saying how large its events are.
            "magnitude bins": len(own.layout.magnitudes) < len(every.layout.magnitudes),
        }
        lacks = [what for what, short in short_of.items() if short]
        # A masked bin of tiny rate hides in the expected count, but not with an event in it.
        if not lacks and (share < 1 - 1e-9 or len(own.events) < len(every.events)):
            lacks = ["bins"]
        return cls(min(share, 1.0) if lacks else 1.0, lacks)


def _extent(bins: Binned) -> tuple[float, float]:
    """The tested days, and the mean number of tested cells."""
    days = np.diff(bins.layout.times)[:, 0] / np.timedelta64(1, "D")
    cells = np.bitwise_count(bins.sums.cells).sum(axis=1)
    return float(days.sum()), float(np.average(cells, weights=days))
