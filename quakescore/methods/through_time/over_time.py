from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import gammaln, stdtr

from quakescore.data.window import Window, as_numpy, short
from quakescore.methods.comparison.information_gain import ROUND_OFF
from quakescore.methods.comparison.log_ratios import event_ratios, settled_by_zeros, shared_fields
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.results import Event, Result
from quakescore.scope.binned import Binned
from quakescore.support.arrays import Floats, Ints, log, sum_by
from quakescore.support.records import Counts, Number, Numbers
from quakescore.support.wording import count, number


class OverTimeOptions(TestOptions):
    parts: int = Field(20, ge=1, le=10_000, description="To cut a single gridded forecast into.")


class OverTime(Result):
    """Columns with a row per window. With a reference, all are on the bins that both cover."""

    curve_axis = "start"

    events: int
    start: list[datetime]
    end: list[datetime]
    observed: Counts
    expected: Numbers
    log_likelihood: Numbers
    cumulative_observed: Counts
    cumulative_expected: Numbers
    cumulative_log_likelihood: Numbers
    gain: Numbers | None = Field(None, description="Log-likelihood less the reference's.")
    cumulative_gain: Numbers | None = None
    information_gain: Numbers | None = Field(None, description="Per earthquake so far.")
    statistic: Number = Field(None, description="Of the Diebold-Mariano test.")
    p_value: Number = None
    bins: int | None = None
    zero_rate_events: list[Event] = Field([], description="Of rate zero in either forecast.")


@dataclass(frozen=True)
class _Windows:
    windows: list[Window]
    of_event: Ints
    parts: int  # of each step

    def add(self, by_event: Floats) -> Floats:
        return sum_by(self.of_event, by_event, len(self.windows))

    def expected(self, bins: Binned) -> Floats:
        return np.repeat(bins.totals / self.parts, self.parts)


@method("Over time", judges="pair", independent=True)
def over_time(inputs: Inputs, options: OverTimeOptions, rng: Generator) -> OverTime:
    """When was the forecast too low or too high, and when did it gain on the reference?

    Counts, log-likelihoods and gains for each window, and their running sums. With a reference, the
    Diebold-Mariano test asks whether the mean gain per window is zero.
    """
    bins = inputs.bins if inputs.reference is None else inputs.pair[0]
    cut = _cut(bins, options.parts)
    observed = cut.add(np.ones(len(bins.events)))
    expected = cut.expected(bins)
    shared_bins, repeats = np.unique([cut.of_event, bins.bin], axis=1, return_counts=True)
    factorials = sum_by(shared_bins[0], gammaln(repeats + 1), len(expected))
    likelihood = cut.add(log(bins.event_rates / cut.parts)) - factorials - expected
    if bins.simulated:  # there a zero means too few catalogs
        likelihood[np.isinf(likelihood)] = np.nan

    worst = int(np.abs((observed - expected) / np.sqrt(expected + 0.25)).argmax())
    since = short(cut.windows[worst].start)
    fields: dict[str, Any] = {
        "events": len(bins.events),
        "summary": f"The count was furthest off in the window from {since}, with "
        f"{count(int(observed[worst]), 'earthquake')} against {number(expected[worst])} expected.",
    }
    if inputs.reference is not None:
        fields |= _against_reference(inputs, cut, options.alpha)
    return OverTime(
        start=[window.start for window in cut.windows],
        end=[window.end for window in cut.windows],
        observed=observed,
        expected=expected,
        log_likelihood=likelihood,
        cumulative_observed=np.cumsum(observed),
        cumulative_expected=np.cumsum(expected),
        cumulative_log_likelihood=np.cumsum(likelihood),
        **fields,
    )


def _cut(bins: Binned, parts: int) -> _Windows:
    windows = [step.window for step in bins.layout.steps]
    steady = all(side.forecast.kind == "gridded" for side in bins.layout.sides)
    seconds = max(int(windows[0].days * 86_400), 1)
    parts = min(parts, seconds) if steady and len(windows) == 1 else 1
    if parts > 1:
        start, length = windows[0].start, windows[0].end - windows[0].start
        windows = [
            Window(start + length * i / parts, start + length * (i + 1) / parts)
            for i in range(parts)
        ]
    starts = np.array([as_numpy(window.start) for window in windows])
    return _Windows(windows, np.searchsorted(starts, bins.events.time, side="right") - 1, parts)


def _against_reference(inputs: Inputs, cut: _Windows, alpha: float) -> dict[str, Any]:
    x = event_ratios(inputs)
    for side in inputs.pair:
        x = np.where(side.simulated & (side.event_rates == 0), np.nan, x)
    gain = cut.add(x) - (cut.expected(inputs.pair[0]) - cut.expected(inputs.pair[1]))
    so_far = np.cumsum(cut.add(np.ones(len(x))))
    with np.errstate(invalid="ignore"):
        running = np.cumsum(gain)
    per_event = running / np.where(so_far > 0, so_far, np.nan)
    fields = shared_fields(inputs) | {
        "gain": gain,
        "cumulative_gain": running,
        "information_gain": per_event,
    }
    if settled := settled_by_zeros(inputs.pair):
        return fields | settled
    if len(x) < 2 or len(gain) < 2 or np.abs(gain).max() < ROUND_OFF:
        summary = "The test needs two windows, two earthquakes and forecasts that differ."
        return fields | {"verdict": "undetermined", "summary": summary}

    statistic = diebold_mariano(gain, float((x**2).sum()))
    p_value = 2 * stdtr(len(gain) - 1, -abs(statistic))
    verdict = "undetermined" if not p_value <= alpha else "better" if statistic > 0 else "worse"
    most = int(np.abs(gain).argmax())
    summary = (
        f"The total gain is {number(running[-1])} (Diebold-Mariano p = {p_value:.3g}); the largest "
        f"change, {number(gain[most])}, came in the window from {short(cut.windows[most].start)}."
    )
    return fields | {
        "verdict": verdict,
        "summary": summary,
        "statistic": statistic,
        "p_value": p_value,
    }


def diebold_mariano(gain: Floats, least_variance: float) -> float:
    """The total gain over its standard error, by Newey and West with n^(1/3) lags.

    Where most windows are empty, the gains hardly vary although one more earthquake would change
    the total. So the variance is at least that of a Poisson sum over the earthquakes.
    """
    off, lags = gain - gain.mean(), int(len(gain) ** (1 / 3))
    shared = sum((1 - lag / (lags + 1)) * off[lag:] @ off[:-lag] for lag in range(1, lags + 1))
    variance = max(off @ off + 2 * shared, least_variance)
    return float(gain.sum() / np.sqrt(variance)) if variance > ROUND_OFF**2 else 0.0
