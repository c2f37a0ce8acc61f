"""Where an observed value lies among simulated ones."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import PrivateAttr

from quakescore.support.arrays import Floats
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import count

Verdict = Literal["consistent", "rejected", "better", "worse", "undetermined"]
LEVELS = (0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995)
BARS = 60
TIES = 1e-11


class Distribution(Record):
    """Simulated values in brief. Infinite ones stand beside the histogram.

    For a clustered null, each outer bar also holds the half per cent that lies beyond it.
    """

    edges: Numbers
    counts: Counts
    minus_infinity: int
    plus_infinity: int
    quantiles: dict[str, Number]
    _values: Floats | None = PrivateAttr(None)

    @property
    def values(self) -> Floats | None:
        """Each simulated value. They are not stored, so a result that was read has none."""
        return self._values

    @classmethod
    def of_counts(cls, values: Floats, long_tails: bool = False) -> Self:
        """With bars that hold whole numbers."""
        low, high = _range(np.sort(values), long_tails)
        width = (high - low) // BARS + 1
        return cls.of(values, np.arange(low - 0.5, high + width, width))

    @property
    def size(self) -> int:
        return int(self.counts.sum()) + self.minus_infinity + self.plus_infinity

    @classmethod
    def of(cls, values: Floats, edges: Floats | None = None, long_tails: bool = False) -> Self:
        ordered = np.sort(values)
        finite = ordered[np.isfinite(ordered)]
        low, high = _range(finite, long_tails)
        if high - low <= 1e-9 * max(abs(low), 1):
            pad = max(abs(low) * 1e-6, 0.5)
            low, high = low - pad, high + pad
        edges = np.linspace(low, high, BARS + 1) if edges is None else edges
        below = np.searchsorted(finite, [-np.inf, *edges[1:-1]])
        at = [min(math.ceil(level * len(ordered)), len(ordered)) - 1 for level in LEVELS]
        made = cls(
            edges=edges,
            counts=np.diff(below, append=len(finite)),
            minus_infinity=int(np.isneginf(ordered).sum()),
            plus_infinity=int(np.isposinf(ordered).sum()),
            quantiles=dict(zip(map(str, LEVELS), ordered[at].tolist(), strict=True)),
        )
        made._values = values
        return made


def _range(ordered: Floats, long_tails: bool) -> tuple[float, float]:
    """Long tails would squeeze all else into one bar."""
    cut = len(ordered) // 200 if long_tails else 0
    return (ordered[cut], ordered[-1 - cut]) if len(ordered) else (0.0, 0.0)


@dataclass(frozen=True)
class Rank:
    """How many simulated values are at or under, and at or over, the observed one."""

    observed: float
    values: Floats
    under: int
    over: int
    long_tails: bool = False

    @classmethod
    def of(
        cls, observed: float, values: Floats, scale: float = 0.0, long_tails: bool = False
    ) -> Self:
        """`scale` is the size of the terms that were summed, if that is above the result's."""
        tie = TIES * max(abs(observed), scale) if math.isfinite(observed) else 0.0
        under = (values <= observed + tie).sum()
        over = (values >= observed - tie).sum()
        return cls(observed, values, int(under), int(over), long_tails)

    @property
    def distribution(self) -> Distribution:
        return Distribution.of(self.values, long_tails=self.long_tails)

    @property
    def quantile(self) -> float:
        return self.under / len(self.values)

    @property
    def quantile_error(self) -> float:
        # Laplace's estimate of the share, so that a quantile of 0 does not look exact.
        share = (self.under + 1) / (len(self.values) + 2)
        return math.sqrt(share * (1 - share) / len(self.values))

    def p_value(self, high: bool = False) -> float:
        return ((self.over if high else self.under) + 1) / (len(self.values) + 1)


def judge(p_value: float, alpha: float, simulations: int) -> Verdict:
    """A test that could not have rejected has not been passed."""
    if alpha * (simulations + 1) < 1 - 1e-12:
        return "undetermined"
    return "rejected" if p_value <= alpha else "consistent"


def too_few(simulations: int, alpha: float) -> str:
    return f"{count(simulations, 'simulation')} cannot reject at the level {alpha:g}"


def merged(p_values: Floats) -> tuple[float, int]:
    """One p-value from those of repeated random steps on the same data; and which is their median.

    Twice the median holds the level however they depend on each other (Rüger 1978), and with many
    repeats it depends on the data alone.
    """
    k = (len(p_values) + 1) // 2
    middle = int(np.argsort(p_values, kind="stable")[k - 1])
    return min(float(p_values[middle]) * median_factor(len(p_values)), 1.0), middle


def median_factor(repeats: int) -> float:
    return repeats / ((repeats + 1) // 2)


def bonferroni(*p_values: float) -> float:
    """The p-value of rejecting when any of several tests does."""
    return min(len(p_values) * min(p_values), 1.0)
