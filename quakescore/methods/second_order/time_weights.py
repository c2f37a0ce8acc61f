"""Statistics of event times, each event weighted by one over the rate at its time."""

from dataclasses import dataclass

import numpy as np

from quakescore.methods.inputs import AnyInputs
from quakescore.methods.options import TimeOptions
from quakescore.processes.intensity import Intensity
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, sum_by


@dataclass(frozen=True)
class TimeWeights:
    """Under the model, the weights in any stretch of time add up to its days, on average."""

    model: Intensity

    def of(self, points: Points) -> Floats:
        return 1 / self.model.rate_in_time(points)

    @property
    def open_spans(self) -> Floats:
        """The stretches in which the model allows any event."""
        return self.model.spans[self.model.span_totals > 0]

    def within(self, lags: Floats) -> Floats:
        """For each lag, the measure of the ordered pairs of open times within it."""
        model, ends = self.model, self.open_spans
        days = np.diff(model.spans)[:, 0] * (model.span_totals > 0)
        measures = []
        for lag in lags:
            # The open days ahead of a time are linear between these knots, so trapezoids are exact.
            knots = np.union1d(ends, ends - lag)
            ahead = model.accumulated(days, knots + lag) - model.accumulated(days, knots)
            is_open = np.searchsorted(ends.ravel(), (knots[1:] + knots[:-1]) / 2) % 2
            measures.append((np.diff(knots) * (ahead[1:] + ahead[:-1])) @ is_open)
        return np.array(measures)

    def residuals(self, points: Points, bins: int) -> Floats:
        """A row per pattern: the weights in equal bins, less the pattern's own mean."""
        model, patterns = self.model, len(points.sizes)
        edges = np.linspace(0, model.window.days, bins + 1)
        days = np.diff(
            model.accumulated(np.diff(model.spans)[:, 0] * (model.span_totals > 0), edges)
        )
        time_bin = np.minimum((points.time / edges[1]).astype(np.int64), bins - 1)
        sums = sum_by(points.pattern * bins + time_bin, self.of(points), patterns * bins)
        sums = sums.reshape(-1, bins)
        return sums - sums.sum(axis=1, keepdims=True) * days / days.sum()


def binned_work(inputs: AnyInputs, options: TimeOptions) -> float:
    return options.simulations * (30 * inputs.intensity().expected + 20 * options.time_bins)


def duration(days: float) -> str:
    return f"{days:,.0f} days" if days >= 100 else f"{days:.3g} days"
