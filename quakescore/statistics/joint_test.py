"""One level for several statistics: their least p-value, placed among the simulations' own least.

This is Westfall and Young's minimum p, with each p-value divided by its statistic's weight.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakescore.statistics.monte_carlo import judge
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

    def _tail(self, name: str) -> tuple[float, float]:
        """The second highest value, and the scale of an exponential tail fitted under it."""
        ordered = self._ordered[name][:-1]
        top = ordered[-max(len(ordered) // 20, 5) :]
        return top[-1], max(top.mean() - top[0], TIES)

    def _weighted(self, name: str, values: Floats | float) -> Floats:
        """How many are as high, over the weight.

        The highest counts for less than one, by how far it stands out. Or a statistic of little
        weight could never reject. That treats all catalogs alike, so the level stays exact.
        """
        ordered, (second, scale) = self._ordered[name], self._tail(name)
        as_high = len(ordered) - np.searchsorted(ordered, np.subtract(values, TIES))
        beyond = np.maximum(np.subtract(values, second), 0)
        return np.where(beyond > TIES, np.exp(-beyond / scale), as_high) / self.weights[name]

    @cached_property
    def _least(self) -> Floats:
        return np.sort(np.min([self._weighted(*each) for each in self.values.items()], axis=0))

    def p_value(self, name: str, value: float | None = None) -> float:
        """The chance that any statistic is as extreme as this value, by default the observed."""
        own = self._weighted(name, self.values[name][0] if value is None else value)
        return max(int(np.searchsorted(self._least, own * (1 + 1e-6), side="right")), 1) / self.size

    @property
    def overall(self) -> float:
        return min(map(self.p_value, self.values))

    @property
    def error(self) -> float:
        """About the standard error of `overall`; ranking twice doubles the variance."""
        return float(np.sqrt(2 * self.overall * (1 - self.overall) / self.size))

    def is_in_doubt(self, alpha: float) -> bool:
        """Whether other simulations could well put the p-value on the level's other side."""
        return bool(abs(self.overall - alpha) < 3 * np.sqrt(2 * alpha * (1 - alpha) / self.size))

    def level_of(self, name: str, alpha: float) -> float:
        """The statistic rejects where the chance of as high a value is under about this."""
        least = self._least[min(int(alpha * self.size), self.size - 1)]
        return float(least * self.weights[name] / self.size)

    def can_reject(self, alpha: float) -> bool:
        return judge(1, alpha, self.size - 1) != "undetermined"

    def critical(self, name: str, alpha: float) -> float:
        """The statistic rejects above about this value."""
        limit = self.level_of(name, alpha) * self.size
        if limit < 1 - TIES:
            second, scale = self._tail(name)
            return float(second - scale * np.log(max(limit, 1e-300)))
        return float(self._ordered[name][-min(int(np.ceil(limit - TIES)), self.size)])
