"""The probability that one event triggered another (Zhuang et al. 2004, equations 11 to 14)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from quakescore.models.aftershocks import SHARE, Aftershocks
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.support.arrays import Floats, Ints
from quakescore.support.progress import steps

EVENTS_TO_A_STEP = 200


@dataclass(frozen=True)
class Parents:
    """Of one tested event. The arrays have a value for each of `source`."""

    event: int
    part: Aftershocks  # of the event's magnitude class
    source: Ints  # the earlier triggers; in a large fit, those that stand for them
    own: Floats  # the probability of that very trigger
    probability: Floats  # and of all that it stands for
    r2: Floats  # the squared distance over the trigger's s


def parents_of(model: FittedIntensity, background: Floats) -> Iterator[Parents]:
    """One event at a time, since the whole table would grow with the square of the catalog."""
    for part in model.parts:
        if not isinstance(part, Aftershocks):
            continue
        in_class = np.flatnonzero(model.own.within(part.magnitudes))
        points = model.own.points
        for first in steps(range(0, len(in_class), EVENTS_TO_A_STEP)):
            events = in_class[first : first + EVENTS_TO_A_STEP]
            lists = _sources(part, points[:, events])
            for event, (source, factor) in zip(events.tolist(), lists, strict=True):
                terms, r2 = part.terms(points[:, event], source)
                terms *= (1 - background[event]) / max((terms * factor).sum(), 1e-300)
                index = np.arange(len(terms)) if isinstance(source, slice) else source
                yield Parents(event, part, index, terms, terms * factor, r2)


def _sources(part: Aftershocks, points: Floats) -> list[tuple[Any, Any]]:
    if not part.is_grouped:
        return [(slice(n), 1.0) for n in np.searchsorted(part.centres[0], points[0]).tolist()]
    picks = part.groups.pick(points, np.zeros(points.shape[1]), SHARE)
    return [(picks.source[a:b], picks.factor[a:b]) for a, b in pairwise(picks.offsets)]
