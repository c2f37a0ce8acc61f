"""What an earthquake triggers within a window, on average and through all generations.

Each step from a parent to a child adds a lag, and a Gaussian jump whose variance is random. So the
descendants are a distribution over the sum of the lags and the sum of the variances.
"""

import math
from dataclasses import dataclass
from itertools import product as pairs
from typing import Self

import numpy as np

from quakescore.errors import InputError
from quakescore.models.cascades import EXPLODES
from quakescore.models.cell_integrals import product
from quakescore.models.fit import Fit
from quakescore.models.kernel_masses import after_adding
from quakescore.models.sample import Events
from quakescore.support.arrays import Floats
from quakescore.support.progress import checkpoint

LAGS, VARIANCE_STEP, WIDEST = 200, 0.3, 1e6  # the last in square degrees
MAGNITUDE_STEP = 0.02
MOST, NEGLIGIBLE = 200, 1e-6  # descendants of one earthquake


@dataclass(frozen=True)
class Descendants:
    lags: Floats
    variances: Floats
    counts: Floats  # by the ancestor's magnitude class, their own class, lag and variance

    @classmethod
    def of(cls, fit: Fit, days: float) -> Self:
        law = fit.magnitude_law
        step = law.step or MAGNITUDE_STEP
        low = np.arange(law.lowest, law.highest, step)
        middle = (low + np.minimum(low + step, law.highest)) / 2
        zero = np.zeros(len(low))
        parents = Events(time=zero, x=zero, y=zero, magnitude=low if law.step else middle)
        parts, chance = fit.triggered(parents), law.share(low, low + step)
        quickest = min(parts, key=lambda part: part.law.c).law
        fine = quickest.c * np.expm1(np.linspace(0, quickest.log_lag(days), 8 * LAGS + 1))
        narrowest = min(part.s.min() for part in parts) / 200
        variances = np.exp(np.arange(math.log(narrowest), math.log(WIDEST), VARIANCE_STEP))
        lags, variances = fine[::8].copy(), np.append(0, variances)

        later, further = [], {}
        for child, part in enumerate(parts):
            ends = part.law.log_lag(fine)
            between = part.law.between(ends[:-1], ends[1:])
            later.append(after_adding(lags, (fine[:-1] + fine[1:]) / 2, between).T.copy())
            ratios, share = part.as_gaussians(WIDEST / part.s.min())
            values = np.outer(part.s, ratios).ravel()
            order = np.argsort(values, kind="stable")
            for parent, of_class in enumerate(parts):
                own = chance * parents.within(of_class.magnitudes)
                weights = np.outer(own / own.sum() * part.weight, share).ravel()
                further[parent, child] = after_adding(variances, values[order], weights[order])

        classes = range(len(parts))
        counts, last = np.zeros((2, len(parts), len(parts), len(lags), len(variances)))
        last[classes, classes, 0, 0] = 1
        while last.sum() > NEGLIGIBLE:
            checkpoint()
            before, last = last, np.zeros(last.shape)
            for first, child in pairs(classes, classes):
                spread = sum(product(before[first, k], further[k, child]) for k in classes)
                last[first, child] = product(later[child], np.asarray(spread))
            counts += last
            if np.einsum("ablv,l->a", counts, 1 - lags / days).max() > MOST:
                raise InputError(EXPLODES)
        return cls(lags, variances, counts)

    def days_left(self, days: float) -> Floats:
        """For each lag, the part of a window in which an ancestor has time for it."""
        return np.maximum(days - self.lags, 0)

    def by_variance(self, ancestor: int, own: int, days: float) -> Floats:
        """Of an ancestor that comes at any time of a window."""
        return np.einsum("lv,l->v", self.counts[ancestor, own], self.days_left(days) / days)
