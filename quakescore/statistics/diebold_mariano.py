"""Whether a series of score differences has a mean of zero (Diebold and Mariano 1995)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, stdtr, stdtrit

from quakescore.support.arrays import Floats


def default_lag(windows: int, overlap: int) -> int:
    """Windows that overlap share earthquakes, and a sequence lasts over several more."""
    return overlap + min(int(windows ** (1 / 3) + 1e-9), windows // 4)


@dataclass(frozen=True)
class DieboldMariano:
    mean: float
    error: float  # sqrt((g_0 + 2 (g_1 + ... + g_lag))/T), with g the autocovariances
    tapered: bool  # where that sum was not positive, by Bartlett's weights
    widening: float  # for few windows (Harvey, Leybourne and Newbold 1997)
    freedom: float

    @classmethod
    def of(cls, differences: Floats, lag: int, active: float) -> Self | None:
        """None where there is nothing to test. `active` disjoint windows had earthquakes.

        Only those can speak for the forecast that expects more, so they limit the freedom of t.
        """
        n = len(differences)
        if lag > n - 2 or not np.isfinite(differences).all():
            return None
        off = differences - differences.mean()
        g = np.array([off[k:] @ off[: n - k] for k in range(lag + 1)]) / n
        if g[0] <= 1e-24 * max(float((differences**2).mean()), 1e-6):
            return None
        variance = 2 * g.sum() - g[0]
        if tapered := bool(variance <= 1e-9 * g[0]):
            variance = 2 * (g * (1 - np.arange(lag + 1) / (lag + 1))).sum() - g[0]
        return cls(
            float(differences.mean()),
            math.sqrt(variance / n),
            tapered,
            n / math.sqrt((n - lag) * (n - lag - 1)),
            min((n - 1) / (2 * lag + 1), active - 1),
        )

    @property
    def z(self) -> float:
        return self.mean / self.error

    @property
    def p_value(self) -> float:
        return float(2 * ndtr(-abs(self.z)))

    @property
    def adjusted_p_value(self) -> float | None:
        if self.freedom < 1:
            return None
        return float(2 * stdtr(self.freedom, -abs(self.z) / self.widening))

    def interval(self, alpha: float) -> tuple[float, float] | None:
        if self.freedom < 1:
            return None
        half = float(stdtrit(self.freedom, 1 - alpha / 2)) * self.error * self.widening
        return self.mean - half, self.mean + half
