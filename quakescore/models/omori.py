"""Omori's law in time, (1 + t/c)^-p / c, and the same with the taper exp(-t/tau).

A lag t is given as log(1 + t/c), in which both are smooth.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import exprel, gammaln

from quakescore.support.arrays import Floats

KNOTS, LONGEST = 4000, 50  # of the tapered law's table; in units of tau
STEP, NEGLIGIBLE = 0.4, 1e-9  # of the logs of the exponentials' rates


@dataclass(frozen=True)
class Omori:
    c: float
    p: float
    tau: float

    def log_lag(self, days: Any) -> Floats:
        return np.log1p(np.maximum(days, 0) / self.c)

    def rate(self, log_lag: Floats) -> Floats:
        return np.exp(-self.p * log_lag - self.c / self.tau * np.expm1(log_lag)) / self.c

    def _elapsed(self, log_lag: Floats) -> Floats:
        """The integral up to a lag, in a form that holds at p = 1 too."""
        return log_lag * exprel((1 - self.p) * log_lag)

    def between(self, first: Floats, last: Floats) -> Floats:
        return np.exp((1 - self.p) * first) * self._elapsed(last - first)

    def slopes(self, log_lag: Floats) -> Floats:
        """Of the integral up to a lag: rows of its derivatives in log c, p and log tau."""
        z = (1 - self.p) * log_lag
        small = np.abs(z) < 1e-4
        slope = np.where(small, 0.5 + z / 3 + z * z / 8, (np.exp(z) - exprel(z)) / (z + small))
        return np.array([np.exp(z) * np.expm1(-log_lag), -(log_lag**2) * slope, 0 * z])

    @property
    def total(self) -> float:
        return 1 / (self.p - 1) if self.p > 1 else math.inf

    @property
    def total_slopes(self) -> Floats:
        return np.array([0, -(self.total**2), 0])

    def draw(self, first: Floats, last: Floats, rng: Generator) -> Floats:
        part, power = (1 - rng.random(len(first))) * self._elapsed(last - first), 1 - self.p
        return first + (np.log1p((power * part).clip(-1 + 1e-16)) / power if power else part)

    def exponentials(self, days: float, negligible: float = NEGLIGIBLE) -> tuple[Floats, Floats]:
        """Rates and heights of exponentials that add up to the law, at lags up to `days`.

        (1 + x)^-p is the integral of exp(p v - (1 + x) e^v)/Gamma(p) over v.
        """
        v = np.arange(math.log(60), math.log(negligible / (1 + days / self.c)), -STEP)
        heights = STEP * np.exp(self.p * v - np.exp(v) - gammaln(self.p)) / self.c
        heights[-1] /= -math.expm1(-self.p * STEP)  # for all the slower ones
        return np.exp(v) / self.c + 1 / self.tau, heights


class TaperedOmori(Omori):
    """Its integrals come from a table, as the incomplete gamma function lacks a slope in p."""

    @cached_property
    def _knots(self) -> Floats:
        return np.linspace(0, self.log_lag(LONGEST * self.tau), KNOTS)

    @cached_property
    def _splines(self) -> tuple[Any, Any]:
        from scipy.interpolate import CubicSpline  # slow to import

        x = self._knots
        law = self.rate(x) * self.c * np.exp(x)
        factors = np.array([-1 - self.p * np.expm1(-x), -x, self.c / self.tau * np.expm1(x)])
        return CubicSpline(x, law).antiderivative(), CubicSpline(
            x, law * factors, 1
        ).antiderivative()

    def _elapsed(self, log_lag: Floats) -> Floats:
        return self._splines[0](np.minimum(log_lag, self._knots[-1]))

    def between(self, first: Floats, last: Floats) -> Floats:
        return np.maximum(self._elapsed(last) - self._elapsed(first), 0)

    def slopes(self, log_lag: Floats) -> Floats:
        return self._splines[1](np.minimum(log_lag, self._knots[-1]))

    @property
    def total(self) -> float:
        return float(self._elapsed(self._knots[-1]))

    @property
    def total_slopes(self) -> Floats:
        return self.slopes(self._knots[-1])

    def draw(self, first: Floats, last: Floats, rng: Generator) -> Floats:
        """From the plain law, kept with the taper's chance."""
        plain, found = Omori(self.c, self.p, math.inf), np.empty(len(first))
        last = np.minimum(last, np.log(np.exp(first) + LONGEST * self.tau / self.c))
        left = np.arange(len(first))
        while len(left):
            found[left] = plain.draw(first[left], last[left], rng)
            later = self.c * (np.exp(found[left]) - np.exp(first[left]))
            left = left[rng.exponential(self.tau, len(left)) < later]
        return found


@lru_cache(16)
def omori(c: float, p: float, tau: float = math.inf) -> Omori:
    return (Omori if math.isinf(tau) else TaperedOmori)(c, p, tau)
