"""The built-in ETAS: fitted on a schedule, with the smoothed map as its background."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from quakescore.baselines.setting import Setting
from quakescore.baselines.steady import Smoothed
from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid
from quakescore.data.window import Window, short, utc
from quakescore.errors import InputError
from quakescore.models.etas.fit import LEAST_IF_FIXED, EtasOptions
from quakescore.models.mean_rates import MeanRates
from quakescore.models.sample import Events
from quakescore.support.arrays import Floats
from quakescore.support.edges import lifted
from quakescore.support.progress import uncounted

FEW, ENOUGH, MOST = 150, 500, 2000  # targets: under which it is simplETAS; to reach for; at most
MOST_HISTORY = 3800  # events in all


@dataclass
class _Period:
    """What serves until the next fit."""

    windows: range
    rates: MeanRates | None
    share: float = 1  # of the fitted earthquakes that are large enough to be forecast


class Etas:
    """ETAS, fitted to the latest earthquakes."""

    def __init__(self, setting: Setting, smoothed: Smoothed) -> None:
        self.setting, self.smoothed, self.notes = setting, smoothed, list[str]()
        self._period = _Period(range(0), None)
        self._history: tuple[int, Events] | None = None

    def __call__(self, past: Catalog, window: Window, grid: Grid) -> Floats:
        index = self.setting.index[window]
        if index not in self._period.windows:
            with uncounted():
                self._period = self._fitted(past, self.setting.period_of(window))
            self._history = None
        if (rates := self._period.rates) is None:
            return self.smoothed(past, window, grid)
        seen, events = self._history or (0, rates.fit.history.take(slice(0)))
        if len(past) > seen:
            new = self.setting.nearby(past.take(np.arange(seen, len(past))))
            new = new.take(rates.fit.request.usable(new, None))
            events = Events.joined(events, Events.of(new, rates.fit.request))
            self._history = len(past), events
        return rates.in_window(index - self._period.windows[0], events)[0] * self._period.share

    def _fitted(self, past: Catalog, period: range) -> _Period:
        setting, windows = self.setting, self.setting.windows[period.start : period.stop]
        until = windows[0].start
        events = setting.nearby(past.before(until))
        inside = setting.grid.locate(events.longitude, events.latitude) >= 0
        lowest = self._threshold(events.magnitude[inside])
        large = lifted(events.magnitude) >= lowest
        targets = events.take(inside & large)
        if len(targets) < LEAST_IF_FIXED:
            self.notes.append(
                f"Before {short(until)} there are too few earthquakes for ETAS, so it is the "
                "smoothed map until the next fit."
            )
            return _Period(period, None)
        start = utc(targets.time[-MOST:][0]) if len(targets) > MOST else utc(events.time[0])
        options: dict[str, Any] = {
            "history_start": min(utc(events.time[large][-MOST_HISTORY:][0]), start),
            "start": start,
            "end": until,
            "min_magnitude": lowest,
        }
        shape = self.smoothed.per_day(past, until)
        background = setting.spread(shape, 1, Window(until, until + timedelta(1)), "smoothed")
        rng = np.random.default_rng([setting.seed, period.start])
        for fixed in (None, "simplETAS")[len(targets) < FEW :]:
            asked = EtasOptions.parse(options | {"fixed": fixed}).with_background(background)
            # The fit's region is convex, and its background knows nothing of the corners.
            known = inside | ~asked.region.holds(events.longitude, events.latitude)
            try:
                fit = asked.fit(events.take(known), with_errors=False)
                if fit.converged or fixed:
                    rates = MeanRates(fit, setting.grid, windows, rng)
                    break
            except InputError:  # as when its cascades explode
                if fixed:
                    raise
        if fixed:
            self.notes.append(
                f"The fit before {short(until)} is simplETAS, as the past does not determine all "
                "parameters."
            )
        sizes = targets.magnitude[-MOST:]
        return _Period(
            period, rates, ((lifted(sizes) >= setting.threshold).sum() + 0.5) / (len(sizes) + 0.5)
        )

    def _threshold(self, magnitudes: Floats) -> float:
        """That of the forecast, or lower where smaller earthquakes make up for a short past."""
        sizes = np.sort(magnitudes)
        if not len(sizes):
            return self.setting.threshold
        # The commonest magnitude is about where a catalog begins to miss some.
        tenths, counts = np.unique(np.floor(lifted(sizes) * 10), return_counts=True)
        return min(
            self.setting.threshold, max(float(sizes[-ENOUGH:][0]), tenths[counts.argmax()] / 10)
        )
