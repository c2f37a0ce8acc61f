"""The distribution of a number of earthquakes, however much of it a forecast states."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, log_ndtr, ndtr, ndtri, pdtr, pdtrc

from quakescore.errors import InputError
from quakescore.support.arrays import Floats, Ints, read_only

RANGE = (0.025, 0.5, 0.975)
MOST = 1e9  # earthquakes
CERTAIN = 37.0  # the normal score of the least chance that a float holds
LONE_SLOPE = 1.5  # for a tail of which one point is known; a second aftershock is not rare
STEPS = np.unique(np.r_[np.arange(1000), np.round(1000 * 1.005 ** np.arange(3000))])


@dataclass(frozen=True, eq=False)
class CountDistribution:
    """`z` is the normal score of P(N <= count), at each of `counts`.

    Between and beyond those it is linear in log(1 + count), as for a lognormal law.
    """

    counts: Floats
    z: Floats
    only_chance: bool = False  # it states the chance of one or more, and nothing of how many
    independent: bool = False  # it is Poisson for want of more than a mean

    def __post_init__(self) -> None:
        counts, z = read_only(self.counts), read_only(self.z)
        is_whole = counts.ndim == 1 and len(counts) and counts.shape == z.shape
        if not (is_whole and 0 <= counts[0] <= counts[-1] < 1e13 and (abs(z) <= 40).all()) or not (
            (np.diff(counts) > 0).all() and (np.diff(z) > 0).all()
        ):
            raise InputError("a distribution's counts and probabilities must increase")
        vars(self).update(counts=counts, z=z)

    @classmethod
    def of_tails(cls, counts: Floats, below: Floats, above: Floats, **more: bool) -> Self:
        """From P(N <= count) and P(N > count), as each is precise only where it is small."""
        z = np.where(below < above, ndtri(below), -ndtri(above)).clip(-CERTAIN, CERTAIN)
        rises = np.r_[True, z[1:] > np.maximum.accumulate(z)[:-1]]
        kept = rises & (np.abs(z) < CERTAIN)
        kept = kept if kept.any() else np.arange(len(z)) == 0
        return cls(counts[kept], z[kept], **more)

    @classmethod
    def of_mean(cls, mean: float, variance: float | None = None) -> Self:
        """Poisson, or with a greater variance negative binomial."""
        if not 0 <= mean <= MOST or not (variance is None or mean * 0.999 <= variance < np.inf):
            raise InputError(f"a mean is from 0 to {MOST:.0e}, and a variance is at least as large")
        near = np.round(mean + np.sqrt(variance or mean) * np.linspace(-10, 10, 401))
        n = np.union1d(STEPS[200 + 100 * (variance or mean) > STEPS], near.clip(0, 1e12))
        if not mean or variance is None or variance <= mean:
            tails: Any = pdtr(n, mean), pdtrc(n, mean)
            return cls.of_tails(n, *tails, independent=variance is None)
        size, share = mean**2 / (variance - mean), mean / variance
        tails = betainc(size, n + 1, share), betainc(n + 1, size, 1 - share)
        return cls.of_tails(n, *tails)

    @classmethod
    def of_mixture(cls, means: Floats, weights: Floats) -> Self:
        """Poisson, with a mean that is one of these."""
        top = means[weights > 1e-12].max()
        n = STEPS[top + 6 * top**0.5 + 10 > STEPS]
        count, mean = np.broadcast_arrays(n[:, None], means)
        above = (count < mean).astype(np.float64)
        near = np.abs(count - mean) < 7 * np.sqrt(mean) + 12
        above[near] = pdtrc(count[near], mean[near])
        return cls.of_tails(n, (1 - above) @ weights, above @ weights)

    @classmethod
    def of_sample(cls, sample: Ints, probability: float | None = None) -> Self:
        """Of simulated counts. `probability`, of one or more, is given if it is known better."""
        values, times = np.unique(sample[sample > 0], return_counts=True)
        some, ended = times.sum(), np.cumsum(times)
        if probability is None:
            probability = max(some, 0.5) / len(sample)
        # Half a catalog is kept for what lies beyond them all.
        above = probability * np.maximum(some - ended, 0.5) / max(some, 1)
        # Where counts are many, each has come up too seldom to give its own chance.
        levels = np.r_[ndtr(np.arange(-4, 4.1, 0.2)), 1]
        marks = np.searchsorted(-above, np.r_[levels, RANGE] - 1 - 1e-12)
        kept = np.union1d(marks, marks[-3:] - 1).clip(max=len(values) - 1)
        kept = np.union1d(kept[kept >= 0], np.flatnonzero(times >= 100))
        above = np.r_[probability, above[kept]]
        return cls.of_tails(np.r_[0.0, values[kept]], 1 - above, above)

    @classmethod
    def of_quantiles(
        cls, quantiles: Mapping[float, float], probability: float | None = None
    ) -> Self:
        """Each is the least count with at least its level of P(N <= count).

        `probability` is that of one or more, and may stand alone.
        """
        if probability is not None and not 0 <= probability <= 1:
            raise InputError(f"the probability {probability:g} is not from 0 to 1")
        if not quantiles:
            if probability is None:
                raise InputError("it states no quantile, mean or probability")
            chance = np.array([probability])
            return cls.of_tails(np.zeros(1), 1 - chance, chance, only_chance=True)
        levels, values = np.array(sorted(quantiles.items()), np.float64).T
        if not ((levels > 0) & (levels < 1) & (values >= 0) & (values <= MOST)).all():
            raise InputError(f"quantiles are counts up to {MOST:.0e}, at levels between 0 and 1")
        if (np.diff(values) < 0).any() or (values % 1).any():
            raise InputError("the quantiles must be whole numbers that do not fall")
        z = ndtri(levels)
        # The levels that share a count are spread evenly from the count before up to it.
        first, last = np.searchsorted(values, values), np.searchsorted(values, values, "right")
        x = values - 1 + (np.arange(len(z)) - first + 0.5) / (last - first)
        if probability is not None and 0 < probability < 1:  # 0 and 1 are rounded
            kept = (values > 0) & (z > -ndtri(probability))
            x, z = np.r_[0, x[kept]], np.r_[-ndtri(probability), z[kept]]
        n = np.union1d(values, values - 1).clip(min=0)
        n = np.unique(np.r_[n, x[:1][x[:1] == 0]])
        inner = n[(n >= x[0]) & (n <= x[-1])]
        if not len(inner):  # they all state one count
            return cls(n, np.r_[z[0] - 0.5, z[-1] + 0.5][-len(n) :])
        known = cls(inner, np.interp(np.log(inner + 1.5), np.log(x + 1.5), z))
        # The outer counts follow the tails, if those keep to the outer quantiles.
        found = known.normal_score(n)
        found = np.where(n > x[-1], np.maximum(found, z[-1] + 1e-6), found)
        found = np.where(n < x[0], np.minimum(found, z[0] - 1e-6), found)
        return cls.of_tails(n, ndtr(found), ndtr(-found))

    @cached_property
    def _line(self) -> tuple[Floats, Floats]:
        """With a far point at each end. A tail has the slope of the last half unit of z."""
        x, z = np.log1p(self.counts), self.z
        low = min(np.searchsorted(z, z[0] + 0.5), len(z) - 1)
        high = max(np.searchsorted(z, z[-1] - 0.5) - 1, 0)
        slopes = [LONE_SLOPE] * 2
        if len(z) > 1:
            slopes = [(z[low] - z[0]) / (x[low] - x[0]), (z[-1] - z[high]) / (x[-1] - x[high])]
        ends = z[0] - 30 * slopes[0], z[-1] + 30 * max(slopes[1], 0.3)
        return np.r_[x[0] - 30, x, x[-1] + 30], np.r_[ends[0], z, ends[1]]

    def normal_score(self, count: ArrayLike) -> Floats:
        n = np.asarray(count, np.float64)
        z = np.interp(np.log1p(n.clip(min=0)), *self._line)
        return np.where(n < 0, -np.inf, np.where(self.only_chance & (n > 0), np.inf, z))

    def at_most(self, count: ArrayLike) -> Floats:
        return ndtr(self.normal_score(count))

    def at_least(self, count: ArrayLike) -> Floats:
        return ndtr(-self.normal_score(np.asarray(count) - 1))

    def quantile(self, level: ArrayLike) -> Floats:
        x, z = self._line
        found = np.expm1(np.interp(ndtri(np.asarray(level, np.float64)) - 1e-12, z, x))
        return np.ceil(found * (1 - 1e-14)).clip(0, 1 if self.only_chance else None) + 0.0

    @property
    def probability(self) -> float:
        """Of one or more."""
        return float(self.at_least(1))

    def as_chance(self) -> "CountDistribution":
        z = self.normal_score([0]).clip(-CERTAIN, CERTAIN)
        return CountDistribution(np.zeros(1), z, True, self.independent)

    def outcome(self, count: int) -> int:
        """As far as it tells counts apart."""
        return min(count, 1) if self.only_chance else count

    def log_probability(self, count: int) -> float:
        n = self.outcome(count)
        low, high = self.normal_score([n - 1, n])
        outer, inner = log_ndtr([-high, -low] if low > 0 else [low, high])
        return float(inner + np.log(-np.expm1(outer - inner)))

    def _steps(self, *more: int) -> Floats:
        top = max(float(self.quantile(1 - 1e-12)), *more, 0)
        return np.union1d(STEPS[top >= STEPS], np.r_[self.counts, more, top].clip(0, top))

    @cached_property
    def mean(self) -> float:
        return _sum(self.at_least((n := self._steps()) + 1), n)

    def ranked_probability_score(self, count: int) -> float:
        """The sum over n of (P(N <= n) - [count <= n])²."""
        n = self._steps((y := self.outcome(count)) - 1, y)
        return _sum(np.where(n < y, self.at_most(n), self.at_least(n + 1)) ** 2, n)


def _sum(values: Any, at: Floats) -> float:
    """Over every whole number, of a smooth function that is known at some."""
    return float(np.trapezoid(values, at) + (values[0] + values[-1]) / 2)
