"""The built-in models that change only when they are fitted again."""

from datetime import datetime

import numpy as np

from quakescore.baselines.setting import Setting
from quakescore.baselines.smoothing import smoothed_map
from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid
from quakescore.data.window import Window, short, utc
from quakescore.errors import InputError
from quakescore.support.arrays import Floats

LONGEST = 30 * 365.25  # days that give the rate; earlier years are often incomplete
MOST_SMOOTHED = 20_000  # events


class Uniform:
    """The past's mean rate, evenly over the area."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.notes = setting, list[str]()
        self._fitted: dict[datetime, Floats] = {}

    def __call__(self, past: Catalog, window: Window, grid: Grid) -> Floats:
        first = self.setting.windows[self.setting.period_of(window)[0]]
        return self.per_day(past, first.start) * window.days

    def per_day(self, past: Catalog, until: datetime) -> Floats:
        if until not in self._fitted:
            if not len(past := past.before(until)):
                raise InputError(f"the catalog has no event before {short(until)} to learn from")
            days = min(Window(utc(past.time[0]), until).days, LONGEST)
            age = -Window(until, self.setting.windows[-1].end).days_to(
                self.setting.targets(past).time
            )
            # Half an earthquake more, so that a past without any does not rule them out.
            self._fitted[until] = ((age <= days).sum() + 0.5) / days * self._shares(past)
        return self._fitted[until]

    def _shares(self, past: Catalog) -> Floats:
        return self.setting.grid.areas() / self.setting.grid.areas().sum()


class Smoothed(Uniform):
    """The past's mean rate, where earthquakes have been."""

    def _shares(self, past: Catalog) -> Floats:
        events = self.setting.nearby(past)
        if len(events) > MOST_SMOOTHED:
            events = events.take(np.argsort(events.magnitude, kind="stable")[-MOST_SMOOTHED:])
            self.notes.append(f"It smooths only the {MOST_SMOOTHED:,} largest earthquakes.")
        return smoothed_map(events, self.setting.targets(past), self.setting.grid)
