"""What is known of a sequence when its forecast is made. Times are days after the mainshock."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import exprel

from quakescore.support.arrays import Floats

# F, G and H of Page et al. (2016): after an earthquake, F M - G - H log10(days) is complete.
LOCAL_GAPS, GLOBAL_GAPS = (1.0, 4.5, 0.75), (0.5, 0.25, 1.0)
GLOBAL_FROM = 4.4  # a catalog that is complete only from here is taken for a global one
HIDING = 10  # the largest earthquakes, whose gaps are allowed for


def omori(first: Any, last: Any, c: float, p: float) -> Floats:
    """The integral of (t + c)^-p, from one lag to another. Lags under 0 count as 0."""
    low, high = np.log(np.maximum(first, 0) + c), np.log(np.maximum(last, 0) + c)
    return np.asarray(np.exp((1 - p) * low) * (high - low) * exprel((1 - p) * (high - low)))


@dataclass(frozen=True)
class SequenceSoFar:
    magnitude: float
    days: Floats  # of the region's other earthquakes, earlier ones too
    magnitudes: Floats
    known_until: float
    completeness: float
    step: float  # to which magnitudes are rounded, or 0
    background: float  # earthquakes a day, from the completeness up

    @property
    def gaps(self) -> tuple[float, float, float]:
        return GLOBAL_GAPS if self.completeness >= GLOBAL_FROM else LOCAL_GAPS

    @cached_property
    def _largest(self) -> tuple[Floats, Floats]:
        later = np.flatnonzero(self.days > 0)
        own = later[np.argsort(-self.magnitudes[later], kind="stable")[: HIDING - 1]]
        return np.r_[0, self.days[own]], np.r_[self.magnitude, self.magnitudes[own]]

    def pieces(self, by_mainshock_alone: bool) -> tuple[Floats, Floats]:
        """Times that cut the known span, and the magnitude that is complete between them."""
        days, magnitudes = (each[: 1 if by_mainshock_alone else None] for each in self._largest)
        cuts = (days[:, None] + np.r_[0, np.geomspace(1e-5, 1e4, 91)]).ravel()
        cuts = np.unique(np.r_[cuts, self.known_until].clip(max=self.known_until))
        lags, (f, g, h) = (cuts[:-1] + cuts[1:]) / 2 - days[:, None], self.gaps
        hidden = f * magnitudes[:, None] - g - h * np.log10(np.where(lags > 0, lags, np.inf))
        return cuts, hidden.max(axis=0, initial=self.completeness)

    def counted(self, cuts: Floats, thresholds: Floats) -> tuple[Floats, Floats]:
        """The days and magnitudes of the aftershocks at or above those thresholds."""
        later = (self.days > 0) & (self.days < self.known_until)
        days, magnitudes = self.days[later], self.magnitudes[later]
        seen = magnitudes >= thresholds[np.searchsorted(cuts, days) - 1] - 1e-6
        return days[seen], magnitudes[seen]

    def unrounded(self, threshold: Any) -> Floats:
        """The true magnitude from which an earthquake is listed at or above a threshold."""
        if not self.step:
            return np.asarray(threshold, np.float64)
        return self.step * (np.ceil(np.asarray(threshold) / self.step - 1e-4) - 0.5)
