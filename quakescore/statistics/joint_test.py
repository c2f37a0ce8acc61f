"""One level for several statistics: their least p-value, placed among the simulations' own least.

This is Westfall and Young's minimum p, with each p-value divided by its statistic's weight.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakescore.support.arrays import Floats

TIES = 1e-9


@dataclass(frozen=True)
class JointTest:
    """Each statistic has the observed value first, and then the simulated ones. High rejects."""

    values: Mapping[str, Floats]
    weights: Mapping[str, float]

    @cached_property
    def _ordered(self) -> dict[str, Floats]:
        return {name: np.sort(own) for name, own in self.values.items()}

    @property
    def size(self) -> int:
        return len(self._least)

    def _weighted(self, name: str, values: Floats | float) -> Floats:
        ordered = self._ordered[name]
        as_high = np.maximum(len(ordered) - np.searchsorted(ordered, np.subtract(values, TIES)), 1)
        return as_high / self.weights[name]

    @cached_property
    def _least(self) -> Floats:
        return np.sort(np.min([self._weighted(*each) for each in self.values.items()], axis=0))

    def p_value(self, name: str, value: float | None = None) -> float:
        """The chance that any statistic is as extreme as this value, by default the observed."""
        own = self._weighted(name, self.values[name][0] if value is None else value)
        return max(int(np.searchsorted(self._least, own + TIES)), 1) / self.size

    @property
    def overall(self) -> float:
        return min(map(self.p_value, self.values))

    @property
    def error(self) -> float:
        """About the standard error of `overall`; ranking twice doubles the variance."""
        return float(np.sqrt(2 * self.overall * (1 - self.overall) / self.size))

    def can_reject(self, alpha: float) -> bool:
        """Whether there are enough simulations for every statistic to."""
        return all(self.p_value(name, np.inf) <= alpha for name in self.values)

    def critical(self, name: str, alpha: float) -> float:
        """The statistic rejects above about this value."""
        limit = self._least[min(int(alpha * self.size), self.size - 1)] * self.weights[name]
        return float(self._ordered[name][-min(max(int(np.ceil(limit - TIES)), 1), self.size)])
