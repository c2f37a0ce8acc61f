"""The probability that one event triggered another (Zhuang et al. 2004, equations 11 to 14)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.models.sources import Aftershocks
from quakescore.support.arrays import Floats
from quakescore.support.progress import steps

EVENTS_TO_A_STEP = 200


@dataclass(frozen=True)
class Parents:
    """Of one tested event. The arrays have a value for each earlier trigger."""

    event: int
    part: Aftershocks  # of the event's magnitude class
    probability: Floats
    r2: Floats  # the squared distance over the trigger's s


def parents_of(model: FittedIntensity, background: Floats) -> Iterator[Parents]:
    """One event at a time, since the whole table would grow with the square of the catalog."""
    for part in model.parts:
        if not isinstance(part, Aftershocks):
            continue
        own = np.flatnonzero(model.own.within(part.magnitudes))
        points = model.own.points
        for first in steps(range(0, len(own), EVENTS_TO_A_STEP)):
            for event in own[first : first + EVENTS_TO_A_STEP].tolist():
                terms, r2 = part.terms(*points[:, event])
                share = (1 - background[event]) / max(terms.sum(), 1e-300)
                yield Parents(event, part, terms * share, r2)
