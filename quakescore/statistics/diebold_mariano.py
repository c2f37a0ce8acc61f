"""Whether a series of score differences has a mean of zero (Diebold and Mariano 1995)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from quakescore.statistics.sequence_test import more_needed
from quakescore.support.arrays import Floats, Ints


def default_lag(windows: int, overlap: int) -> int:
    """Windows that overlap share earthquakes, and a sequence lasts over several more."""
    return overlap + min(int(windows ** (1 / 3) + 1e-9), windows // 4)


def _long_run_variance(values: Floats, lag: int) -> tuple[float, bool]:
    """g_0 + 2 (g_1 + ... + g_lag); and whether that took Bartlett's weights to be positive."""
    off, n = values - values.mean(), len(values)
    g = np.array([off[k:] @ off[: n - k] for k in range(lag + 1)]) / n
    if (variance := 2 * g.sum() - g[0]) > 1e-9 * g[0]:
        return variance, False
    return 2 * (g * (1 - np.arange(lag + 1) / (lag + 1))).sum() - g[0], True


@dataclass(frozen=True)
class DieboldMariano:
    mean: float
    error: float  # as in the papers
    tapered: bool
    adjusted_error: float
    freedom: float
    events: float  # each once, however many windows hold it

    @classmethod
    def of(
        cls, differences: Floats, lag: int, events: Ints, overlap: int, spread: float
    ) -> Self | None:
        """None where there is nothing to test. `spread` is a window's variance, for Poisson counts.

        A forecast that expects more wins only by rare earthquakes, and a catalog that happens to
        lack them shows too little variance. So the adjusted one is at least `spread`, times as much
        as the windows' counts vary more than Poisson ones.
        """
        n = len(differences)
        if lag > n - 2 or not np.isfinite(differences).all():
            return None
        if differences.var() <= 1e-24 * max(float((differences**2).mean()), 1e-6):
            return None
        variance, tapered = _long_run_variance(differences, lag)
        clustering = _long_run_variance(events.astype(float), lag)[0] / max(events.mean(), 1e-9)
        least = spread * max(clustering, min(lag, overlap) + 1)
        few = n / math.sqrt((n - lag) * (n - lag - 1))  # Harvey, Leybourne and Newbold (1997)
        return cls(
            float(differences.mean()),
            math.sqrt(variance / n),
            tapered,
            math.sqrt(max(variance, least) / n) * few,
            min((n - 1) / (2 * lag + 1), int((events > 0).sum()) / (overlap + 1) - 1),
            float(events.sum()) / (overlap + 1),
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
        return float(2 * stdtr(self.freedom, -abs(self.mean) / self.adjusted_error))

    def events_needed(self, alpha: float) -> int | None:
        p_value = self.adjusted_p_value
        return None if p_value is None else more_needed(self.events, ndtri(p_value / 2), alpha)

    def is_settled(self, alpha: float) -> bool:
        """By Robbins's (1970) normal mixture, which holds however often one looks."""
        if self.adjusted_p_value is None:
            return False
        z, n = ndtri(self.adjusted_p_value / 2), self.freedom + 1
        return bool(z**2 * n / (n + 1) >= math.log((n + 1) / alpha**2))

    def interval(self, alpha: float) -> tuple[float, float] | None:
        if self.freedom < 1:
            return None
        half = float(stdtrit(self.freedom, 1 - alpha / 2)) * self.adjusted_error
        return self.mean - half, self.mean + half
