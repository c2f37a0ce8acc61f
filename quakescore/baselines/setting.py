"""What every model of a back-test forecasts: the bins, and the windows."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.factors import Factors
from quakescore.data.forecast import FactoredForecast, in_layer
from quakescore.data.grid import Grid, in_space
from quakescore.data.model import Layer
from quakescore.data.window import YEAR_DAYS, Instant, Window
from quakescore.errors import Checked, InputError
from quakescore.models.gutenberg_richter import GutenbergRichter
from quakescore.scope.scope import MAX_WINDOWS
from quakescore.support.arrays import Bools, Floats
from quakescore.support.edges import clean, lifted
from quakescore.support.seeds import Seed, resolve_seed

TOP = 8.95  # the last bin is open, as in CSEP's experiments
MARGIN = 150  # km about the region, from where earthquakes still count
LATEST, PRIOR = 2000, 5  # earthquakes that give the b-value; those that b = 1 counts for


def magnitudes_from(lowest: float) -> Floats:
    return clean(np.arange(lowest, max(TOP, lowest) + 0.01, 0.1))


class SettingOptions(Checked):
    min_magnitude: float = Field(ge=-5, le=TOP, description="Forecast from this magnitude up.")
    start: Instant = Field(description="Of the first window. The models learn from all before.")
    end: Instant = Field(description="Of the last window.")
    step_days: float | None = Field(
        None, ge=1e-3, le=1e6, description="The length of a window. Default: one window."
    )
    max_depth: float | None = Field(None, gt=0, le=10_000, description="In km. Default: any.")
    refit_days: float = Field(
        YEAR_DAYS, ge=1e-3, le=1e6, description="Between fits of b and of the built-in models."
    )
    cell_size: float | None = Field(
        None, gt=0, description="In degrees, for a region that is no grid. Default: 0.1."
    )
    seed: Seed | None = Field(None, description="Default: drawn.")

    def on(self, region: Any) -> "Setting":
        """`region` is a grid, a forecast whose cells to use, or anything that `q.region` takes."""
        if not isinstance(grid := getattr(region, "grid", region), Grid):
            grid = regions.region(region, self.cell_size or 0.1)
        elif self.cell_size:
            raise InputError("cell_size: the region has its own cells")
        whole = Window(self.start, self.end)
        return Setting(
            grid,
            magnitudes_from(self.min_magnitude),
            (0.0, self.max_depth) if self.max_depth else None,
            whole.cut(self.step_days, MAX_WINDOWS) if self.step_days else [whole],
            self.refit_days,
            resolve_seed(self.seed),
        )


@dataclass(frozen=True, eq=False)
class Setting:
    grid: Grid
    magnitudes: Floats
    depth: Layer | None
    windows: list[Window]
    refit_days: float
    seed: int

    @property
    def threshold(self) -> float:
        return float(self.magnitudes[0])

    @cached_property
    def index(self) -> dict[Window, int]:
        return {window: index for index, window in enumerate(self.windows)}

    def period_of(self, window: Window) -> range:
        """The windows that share its fit, which is made before the first of them."""
        origin = self.windows[0].start

        def number(each: Window) -> float:
            return (each.start - origin) // timedelta(self.refit_days)

        first, end = (bisect_left(self.windows, number(window) + i, key=number) for i in (0, 1))
        return range(first, end)

    def _is_usable(self, events: Catalog) -> Bools:
        return events.is_earthquake & in_layer(events.depth, self.depth)

    @cached_property
    def _centres(self) -> tuple[Any, float]:
        from scipy.spatial import KDTree  # slow to import

        return KDTree(in_space(*self.grid.centres)), MARGIN + float(self.grid.areas().max()) ** 0.5

    def is_nearby(self, events: Catalog) -> Bools:
        """Whether each is an earthquake in or about the region, of any size."""
        tree, km = self._centres
        found = tree.query(in_space(events.longitude, events.latitude), distance_upper_bound=km)
        return self._is_usable(events) & np.isfinite(found[0])

    def nearby(self, past: Catalog) -> Catalog:
        return past.take(self.is_nearby(past))

    def targets(self, past: Catalog) -> Catalog:
        """Its earthquakes of the kind that is forecast."""
        large = past.take(self._is_usable(past) & (lifted(past.magnitude) >= self.threshold))
        return large.take(self.grid.locate(large.longitude, large.latitude) >= 0)

    def b_value(self, past: Catalog) -> float:
        magnitudes, mean = self.targets(past).magnitude[-LATEST:], 1 / math.log(10)
        if len(magnitudes) > 1 and np.ptp(magnitudes) > 1e-3:
            own = 1 / GutenbergRichter.fitted(magnitudes, self.threshold, 15).beta
            mean = (len(magnitudes) * own + PRIOR * mean) / (len(magnitudes) + PRIOR)
        return 1 / mean / math.log(10)

    def spread(self, counts: Floats, b_value: float, window: Window, name: str) -> FactoredForecast:
        """A map of counts from the threshold up, over the magnitude bins."""
        above = np.append(10 ** (b_value * (self.threshold - self.magnitudes)), 0)
        factors = Factors(counts[None], -np.diff(above)[None])
        return FactoredForecast(
            self.grid, self.magnitudes, factors, window, depth=self.depth, name=name
        )
