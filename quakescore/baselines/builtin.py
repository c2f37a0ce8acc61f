"""The built-in models by name, and running any model through the windows."""

import hashlib
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from quakescore.baselines.etas import Etas
from quakescore.baselines.setting import Setting
from quakescore.baselines.steady import Smoothed, Uniform
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.model import Model
from quakescore.data.window import Window, as_numpy
from quakescore.errors import InputError
from quakescore.support.arrays import Floats
from quakescore.support.wording import count, place

Forecaster = Callable[[Catalog, Window, Grid], Any]  # of the past, a window and the cells
ENSEMBLE = "ensemble"
NAMES = ("uniform", "smoothed", "etas", ENSEMBLE)


class Issuer:
    """Makes a forecast of what a model answers, when it is shown only the past."""

    def __init__(self, setting: Setting, catalog: Catalog) -> None:
        self.setting, self.catalog = setting, catalog
        self._b_values: dict[int, float] = {}
        smoothed = Smoothed(setting)
        self.built_in: dict[str, Uniform | Etas] = {
            "uniform": Uniform(setting),
            "smoothed": smoothed,
            "etas": Etas(setting, smoothed),
        }

    @cached_property
    def _hashes(self) -> list[str]:
        """Of each window's past, which later events leave as it is."""
        own, running, hashes = self.catalog, hashlib.sha256(), []
        columns = (own.time.view(np.float64), own.longitude, own.latitude, own.depth, own.magnitude)
        rows = np.column_stack((*columns, own.is_earthquake))
        ends = np.searchsorted(own.time, [as_numpy(each.start) for each in self.setting.windows])
        for part in np.split(rows, ends)[:-1]:
            running.update(part.tobytes())
            hashes.append(running.hexdigest())
        return hashes

    def past(self, index: int) -> Catalog:
        return self.catalog.before(self.setting.windows[index].start, self._hashes[index])

    def issue(self, model: Forecaster, index: int, name: str) -> Forecast:
        window = self.setting.windows[index]
        answer = model(self.past(index), window, self.setting.grid)
        if not isinstance(answer, Model):
            return self.of_map(_checked_map(answer, self.setting.grid), index, name)
        if not isinstance(answer, Forecast):
            raise InputError(
                f"it gave a model of the kind {answer.kind}, not one window's forecast"
            )
        if answer.window != window:
            raise InputError(f"it gave a forecast for {answer.window}")
        return answer

    def of_map(self, counts: Floats, index: int, name: str) -> Forecast:
        window = self.setting.windows[index]
        if (first := self.setting.period_of(window)[0]) not in self._b_values:
            self._b_values[first] = self.setting.b_value(self.past(first))
        return self.setting.spread(counts, self._b_values[first], window, name)


def _checked_map(answer: Any, grid: Grid) -> Floats:
    if np.ma.is_masked(answer):
        raise InputError("it gave a masked array; a Forecast can have masked cells")
    try:
        counts = np.array(answer, np.float64)  # a copy, as a model may use its array again
    except (TypeError, ValueError):
        answer = None
    if answer is None:
        raise InputError("it gave neither numbers nor a forecast")
    if counts.shape not in ((len(grid),), (len(grid), 1)):
        raise InputError(f"it gave the shape {counts.shape}, and the grid has {len(grid):,} cells")
    counts = counts.ravel()
    faults = {"NaN": np.isnan(counts), "negative": counts < 0, "infinite": np.isinf(counts)}
    for fault, cells in faults.items():
        if cells.any():
            first = place(*(axis[cells.argmax()] for axis in grid.centres))
            raise InputError(f"its rate is {fault} in {count(cells.sum(), 'cell')}, as at {first}")
    return counts
