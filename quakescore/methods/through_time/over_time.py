from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import gammaln, stdtr

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window, as_numpy, short
from quakescore.methods.comparison.information_gain import TTest, gain_between
from quakescore.methods.comparison.lead import Lead
from quakescore.methods.comparison.log_ratios import (
    AtEvents,
    log_ratio,
    shared_fields,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.results import Event, Result
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.scope.binned import Binned
from quakescore.scope.matching import Matched
from quakescore.statistics.sequence_test import ROUND_OFF
from quakescore.support.arrays import Floats, Ints, log, sum_by
from quakescore.support.records import Counts, Number, Numbers
from quakescore.support.wording import count, number


class OverTimeOptions(TestOptions):
    parts: int = Field(
        20, ge=1, le=10_000, description="Equal windows, into which a single period is cut."
    )


class OverTime(Result, Lead):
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
    p_value: Number = Field(None, description="Of that test. The verdict is the T-test's.")
    bins: int | None = None
    zero_rate_events: list[Event] = Field([], description="Of rate zero in either forecast.")


@dataclass(frozen=True)
class _Windows:
    windows: list[Window]
    of_event: Ints

    @classmethod
    def of(cls, windows: list[Window], parts: int, events: Catalog) -> Self:
        """A single window is cut into parts."""
        if len(windows) == 1:
            start, length = windows[0].start, windows[0].end - windows[0].start
            parts = min(parts, max(int(length.total_seconds()), 1))
            ends = [start + length * i / parts for i in range(parts + 1)]
            windows = list(map(Window, ends[:-1], ends[1:]))
        starts = np.array([as_numpy(window.start) for window in windows])
        return cls(windows, np.searchsorted(starts, events.time, side="right") - 1)

    def add(self, by_event: Floats) -> Floats:
        return sum_by(self.of_event, by_event, len(self.windows))


def _of_likelihoods(inputs: LikelihoodInputs, options: OverTimeOptions) -> OverTime:
    """An integral is spread evenly over the time between its two events."""
    own, whole = inputs.own, inputs.covered
    cut = _Windows.of([whole], options.parts, own.events)
    ends, days = np.linspace(0, whole.days, len(cut.windows) + 1), whole.days_to(own.events.time)

    def expected(side: Matched) -> Floats:
        so_far = np.interp(ends[1:], np.r_[0, days], np.r_[0, np.cumsum(side.integrals)])
        return np.diff(so_far, prepend=0)

    fields: dict[str, Any] = {}
    if inputs.reference is not None or inputs.table.area_km2:
        excess = expected(own) - expected(inputs.pair[1])
        fields = _gains(inputs.pair, inputs.catalog, excess, cut, options.alpha)
        fields |= {"bins": 0, "warnings": inputs.baseline_note}
    return _result(cut, expected(own), cut.add(log(own.event_rates)) - expected(own), fields)


@method("Over time", judges="pair", on_likelihoods=_of_likelihoods)
def over_time(inputs: Inputs, options: OverTimeOptions, rng: Generator) -> OverTime:
    """When was the forecast too low or too high, and when did it gain on the reference?

    Counts, log-likelihoods and gains for each window, and their running sums. With a reference, the
    verdict is the T-test's, and the Diebold-Mariano test of the windows' gains stands beside it.
    """
    bins = inputs.bins if inputs.reference is None else inputs.pair[0]
    steps = [step.window for step in bins.layout.steps]
    steady = all(side.forecast.kind == "gridded" for side in bins.layout.sides)
    cut = _Windows.of(steps, options.parts if steady else 1, bins.events)
    parts = len(cut.windows) // len(steps)

    def expected(side: Binned) -> Floats:
        return np.repeat(side.totals / parts, parts)

    shared_bins, repeats = np.unique([cut.of_event, bins.bin], axis=1, return_counts=True)
    factorials = sum_by(shared_bins[0], gammaln(repeats + 1), len(cut.windows))
    likelihood = cut.add(log(bins.event_rates / parts)) - factorials - expected(bins)
    if bins.simulated:  # there a zero means too few catalogs
        likelihood[np.isinf(likelihood)] = np.nan
    fields: dict[str, Any] = {}
    if inputs.reference is not None:
        excess = expected(bins) - expected(inputs.pair[1])
        fields = shared_fields(inputs) | _gains(
            inputs.pair, inputs.catalog, excess, cut, options.alpha
        )
    return _result(cut, expected(bins), likelihood, fields)


def _result(
    cut: _Windows, expected: Floats, likelihood: Floats, fields: dict[str, Any]
) -> OverTime:
    observed = cut.add(np.ones(len(cut.of_event)))
    worst = int(np.abs((observed - expected) / np.sqrt(expected + 0.25)).argmax())
    summary = (
        f"The count was furthest off in the window from {short(cut.windows[worst].start)}, with "
        f"{count(int(observed[worst]), 'earthquake')} against {number(expected[worst])} expected."
    )
    return OverTime(
        start=[window.start for window in cut.windows],
        end=[window.end for window in cut.windows],
        observed=observed,
        expected=expected,
        log_likelihood=likelihood,
        cumulative_observed=np.cumsum(observed),
        cumulative_expected=np.cumsum(expected),
        cumulative_log_likelihood=np.cumsum(likelihood),
        **{"events": len(cut.of_event), "summary": summary} | fields,
    )


def _gains(
    pair: Sequence[AtEvents], catalog: Catalog, excess: Floats, cut: _Windows, alpha: float
) -> dict[str, Any]:
    x = log_ratio(pair[0].event_rates, pair[1].event_rates)
    for side in pair:
        x = np.where(side.simulated & (side.event_rates == 0), np.nan, x)
    gain = cut.add(x) - excess
    so_far = np.cumsum(cut.add(np.ones(len(x))))
    with np.errstate(invalid="ignore"):
        running = np.cumsum(gain)
    per_event = running / np.where(so_far > 0, so_far, np.nan)
    fields: dict[str, Any] = {
        "gain": gain,
        "cumulative_gain": running,
        "information_gain": per_event,
    }
    test = gain_between(TTest, pair, catalog, np.arange(len(x)), alpha, {"events": 0, "bins": 0})
    fields |= test.model_dump(include={"verdict", "summary", *Lead.model_fields})
    if test.sequences is None or len(gain) < 2 or np.abs(gain).max() < ROUND_OFF:
        return fields

    statistic, most = diebold_mariano(gain, float((x**2).sum())), int(np.abs(gain).argmax())
    return fields | {
        "summary": f"The total gain is {number(running[-1])}; the largest change, "
        f"{number(gain[most])}, came in the window from {short(cut.windows[most].start)}. "
        + test.summary,
        "statistic": statistic,
        "p_value": 2 * stdtr(len(gain) - 1, -abs(statistic)),
    }


def diebold_mariano(gain: Floats, least_variance: float) -> float:
    """The total gain over its standard error, by Newey and West with n^(1/3) lags.

    Where most windows are empty, the gains hardly vary although one more earthquake would change
    the total. So the variance is at least that of a Poisson sum over the earthquakes.
    """
    off, lags = gain - gain.mean(), int(len(gain) ** (1 / 3) + 1e-9)
    shared = sum((1 - lag / (lags + 1)) * off[lag:] @ off[:-lag] for lag in range(1, lags + 1))
    variance = max(off @ off + 2 * shared, least_variance)
    return float(gain.sum() / np.sqrt(variance)) if variance > ROUND_OFF**2 else 0.0
