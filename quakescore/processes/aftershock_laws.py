"""The ETAS parameters of the clustered null: given, learned from a catalog's history, or generic.

Nobody knows them well, so each simulated catalog draws its own. Only what a user gives is fixed.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.random import Generator, default_rng
from pydantic import Field
from scipy.special import exprel

from quakescore.data.catalog import Catalog
from quakescore.data.grid import in_space
from quakescore.data.window import YEAR_DAYS
from quakescore.errors import Checked
from quakescore.seismicity.sequences import find_sequences, longest_link
from quakescore.support.arrays import Floats, Ints

BETA = math.log(10)  # within a bin, magnitudes follow b = 1
LARGEST = 8.0  # the open top bin ends here, or a tenth above its edge
MOST_BRANCHING = 0.9
LEAST_HISTORY = 50  # events

# Hardebeck's (2013) values for California, the defaults of UCERF3-ETAS. An event of magnitude m has
# k 10^(m - 2.5) (t + c)^-p direct aftershocks of magnitude 2.5 and up per day.
OMORI_P, OMORI_C, SMALLEST = 1.07, 1.78e-5 * YEAR_DAYS, 2.5
PRODUCTIVITY = 2.84e-3 * YEAR_DAYS ** (OMORI_P - 1)
# The histories of California and Japan give about this share of the ratio that follows from those.
GENERIC_SHARE, GENERIC_ERROR = 0.85, 0.1
DRAWN_P = 1.15  # the middle of what fits give, from 1.05 to 1.25

# Distances have the density r (1 + r^2/s^2)^-Q, where s grows by 10^GROWTH with each magnitude.
Q, GROWTH, DISTANCE_KM = 1.6, 0.4, 2.0
MEDIAN_DISTANCE = math.sqrt(2 ** (1 / (Q - 1)) - 1)  # in units of s
FARTHEST_KM = 2000.0
HORIZON = 10 * YEAR_DAYS  # the aftershocks that a history's links stand for


class Clustering(Checked):
    """Parameters of the clustered null. Those that are left out are learned, or generic."""

    branching_ratio: float | None = Field(
        None, ge=0, le=0.99, description="Mean direct aftershocks of an event, within the window."
    )
    productivity_exponent: float | None = Field(
        None, ge=0, le=3, description="Alpha: aftershocks grow as exp(alpha m)."
    )
    omori_p: float | None = Field(None, ge=0.2, le=3)
    omori_c: float | None = Field(None, ge=1e-6, le=100, description="In days.")
    distance_km: float | None = Field(
        None, ge=0.01, le=500, description="The scale of the distances from a parent of M 5."
    )


@dataclass(frozen=True)
class MagnitudeBins:
    edges: Floats

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges, append=max(LARGEST, self.edges[-1] + 0.1))

    @property
    def means(self) -> Floats:
        return self.edges + 1 / BETA - self.widths / np.expm1(BETA * self.widths)

    def productivity(self, alpha: Floats) -> Floats:
        """For each alpha, the mean in each bin of exp(alpha (m - the lowest edge))."""
        within = exprel(np.outer(alpha - BETA, self.widths)) / exprel(-BETA * self.widths)
        return within * np.exp(np.outer(alpha, self.edges - self.edges[0]))

    def draw(self, bins: Ints, rng: Generator) -> Floats:
        tails = np.expm1(-BETA * self.widths)[bins]
        return self.edges[bins] - np.log1p(rng.random(len(bins)) * tails) / BETA


@dataclass(frozen=True)
class Laws:
    """The parameters of several catalogs."""

    alpha: Floats
    p: Floats
    c: Floats
    km: Floats
    error: Floats  # a factor on the branching ratio
    productivity: Floats  # by magnitude bin
    per_history_event: Floats  # direct aftershocks per unit of productivity, if learned

    def lags(self, catalog: Ints, days: Floats, rng: Generator) -> Floats:
        """By Omori's law, cut at `days`."""
        c, power = self.c[catalog], 1 - self.p[catalog]
        power[power == 0] = 1e-9
        tail = np.expm1(power * np.log1p(days / c))
        return c * np.expm1(np.log1p(rng.random(len(c)) * tail) / power)

    def distances(self, catalog: Ints, magnitude: Floats, rng: Generator) -> Floats:
        return _distances(self.km[catalog], magnitude, rng)


def _distances(km: Floats | float, magnitude: Floats, rng: Generator) -> Floats:
    spread = np.sqrt((1 - rng.random(len(magnitude))) ** (1 / (1 - Q)) - 1)
    return np.minimum(km * 10 ** (GROWTH * (magnitude - 5)) * spread, FARTHEST_KM)


