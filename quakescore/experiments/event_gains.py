"""An entry at each of the experiment's earthquakes. Where it has no rate, it has the baseline's."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.experiments.standings import Gain, ScoreGain
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.comparison.log_ratios import log_ratio
from quakescore.methods.comparison.score_test import compared
from quakescore.methods.shared.same_events import Rated, SameEvents
from quakescore.methods.shared.window_counts import WindowScores
from quakescore.scope.binned import Binned
from quakescore.statistics.proper_scores import ProperScore
from quakescore.support.arrays import Bools, Floats, Ints, Times


@dataclass(frozen=True)
class EventGains:
    """Where there are two rows, they are of the entry and of the baseline."""

    row: Ints  # of each earthquake, in the revision's catalog
    rates: Floats  # two rows, by earthquake
    steps: Times  # the start and the end of each that the entry covers
    expected: Floats  # two rows, by step, on the bins that both cover
    simulated: Bools  # two
    # Where a score ranks, by the experiment's windows.
    windows: Times = field(default_factory=lambda: np.zeros((2, 0), "M8[us]"))  # starts and ends
    window_events: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    scores: Floats = field(default_factory=lambda: np.zeros((2, 0)))  # two rows
    spread: Floats = field(default_factory=lambda: np.zeros(0))
    window_rows: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    log_rates: Floats = field(default_factory=lambda: np.zeros((2, 0)))  # two rows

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

    def with_scores(self, own: WindowScores | None, whole: WindowScores) -> Self:
        """`own` is of both, on what the entry covers, and `whole` of the baseline alone."""
        scores, spread = whole.scores.repeat(2, axis=0), np.zeros(len(whole.key))
        logs = whole.log_rates.repeat(2, axis=0)
        if own:
            covered = np.searchsorted(whole.start, own.start)
            same = np.isclose(scores[1, covered], own.scores[1], rtol=1e-12, atol=0)
            rest = np.subtract(scores[1, covered], own.scores[1], np.zeros(len(same)), where=~same)
            scores[:, covered], spread[covered] = own.scores + rest, own.spread
            size = whole.rows.max(initial=0) + 1
            every = np.arange(len(whole.key)).repeat(whole.events) * size + whole.rows
            at = np.searchsorted(every, covered.repeat(own.events) * size + own.rows)
            known = np.isfinite(own.log_rates[1])
            part = np.subtract(logs[1, at], own.log_rates[1], np.zeros(len(at)), where=known)
            logs[0, at] = own.log_rates[0] + part
        windows = np.array([whole.start, whole.end])
        return replace(
            self,
            windows=windows,
            window_events=whole.events,
            scores=scores,
            spread=spread,
            window_rows=whole.rows,
            log_rates=logs,
        )

    @cached_property
    def by_window(self) -> WindowScores:
        start, end = self.windows
        return WindowScores(
            start.view(np.int64),
            start,
            end,
            self.window_events,
            self.scores,
            self.spread,
            self.window_rows,
            self.log_rates,
        )

    def score_gain(self, catalog: Catalog, score: ProperScore, alpha: float) -> ScoreGain:
        found = compared(self.by_window, catalog, self.simulated.tolist(), score, alpha)
        gain = float(found["reference_score"]) - float(found["score"])
        return ScoreGain.model_validate({"gain": gain, "interval": None} | found)

    def arrays(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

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
        return Gain.of(gain_test(TTest, SameEvents(pair), catalog, alpha))

    def so_far(
        self, catalog: Catalog, start: np.datetime64, end: np.datetime64
    ) -> tuple[Times, Floats]:
        """The log-likelihood over the baseline's, just before and after each earthquake.

        Where a score ranks, the gain in that, after each window.
        """
        if self.scores.size:
            with np.errstate(invalid="ignore"):
                return np.append(start, self.windows[1]), np.append(
                    0, np.cumsum(self.scores[1] - self.scores[0])
                )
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
