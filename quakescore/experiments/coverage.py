"""How much of an experiment an entry has rates for."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.experiments.rules import NO_EVENTS
from quakescore.methods.inputs import Inputs
from quakescore.scope.binned import Binned
from quakescore.scope.scope import Scope


@dataclass(frozen=True)
class Coverage:
    """How much of an experiment an entry has rates for."""

    share: float  # of the baseline's expected count
    lacks: list[str]

    @classmethod
    def of(cls, inputs: Inputs, whole: Scope) -> Self:
        assert inputs.reference is not None
        own = inputs.pair[1]
        every = Inputs(inputs.reference, NO_EVENTS, None, whole).bins
        (days, cells), (all_days, all_cells) = _extent(own), _extent(every)
        share = own.expected / every.expected if every.expected else 1.0
        short_of = {
            "windows": days < all_days * (1 - 1e-12),
            "cells": cells < all_cells * (1 - 1e-12),
            # Also merged ones, which would spare an entry from saying how large its events are.
            "magnitude bins": len(own.layout.magnitudes) < len(every.layout.magnitudes),
        }
        lacks = [what for what, short in short_of.items() if short]
        if not lacks and (share < 1 - 1e-9 or not _has_events_of(own, inputs, whole)):
            lacks = ["bins"]
        return cls(min(share, 1.0) if lacks else 1.0, lacks)


def _extent(bins: Binned) -> tuple[float, float]:
    """The tested days, and the mean number of tested cells."""
    days = np.array([step.window.days for step in bins.layout.steps])
    cells = [bins.cells_unmasked(step).sum() for step in range(len(days))]
    return float(days.sum()), float(np.average(cells, weights=days))


def _has_events_of(own: Binned, inputs: Inputs, whole: Scope) -> bool:
    """A masked bin of tiny rate hides in the expected count, but not with an event in it."""
    assert inputs.reference is not None
    return len(own.events) == Inputs(inputs.reference, inputs.catalog, None, whole).tally.used