def omori(days: Floats | float) -> Floats:
    """The integral of the generic (t + c)^-p."""
    power = 1 - OMORI_P
    return np.asarray(((days + OMORI_C) ** power - OMORI_C**power) / power)


@dataclass(frozen=True)
class History:
    """What the links among the events before the window show."""

    magnitudes: Floats
    counts: Ints  # of each of those
    aftershocks: float  # the links, and the aftershocks that are too late or too far for one
    error: float  # of the log of that
    km: float | None

    @classmethod
    def of(cls, events: Catalog) -> Self:
        found = find_sequences(events)
        child = np.flatnonzero(found.parent >= 0)
        parent = found.parent[child]
        km = None
        if len(child) >= 10:
            places = in_space(events.longitude, events.latitude)
            apart = np.linalg.norm(places[child] - places[parent], axis=1)
            scaled = apart / 10 ** (GROWTH * (events.magnitude[parent] - 5))
            km = float(np.clip(np.median(scaled) / MEDIAN_DISTANCE, 0.5, 50))
        parents = np.resize(events.magnitude[parent] if len(child) else events.magnitude, 20_000)
        reach = longest_link(_distances(km or DISTANCE_KM, parents, default_rng(0)), parents)
        linked = omori(np.minimum(reach, HORIZON)).mean() / omori(HORIZON)
        # Sequences, and not events, are what varies from one history to another.
        links = found.sizes - 1
        off = links - found.sizes * len(child) / len(events)
        error = math.hypot(math.sqrt(off @ off + 1) / (len(child) + 1), 0.1)
        magnitudes, counts = np.unique(events.magnitude.round(2), return_counts=True)
        return cls(magnitudes, counts, (len(child) + 0.5) / linked, min(error, 0.5), km)


@dataclass(frozen=True)
class AftershockLaws:
    bins: MagnitudeBins
    given: Clustering
    history: History | None
    history_events: int

    @classmethod
    def of(cls, edges: Floats, given: Clustering | None, before: Catalog) -> Self:
        history = History.of(before) if len(before) >= LEAST_HISTORY else None
        return cls(MagnitudeBins(edges), given or Clustering(), history, len(before))

    @property
    def source(self) -> Literal["given", "history", "generic"]:
        """Of the branching ratio, which matters most."""
        if self.given.branching_ratio is not None:
            return "given"
        return "history" if self.history else "generic"

    def draw(self, catalogs: int, rng: Generator) -> Laws:
        given, history = self.given, self.history
        z = rng.standard_normal((4, catalogs))

        def unless(value: float | None, drawn: Floats) -> Floats:
            return drawn if value is None else np.full(catalogs, value)

        # Fits put alpha between about 1.3 and beta, and are known to put it too low.
        alpha = unless(given.productivity_exponent, BETA - rng.random(catalogs) ** 2)
        km = history and history.km
        per_event = np.zeros(catalogs)
        if history:
            above = np.minimum(history.magnitudes, self.bins.edges[-1] + self.bins.widths[-1])
            total = np.exp(np.outer(alpha, above - self.bins.edges[0])) @ history.counts
            per_event = history.aftershocks / total
        return Laws(
            alpha,
            unless(given.omori_p, DRAWN_P + 0.05 * z[0]),
            unless(given.omori_c, OMORI_C * np.exp(z[1])),
            unless(given.distance_km, (km or DISTANCE_KM) * np.exp((0.4 if km else 0.7) * z[2])),
            np.exp((history.error if history else GENERIC_ERROR) * z[3]),
            self.bins.productivity(alpha),
            per_event,
        )

    def branching_ratio(self, laws: Laws, by_magnitude: Floats, days: float) -> Floats:
        """Of each catalog, within a window of these days that has these expected counts."""
        if self.given.branching_ratio is not None:
            return np.full(len(laws.alpha), self.given.branching_ratio)
        shares = by_magnitude / max(by_magnitude.sum(), 1e-300)
        if self.history:
            in_window = omori(days) / omori(HORIZON)
            ratio = laws.per_history_event * (laws.productivity @ shares) * in_window
        else:
            # Events under the threshold pass their aftershocks on to the tested event above them.
            own = PRODUCTIVITY * omori(days)
            unseen = min(own * BETA * max(self.bins.edges[0] - SMALLEST, 0), 0.5)
            ratio = (
                GENERIC_SHARE
                * own
                / (1 - unseen)
                * (self.bins.productivity(np.array([BETA])) @ shares)
            )
        return np.minimum(ratio * laws.error, MOST_BRANCHING)
