"""The Gutenberg-Richter law, for magnitudes that may be rounded."""

import math
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from pydantic import Field

from quakescore.errors import InputError
from quakescore.seismicity.rounding import commonest, is_cut_above, step_of
from quakescore.support.arrays import Floats
from quakescore.support.records import Record

Range = tuple[float, float]
EVERY: Range = (-math.inf, math.inf)


def ranges_of(edges: list[float]) -> list[Range]:
    """The magnitude classes that these edges part."""
    return list(pairwise([-math.inf, *edges, math.inf]))


class GutenbergRichter(Record):
    """An exponential excess over `lowest`, rounded down to a multiple of `step`."""

    beta: float
    lowest: float
    highest: float = Field(description="Simulated magnitudes stay under this.")
    step: float = Field(description="0 if the magnitudes are not rounded.")

    @classmethod
    def fitted(
        cls, magnitudes: Floats, threshold: float, highest: float, step: float | None = None
    ) -> Self:
        """By maximum likelihood (Aki 1965; for rounded ones, Tinti and Mulargia 1987)."""
        if step is None:
            step = step_of(magnitudes)
        usual, least = commonest(magnitudes), float(magnitudes.min())
        lowest = usual - step * math.floor((usual - threshold) / step + 1e-4) if step else threshold
        if is_cut_above(magnitudes, lowest):  # the catalog starts above the threshold
            lowest = least
        if (excess := magnitudes.mean() - lowest) < 1e-4 or np.ptp(magnitudes) < 1e-4:
            raise InputError(f"every magnitude is {least:g}, so there is no b-value to fit")
        beta = math.log1p(step / excess) / step if step else 1 / excess
        return cls(beta=beta, lowest=round(lowest, 6), highest=highest, step=step)

    def _excess(self, magnitude: ArrayLike) -> Floats:
        """The excess from which a magnitude comes out at or above this one."""
        excess = np.clip(magnitude, self.lowest, self.highest) - self.lowest
        return self.step * np.ceil(excess / self.step - 1e-4) if self.step else excess

    def _above(self, magnitude: ArrayLike) -> Floats:
        return np.exp(-self.beta * self._excess(magnitude))

    def share(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """Of the earthquakes from `low` up to `high`."""
        return (self._above(low) - self._above(high)) / (1 - self._above(math.inf))

    def in_bins(self, lower_edges: Floats, within: Range) -> Floats:
        """How the earthquakes of a range spread over bins, of which the last is open."""
        edges = np.clip(np.append(lower_edges, math.inf), *within)
        return self.share(edges[:-1], edges[1:]) / self.share(*within)

    def draw(self, size: int, within: Range, rng: Generator) -> Floats:
        top, bottom = self._above(within)
        excess = -np.log(top - rng.random(size) * (top - bottom)) / self.beta
        if self.step:
            return np.round(self.lowest + self.step * np.floor(excess / self.step + 1e-9), 6)
        return self.lowest + excess

    def mean_growth(self, alpha: float, origin: float, within: Range, capped: bool) -> float:
        """The mean of exp(alpha (m - origin)) over the earthquakes of a range."""
        low, high = self._excess(within).tolist()
        high = high if capped or within[1] < math.inf else math.inf

        def integral(rate: float) -> float:
            width = -math.expm1(-rate * self.step) if self.step else rate
            if high == math.inf and rate <= 0:
                return math.inf
            return (math.exp(-rate * low) - math.exp(-rate * high)) / width

        growth = integral(self.beta - alpha or -1e-9) / integral(self.beta)
        return growth * math.exp(alpha * (self.lowest - origin))
