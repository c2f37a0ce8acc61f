"""Where an observed value lies among simulated ones."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from quakescore.support.arrays import Floats
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import count

Verdict = Literal["consistent", "rejected", "better", "worse", "undetermined"]
LEVELS = (0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995)
BARS = 60
TIES = 1e-11


class Distribution(Record):
    """Simulated values in brief. Infinite ones stand beside the histogram."""

    edges: Numbers
    counts: Counts
    minus_infinity: int
    plus_infinity: int
    quantiles: dict[str, Number]

    @classmethod
    def of_counts(cls, values: Floats) -> Self:
        """With bars that hold whole numbers."""
        width = np.ptp(values) // BARS + 1
        return cls.of(values, np.arange(values.min() - 0.5, values.max() + width, width))

    @property
    def size(self) -> int:
        return int(self.counts.sum()) + self.minus_infinity + self.plus_infinity

    @classmethod
    def of(cls, values: Floats, edges: Floats | None = None) -> Self:
        ordered = np.sort(values)
        finite = ordered[np.isfinite(ordered)]
        low, high = (finite[0], finite[-1]) if len(finite) else (0.0, 0.0)
        if high - low <= 1e-9 * max(abs(low), 1):
            pad = max(abs(low) * 1e-6, 0.5)
            low, high = low - pad, high + pad
        edges = np.linspace(low, high, BARS + 1) if edges is None else edges
        below = np.searchsorted(finite, edges[:-1])
        at = [min(math.ceil(level * len(ordered)), len(ordered)) - 1 for level in LEVELS]
        return cls(
            edges=edges,
            counts=np.diff(below, append=len(finite)),
            minus_infinity=int(np.isneginf(ordered).sum()),
            plus_infinity=int(np.isposinf(ordered).sum()),
            quantiles=dict(zip(map(str, LEVELS), ordered[at].tolist(), strict=True)),
        )


@dataclass(frozen=True)
class Rank:
    """How many simulated values are at or under, and at or over, the observed one."""

    observed: float
    values: Floats
    under: int
    over: int

    @classmethod
    def of(cls, observed: float, values: Floats, scale: float = 0.0) -> Self:
        """`scale` is the size of the terms that were summed, if that is above the result's."""
        tie = TIES * max(abs(observed), scale) if math.isfinite(observed) else 0.0
        under = (values <= observed + tie).sum()
        over = (values >= observed - tie).sum()
        return cls(observed, values, int(under), int(over))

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


def bonferroni(*p_values: float) -> float:
    """The p-value of rejecting when any of several tests does."""
    return min(len(p_values) * min(p_values), 1.0)
