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

    @cached_property
    def near(self) -> Smoothing:
        return Smoothing(self.blocks, float(f"{max(DETAIL_KM, 1.5 * self.block_km):.2g}"))

    def _features(self, rates: Floats, areas: Floats) -> Floats:
        maps = rates / self.areas, self.near.density(rates, areas)
        level, smooth = np.log(np.where(rates > 0, maps, 1))
        return np.array([level, level - smooth])

    def of_step(self, step: int) -> tuple[Floats, Floats, Floats]:
        """A row of each feature by cell; each cell's expected count; and its share of the step."""
        unmasked = self.bins.cells_unmasked(step)
        rates = self.bins.cell_rates(step) + self.floor * unmasked
        shares, values = (
            rates / max(rates.sum(), 1e-300),
            self._features(rates, self.areas * unmasked),
        )
        return (values - (values * shares).sum(axis=1, keepdims=True)) * (rates > 0), rates, shares

    @cached_property
    def _only_step(self) -> tuple[Floats, Floats, Floats] | None:
        return self.of_step(0) if len(self.bins.totals) == 1 else None

    @cached_property
    def _table(self) -> StepTable:
        """Of both features and the expected counts, end to end."""
        features = weakref.proxy(self)  # a cycle would keep the forecast's rates in memory

        def row(step: int) -> Floats:
            values, rates, _ = features._only_step or features.of_step(step)
            return np.concatenate((*values, rates))

        return self.bins.table(row, 3 * len(self.areas))

    def at(self, points: BinnedPoints) -> Floats:
        """A row of each feature, as it would be without the point's own catalog."""
        columns = points.cell[:, None] + len(self.areas) * np.arange(3 if self.floor else 2)
        features = self._table.at(points.step[:, None], columns).T
        if self.floor:
            features = features[:2] + np.log1p(-points.own_rate / features[2])
        return np.ascontiguousarray(features.round(9))

    @cached_property
    def lost_by_spreading(self) -> Floats:
        """How much lower each feature would be at events spread as far aftershocks are."""
        rates, radius = self.bins.cell_totals, max(AFTERSHOCK_KM, 2.1 * self.block_km)
        discs = Discs.over(*self.blocks.centres, np.array([radius]))
        amount, area = (discs.sums(self.blocks.add(each)) for each in (rates, self.areas))
        density = discs.means(amount / np.maximum(area, 1e-300), radius)[self.blocks.of_cell]
        spread = np.where(rates > 0, density * self.areas, 0)
        lost = rates / max(rates.sum(), 1e-300) - spread / max(spread.sum(), 1e-300)
        return np.asarray(np.maximum(self._features(rates + self.floor, self.areas) @ lost, 0))
