"""An entry at each of the experiment's earthquakes. Where it has no rate, it has the baseline's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.experiments.standings import Gain
from quakescore.methods.comparison.information_gain import TTest, gain_between
from quakescore.methods.comparison.log_ratios import log_ratio
from quakescore.scope.binned import Binned
from quakescore.support.arrays import Bools, Floats, Ints, Times


@dataclass(frozen=True)
class Rated:
    events: Catalog
    event_rates: Floats
    expected: float
    simulated: bool


@dataclass(frozen=True)
class EventGains:
    """Where there are two rows, they are of the entry and of the baseline."""

    row: Ints  # of each earthquake, in the revision's catalog
    rates: Floats  # two rows, by earthquake
    steps: Times  # the start and the end of each that the entry covers
    expected: Floats  # two rows, by step, on the bins that both cover
    simulated: Bools  # two

    @classmethod
    def of(cls, pair: tuple[Binned, Binned] | None, whole: Binned) -> Self:
        row, rates = whole.selection.row, np.array([whole.event_rates] * 2)
        if pair is None:
            simulated = np.array([whole.simulated] * 2)
            return cls(row, rates, whole.layout.times[:0], np.zeros((2, 0)), simulated)
        own, shared = pair
        covered = np.searchsorted(row, own.selection.row)
        # An entry's rate for several magnitude bins is divided among them as the baseline's is.
        known = shared.event_rates > 0
        part = np.divide(rates[1, covered], shared.event_rates, np.ones(len(known)), where=known)
        rates[0, covered] = own.event_rates * part
        expected = np.array([own.totals, shared.totals])
        return cls(
            row, rates, own.layout.times, expected, np.array([own.simulated, shared.simulated])
        )

    @property
    def excess(self) -> float:
        """Of its expected count over the baseline's."""
        return float(self.expected[0].sum()) - float(self.expected[1].sum())

    def gain(self, catalog: Catalog, alpha: float) -> Gain:
        events = catalog.take(self.row)
        pair = [
            Rated(events, self.rates[i], float(self.expected[i].sum()), bool(self.simulated[i]))
            for i in range(2)
        ]
        fields = {"events": len(events), "bins": 0}
        return Gain.of(gain_between(TTest, pair, np.arange(len(events)), alpha, fields))

    def so_far(
        self, catalog: Catalog, start: np.datetime64, end: np.datetime64
    ) -> tuple[Times, Floats]:
        """The log-likelihood over the baseline's, just before and after each earthquake."""
        when, excess = catalog.time[self.row], np.cumsum(self.expected[0] - self.expected[1])
        times = np.unique(np.concatenate(([start, end], self.steps.ravel(), when))).repeat(2)
        passed = np.searchsorted(when, times, side="right")
        passed[::2] = np.searchsorted(when, times[::2])
        with np.errstate(invalid="ignore"):
            gained = np.concatenate(([0], np.cumsum(log_ratio(*self.rates))))[passed]
        if not len(excess):
            return times, gained
        by_end = np.concatenate(([0], excess.repeat(2)[:-1]))
        return times, gained - np.interp(
            times.view(np.int64), self.steps.ravel().view(np.int64), by_end
        )
