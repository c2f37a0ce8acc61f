"""What a forecast's map says at an event: how high it is there, and how high above its surround."""

import math
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakescore.methods.cell_residuals.blocks import Blocks
from quakescore.methods.diagnosis.smoothing import Smoothing, blocks_of
from quakescore.processes.null import BinnedPoints
from quakescore.scope.binned import Binned
from quakescore.scope.step_table import StepTable
from quakescore.statistics.scan import Discs
from quakescore.support.arrays import Floats

DETAIL_KM = 15.0  # of the smoothing, which is at least 1.5 blocks
AFTERSHOCK_KM = 60.0
LEVEL, DETAIL = range(2)


@dataclass(frozen=True)
class MapFeatures:
    """Two features, each less its mean under the forecast in the same step.

    LEVEL is the log of the rate per area. DETAIL is the log of that over the smoothed map.
    """

    bins: Binned
    floor: float  # added to each cell's expected count

    @cached_property
    def areas(self) -> Floats:
        return self.bins.region.areas()

    @cached_property
    def blocks(self) -> Blocks:
        return blocks_of(self.bins.region)

    @cached_property
    def block_km(self) -> float:
        return math.sqrt(np.median(self.blocks.add(self.areas)))

    def discs(self, km: float) -> Discs:
        radius = float(f"{max(km, 2.1 * self.block_km):.2g}")
        return Discs.over(*self.blocks.centres, np.array([radius]))

    @cached_property
    def near(self) -> Smoothing:
        return Smoothing(self.blocks, float(f"{max(DETAIL_KM, 1.5 * self.block_km):.2g}"))

    def _smoothed(self, rates: Floats, areas: Floats, discs: Discs) -> Floats:
        """Per area, in each cell."""
        amount, area = (discs.sums(self.blocks.add(each)) for each in (rates, areas))
        return discs.means(amount / np.maximum(area, 1e-300), discs.radius[0])[self.blocks.of_cell]

    def of_step(self, step: int) -> tuple[Floats, Floats, Floats]:
        """A row of each feature by cell; each cell's expected count; and its share of the step."""
        unmasked = self.bins.cells_unmasked(step)
        rates = self.bins.cell_rates(step) + self.floor * unmasked
        shares, some = rates / max(rates.sum(), 1e-300), rates > 0
        level = np.log(np.where(some, rates / self.areas, 1))
        smooth = self.near.density(rates, self.areas * unmasked)
        values = np.array([level, level - np.log(np.where(some, smooth, 1))])
        return (values - (values * shares).sum(axis=1, keepdims=True)) * some, rates, shares

    @cached_property
    def _only_step(self) -> tuple[Floats, Floats, Floats] | None:
        return self.of_step(0) if len(self.bins.totals) == 1 else None

    @cached_property
    def _table(self) -> StepTable:
        """Of both features and the expected counts, end to end."""
        own = weakref.proxy(self)  # a cycle would keep the forecast's rates in memory

        def row(step: int) -> Floats:
            values, rates, _ = own._only_step or own.of_step(step)
            return np.concatenate((*values, rates))

        return self.bins.table(row, 3 * len(self.areas))

    def at(self, points: BinnedPoints) -> Floats:
        """A row of each feature, as it would be without the point's own catalog."""
        columns = points.cell[:, None] + len(self.areas) * np.arange(3 if self.floor else 2)
        found = self._table.at(points.step[:, None], columns).T
        if self.floor:
            found = found[:2] + np.log1p(-points.own_rate / found[2])
        return np.ascontiguousarray(found.round(9))

    @cached_property
    def spread(self) -> Floats:
        """What each cell would lose in the window, if the map were spread as aftershocks are."""
        rates = self.bins.cell_totals
        smooth = self._smoothed(rates, self.areas, self.discs(AFTERSHOCK_KM)) * self.areas
        smooth = np.where(rates > 0, smooth, 0)
        return rates - smooth * rates.sum() / max(smooth.sum(), 1e-300)

    @cached_property
    def level_of_spread(self) -> float:
        """How much lower LEVEL would then be at the events."""
        density = (self.bins.cell_totals + self.floor) / self.areas
        lost = (self.spread * np.log(np.where(density > 0, density, 1))).sum()
        return max(float(lost) / max(self.bins.expected, 1e-300), 0)
