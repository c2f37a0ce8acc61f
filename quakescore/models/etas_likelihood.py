"""The ETAS log-likelihood and its gradient.

Each magnitude class has the eight numbers of `NAMES`, and the background's bandwidths follow the
last class. The search runs on `theta`: logs of what must be positive, less what the form fixes.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.linalg import block_diag
from scipy.special import exprel

from quakescore.models.backgrounds import widened
from quakescore.models.gutenberg_richter import Range, ranges_of
from quakescore.models.sample import Events, Sample
from quakescore.models.sources import Aftershocks, Gaussians, Sources
from quakescore.support.arrays import Floats
from quakescore.support.edges import bin_of

Spatial = Literal["power", "power_tied", "gaussian", "power_fixed"]
NAMES = ("nu", "K", "c", "alpha", "p", "D", "q", "gamma")
FREE = {
    "power": NAMES,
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
    "bandwidth": (1e-3, 360),
}


def to_theta(name: str, value: float) -> float:
    return value if name in LINEAR else math.log(value - (name == "q"))


def from_theta(name: str, value: float) -> float:
    return float(value) if name in LINEAR else math.exp(value) + (name == "q")


def aftershocks(
    events: Events, threshold: float, own: dict[str, float], share: float, magnitudes: Range
) -> Aftershocks:
    """Those of one class, which has this share of all earthquakes."""
    m = events.magnitude - threshold
    weight, s = share * own["K"] * np.exp(own["alpha"] * m), own["D"] * np.exp(own["gamma"] * m)
    shape = own["c"], own["p"], own.get("q", math.inf)
    return Aftershocks(weight, events.points, m, s, *shape, magnitudes=magnitudes)


@dataclass
class Likelihood:
    sample: Sample
    spatial: Spatial
    edges: list[float]  # between the magnitude classes
    bandwidths: list[str]
    background: Sources
    _steady: tuple[Sources, Floats, Floats] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        events, options = self.sample.events, self.sample.options
        self.ranges = ranges_of(self.edges)
        self.region = options.region
        self.days = options.window.days
        self.shares = [float(self.sample.law.share(*each)) for each in self.ranges]
        self.points = events.points[:, self.sample.is_target]
        self.target_class = (
            bin_of(events.magnitude[self.sample.is_target], np.array(self.edges)) + 1
        )
        free = FREE[self.spatial]
        self.names = [*free * len(self.ranges), *self.bandwidths]
        limits = [[to_theta(n, v) for v in LIMITS[n.split("_")[0]]] for n in self.names]
        self.lower, self.upper = np.array(limits).T
        # A kernel as wide as the region is as good as uniform, and a wider one slow to draw from.
        widest = max(np.ptp(self.region.edges[:, :2], axis=0).max(), 0.01)
        self.upper[len(self.names) - len(self.bandwidths) :] = math.log(widest)
        one = np.eye(len(NAMES))[:, : len(free)]
        one[NAMES.index("gamma"), NAMES.index("alpha")] = self.spatial in ("power_tied", "gaussian")
        # From theta to the numbers of every class.
        self.spread = block_diag(*[one] * len(self.ranges), np.eye(len(self.bandwidths)))

    def classes(self, theta: Floats) -> list[dict[str, float]]:
        rows = (self.spread @ theta)[: len(NAMES) * len(self.ranges)].reshape(-1, len(NAMES))
        absent = "q" if self.spatial == "gaussian" else ""
        return [
            {n: from_theta(n, v) for n, v in zip(NAMES, row, strict=True) if n != absent}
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
        return [aftershocks(events, threshold, *each) for each in own]

    def background_moments(self, theta: Floats) -> tuple[Floats, Floats]:
        """u at each target, and its integral; each with its derivatives in the bandwidths."""
        shape, edges = self.shape(theta), self.region.edges
        if isinstance(shape, Gaussians) and self.bandwidths:
            axes = np.eye(3) if len(self.bandwidths) == 2 else np.array([[1, 0], [0, 1], [0, 1]])
            whole = (shape.weight[:, None] * shape.mass_moments(edges)).sum(axis=0) * self.days
            return shape.moments(self.points) @ axes, whole @ axes
        if self._steady is None or self._steady[0] is not shape:
            whole = (shape.weight * shape.masses(edges)).sum() * self.days
            self._steady = shape, shape.rate(self.points)[:, None], np.array([whole])
        return self._steady[1:]

    def __call__(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient, and the sum of the outer products of the scores."""
        u, whole = self.background_moments(theta)
        scores = np.zeros((len(u), len(self.spread)))
        value, of_integral = 0.0, np.zeros(len(self.spread))
        widths = slice(len(self.spread) - len(self.bandwidths), None)
        for k, (own, after) in enumerate(
            zip(self.classes(theta), self.triggered(theta), strict=True)
        ):
            rows = self.target_class == k
            columns = slice(k * len(NAMES), (k + 1) * len(NAMES))
            nu = own["nu"] * self.shares[k]
            triggered = _at_targets(after, self.points[:, rows])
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


def _at_targets(after: Aftershocks, points: Floats) -> Floats:
    """The triggered rate's derivatives in log K (so, itself), log c and the rest of NAMES."""
    total, by_m, by_lag, by_log_lag, by_w, by_wm, by_log_r = after.moments(points).T
    by_q = 0 * total if math.isinf(after.q) else total - (after.q - 1) * by_log_r
    in_time = after.p * by_lag - total
    return np.column_stack((total, in_time, by_m, -by_log_lag, by_w - total, by_q, by_wm - by_m))


def _integral(after: Aftershocks, edges: Floats, days: float) -> Floats:
    """The same for the integral over the region and the window."""
    mass, mass_by_s, mass_by_q = after.mass_moments(edges).T
    by_c, by_p = np.zeros((2, len(after)))
    for sign, log_lag in ((1, after.log_lag(days)), (-1, after.log_lag(0.0))):
        z = (1 - after.p) * log_lag
        by_c += sign * np.exp(z) * np.expm1(-log_lag)
        small = np.abs(z) < 1e-4
        slope = np.where(small, 0.5 + z / 3 + z * z / 8, (np.exp(z) - exprel(z)) / (z + small))
        by_p -= sign * log_lag**2 * slope
    counts = after.between(0.0, days)
    m = after.excess
    inside = after.weight * mass
    columns = [counts * mass, inside * by_c, counts * mass * m, inside * by_p]
    columns += [counts * mass_by_s, counts * mass_by_q, counts * mass_by_s * m]
    return np.sum(columns, axis=1)
