"""The ETAS log-likelihood and its gradient.

Each magnitude class has the numbers of `NAMES`, and the background's bandwidths follow the last
class. The search runs on `theta`: logs of what must be positive, less what the form fixes.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from quakescore.models.aftershocks import Aftershocks
from quakescore.models.etas.backgrounds import widened
from quakescore.models.gutenberg_richter import Range, ranges_of
from quakescore.models.omori import Omori, omori
from quakescore.models.sample import Events, Sample
from quakescore.models.source_groups import Picks
from quakescore.models.sources import MANY, Gaussians, Sources
from quakescore.support.arrays import Floats
from quakescore.support.edges import bin_of

Spatial = Literal["power", "power_tied", "gaussian", "power_fixed"]
NAMES = ("nu", "K", "c", "alpha", "p", "D", "q", "gamma", "tau")
FREE = {
    "power": NAMES[:8],
    "power_tied": NAMES[:7],
    "gaussian": NAMES[:6],
    "power_fixed": NAMES[:7],
}
LINEAR = ("alpha", "p", "gamma")
LIMITS = {
    "nu": (1e-9, 1e9),
    "K": (1e-8, 1e3),
    "c": (1e-8, 1e3),
    "alpha": (0, 6),
    "p": (0.2, 5),
    "D": (1e-10, 10),
    "q": (1.01, 20),
    "gamma": (-2, 6),
    "tau": (1e-2, 1e7),
    "bandwidth": (1e-3, 360),
}


def to_theta(name: str, value: float) -> float:
    return value if name in LINEAR else math.log(value - (name == "q"))


def from_theta(name: str, value: float) -> float:
    return float(value) if name in LINEAR else math.exp(value) + (name == "q")


def aftershocks(
    events: Events,
    threshold: float,
    own: dict[str, float],
    share: float,
    magnitudes: Range,
    exact: bool,
) -> Aftershocks:
    """Those of one class, which has this share of all earthquakes."""
    m = events.magnitude - threshold
    weight, s = share * own["K"] * np.exp(own["alpha"] * m), own["D"] * np.exp(own["gamma"] * m)
    q = own.get("q", math.inf)
    return Aftershocks(
        weight, events.points, m, s, law_of(own), q, magnitudes=magnitudes, exact=exact
    )


def law_of(own: dict[str, float]) -> Omori:
    return omori(own["c"], own["p"], own.get("tau", math.inf))


@dataclass
class Likelihood:
    sample: Sample
    spatial: Spatial
    edges: list[float]  # between the magnitude classes
    bandwidths: list[str]
    background: Sources
    taper: bool = False
    exact: bool = True
    fixed: Mapping[str, float] = field(default_factory=dict)
    _steady: tuple[Sources, Floats, Floats] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        events, options = self.sample.events, self.sample.options
        self.ranges = ranges_of(self.edges)
        self.region = options.region
        self.days = options.window.days
        self.shares = [float(self.sample.law.share(*each)) for each in self.ranges]
        self.points = events.points[:, self.sample.is_target]
        self.free = free = (*FREE[self.spatial], *["tau"] * self.taper)
        self.event_class = bin_of(events.magnitude, np.array(self.edges)) + 1
        self._masses: Floats | None = (
            None  # of the background's kernels, whose weights alone change
        )
        # Where the sums are in groups: by class, each event's sources and the factor on their sum.
        self._picks: list[tuple[list[Picks], Floats]] = []
        self._last: dict[int, tuple[Aftershocks, Floats]] = {}
        self.names = [*free * len(self.ranges), *self.bandwidths]
        limits = [[to_theta(n, v) for v in LIMITS[n.split("_")[0]]] for n in self.names]
        self.lower, self.upper = np.array(limits).T
        # A kernel as wide as the region is as good as uniform, and a wider one slow to draw from.
        widest = max(np.ptp(self.region.edges[:, :2], axis=0).max(), 0.01)
        self.upper[len(self.names) - len(self.bandwidths) :] = math.log(widest)
        self.is_fixed = np.isin(self.names, list(self.fixed))
        held = [to_theta(name, self.fixed[name]) for name in self.names if name in self.fixed]
        self.lower[self.is_fixed] = self.upper[self.is_fixed] = held
        one = np.eye(len(NAMES))[:, list(map(NAMES.index, free))]
        one[NAMES.index("gamma"), NAMES.index("alpha")] = self.spatial in ("power_tied", "gaussian")
        from scipy.linalg import block_diag  # slow to import

        # From theta to the numbers of every class.
        self.spread = block_diag(*[one] * len(self.ranges), np.eye(len(self.bandwidths)))

    def classes(self, theta: Floats) -> list[dict[str, float]]:
        rows = (self.spread @ theta)[: len(NAMES) * len(self.ranges)].reshape(-1, len(NAMES))
        absent = ["q"] * (self.spatial == "gaussian") + ["tau"] * (not self.taper)
        return [
            {n: from_theta(n, v) for n, v in zip(NAMES, row, strict=True) if n not in absent}
            | dict(self.fixed)
            for row in rows
        ]

    def shape(self, theta: Floats) -> Sources:
        """u, with the bandwidths of theta."""
        if not self.bandwidths:
            return self.background
        assert isinstance(self.background, Gaussians)
        return widened(self.background, np.exp(theta[-len(self.bandwidths) :]))

    def triggered(self, theta: Floats) -> list[Aftershocks]:
        events, threshold = self.sample.events, self.sample.options.threshold
        own = zip(self.classes(theta), self.shares, self.ranges, strict=True)
        return [aftershocks(events, threshold, *each, self.exact) for each in own]

    def background_moments(self, theta: Floats) -> tuple[Floats, Floats]:
        """u at each target, and its integral; each with its derivatives in the bandwidths."""
        shape, edges = self.shape(theta), self.region.edges
        if isinstance(shape, Gaussians) and self.bandwidths:
            axes = np.eye(3) if len(self.bandwidths) == 2 else np.array([[1, 0], [0, 1], [0, 1]])
            whole = (shape.weight[:, None] * shape.mass_moments(edges)).sum(axis=0) * self.days
            return shape.moments(self.points) @ axes, whole @ axes
        rates, whole = self._steady_background()
        return rates[self.sample.is_target, None], whole

    def _steady_background(self) -> tuple[Floats, Floats]:
        """u at every event, and its integral."""
        shape = self.background
        if self._masses is None:
            self._masses = shape.masses(self.region.edges)
        if self._steady is None or self._steady[0] is not shape:
            whole = (shape.weight * self._masses).sum() * self.days
            self._steady = shape, shape.rate(self.sample.events.points), np.array([whole])
        return self._steady[1:]

    def _background_rates(self, theta: Floats) -> Floats:
        """At every event, in its own class."""
        points = self.sample.events.points
        u = self.shape(theta).rate(points) if self.bandwidths else self._steady_background()[0]
        nu = np.array([own["nu"] for own in self.classes(theta)]) * self.shares
        return nu[self.event_class] * u

    def background_probabilities(self, theta: Floats) -> Floats:
        background, triggered = self._background_rates(theta), np.zeros(len(self.event_class))
        for k, after in enumerate(self.triggered(theta)):
            own = self.event_class == k
            points = self.sample.events.points[:, own]
            triggered[own] = self._picked(k, after)[:, 0] if self._picks else after.rate(points)
        rate = background + triggered
        return np.where(rate > 0, background / np.maximum(rate, 1e-300), 1.0)

    @property
    def is_grouped(self) -> bool:
        return not self.exact and len(self.event_class) > MANY

    def regroup(self, theta: Floats) -> None:
        """From now on, sum over the sources that matter at these parameters."""
        self._picks, self._last, known = [], {}, self._background_rates(theta)
        for k, after in enumerate(self.triggered(theta)):
            own = self.event_class == k
            picks = after.pick(self.sample.events.points[:, own], known[own])
            self._picks.append((picks, np.ones(own.sum())))

    def calibrate(self, theta: Floats) -> None:
        """Make each event's rate exact at these parameters, by one pass over all pairs."""
        for k, after in enumerate(self.triggered(theta)):
            rough, factor = self._picked(k, after)[:, 0], self._picks[k][1]
            exact = after.close_rate(self.sample.events.points[:, self.event_class == k])
            factor *= np.divide(
                exact, rough, np.ones(len(rough)), where=(rough > 1e-200) & (exact > 0)
            )

    def _picked(self, k: int, after: Aftershocks) -> Floats:
        """The last sums are kept, since each new background asks for them twice more."""
        picks, factor = self._picks[k]
        last = self._last.get(k)
        if last is None or not after.is_like(last[0]):
            points = self.sample.events.points[:, self.event_class == k]
            last = self._last[k] = after, after.picked_moments(points, picks)
        return last[1] * factor[:, None]

    def __call__(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient, and the sum of the outer products of the scores."""
        u, whole = self.background_moments(theta)
        scores = np.zeros((len(u), len(self.spread)))
        value, of_integral = 0.0, np.zeros(len(self.spread))
        widths = slice(len(self.spread) - len(self.bandwidths), None)
        for k, (own, after) in enumerate(
            zip(self.classes(theta), self.triggered(theta), strict=True)
        ):
            rows = self.event_class[self.sample.is_target] == k
            columns = slice(k * len(NAMES), (k + 1) * len(NAMES))
            nu = own["nu"] * self.shares[k]
            if self._picks:
                moments = self._picked(k, after)[self.sample.is_target[self.event_class == k]]
            else:
                moments = after.moments(self.points[:, rows])
            triggered = _slopes(after, moments)
            rate = np.maximum(nu * u[rows, 0] + triggered[:, 0], 1e-300)
            scores[rows, columns] = np.column_stack((nu * u[rows, 0], triggered)) / rate[:, None]
            scores[rows, widths] = nu * u[rows, 1:] / rate[:, None]
            expected = _integral(after, self.region.edges, self.days)
            of_integral[columns] = nu * whole[0], *expected
            of_integral[widths] += nu * whole[1:]
            # Less the class's share, which belongs to the magnitudes' own term.
            value += np.log(rate / self.shares[k]).sum() - nu * whole[0] - expected[0]
        # einsum, because a threaded matrix product need not give the same digits each time.
        information = self.spread.T @ np.einsum("ni,nj", scores, scores) @ self.spread
        return float(value), (scores.sum(axis=0) - of_integral) @ self.spread, information


def _slopes(after: Aftershocks, moments: Floats) -> Floats:
    """The triggered rate's derivatives in log K (so, itself), log c and the rest of NAMES."""
    total, by_m, by_lag, by_log_lag, by_w, by_wm, by_log_r, by_t = moments.T
    by_q = 0 * total if math.isinf(after.q) else total - (after.q - 1) * by_log_r
    in_time = after.law.p * by_lag - total
    in_space = by_w - total, by_q, by_wm - by_m
    return np.column_stack((total, in_time, by_m, -by_log_lag, *in_space, by_t / after.law.tau))


def _integral(after: Aftershocks, edges: Floats, days: float) -> Floats:
    """The same for the integral over the region and the window."""
    mass, mass_by_s, mass_by_q = after.mass_moments(edges).T
    law = after.law
    by_c, by_p, by_tau = law.slopes(after.log_lag(days)) - law.slopes(after.log_lag(0.0))
    counts = after.between(0.0, days)
    m = after.excess
    inside = after.weight * mass
    columns = [counts * mass, inside * by_c, counts * mass * m, inside * by_p]
    columns += [counts * mass_by_s, counts * mass_by_q, counts * mass_by_s * m, inside * by_tau]
    return np.sum(columns, axis=1)
