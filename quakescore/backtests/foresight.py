"""Noticing a model that has seen the future.

Real models gain on aftershocks. On an earthquake that nothing came before, they have only a map,
and the best maps gain well under 1 on a smoothed one.
"""

import math

import numpy as np
from scipy.special import bdtrc, stdtrit

from quakescore.baselines.setting import Setting
from quakescore.data.catalog import Catalog
from quakescore.experiments.event_gains import EventGains
from quakescore.seismicity.sequences import find_sequences
from quakescore.support.arrays import Bools

LEVEL = 0.001
BEST_MAP = 1.0  # the gain that an honest map may have
UNKNOWN_MAP, SETTLED = 3.0, 10  # more than that on no past; the earthquakes over which that fades
FORESEEN, BY_LUCK = 3.0, 0.01  # a further gain that few earthquakes have; the share that may


def first_of_sequences(catalog: Catalog, setting: Setting) -> Bools:
    """Whether each event is near the region, and follows no other, however small."""
    rows = np.flatnonzero(setting.is_nearby(catalog))
    first = np.zeros(len(catalog), bool)
    first[rows] = find_sequences(catalog.take(rows)).parent < 0
    return first


def foresight_warning(name: str, gains: EventGains, first: Bools, earlier: int) -> str | None:
    """`gains` are over the smoothed map, which had `earlier` earthquakes to learn from."""
    (own, smoothed), totals = gains.rates[:, first[gains.row]], gains.expected.sum(axis=1)
    if len(own) < 2 or not totals.all():
        return None
    # At the same total, so that a rate that is merely too high gains nothing.
    logs = np.log(np.maximum(own / smoothed * totals[1] / totals[0], 1e-3))
    allowed = BEST_MAP + UNKNOWN_MAP / math.sqrt(1 + earlier / SETTLED)
    error = max(logs.std(ddof=1), 0.5) / math.sqrt(len(logs))
    foreseen = int((logs > allowed + FORESEEN).sum())
    if logs.mean() - stdtrit(len(logs) - 1, 1 - LEVEL) * error > allowed:
        which, ratio = f"the {len(logs):,}", math.exp(logs.mean())
    elif foreseen and bdtrc(foreseen - 1, len(logs), BY_LUCK) < LEVEL:
        which, ratio = (
            f"{foreseen:,} of the {len(logs):,}",
            math.exp(np.sort(logs)[-foreseen:].mean()),
        )
    else:
        return None
    return (
        f"{name} may have seen the future. It gave {which} earthquakes that began a sequence "
        f"{ratio:,.0f} times the smoothed map's rate, and no real model comes near that. Check "
        "that it uses only `past`, also for its parameters."
    )
