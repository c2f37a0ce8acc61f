from dataclasses import dataclass
from datetime import datetime
from typing import Self, TypedDict, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import gammaln

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window, as_numpy, short
from quakescore.keywords import CatalogLike, ModelLike, OverTimeKeywords
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.comparison.lead import Lead
from quakescore.methods.comparison.log_ratios import log_ratio
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.results import Event, Result
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.same_events import SameEvents
from quakescore.scope.binned import Binned
from quakescore.scope.matching import Matched
from quakescore.statistics.diebold_mariano import DieboldMariano, default_lag
from quakescore.statistics.monte_carlo import Verdict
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


class GainFields(TypedDict, total=False):
    gain: Floats
    cumulative_gain: Floats
    information_gain: Floats
    verdict: Verdict | None
    summary: str
    settled: bool | None
    events_needed: int | None
    bins: int
    zero_rate_events: list[Event]
    warnings: list[str]
    statistic: float
    p_value: float | None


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


def over_time(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[OverTimeKeywords],
) -> OverTime:
    """When was the forecast too low or too high, and when did it gain on the reference?

    Counts, log-likelihoods and gains for each window, and their running sums. With a reference, the
    verdict is the T-test's, and the Diebold-Mariano test of the windows' gains stands beside it.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.over_time(forecast, catalog, reference).verdict
    'better'
    """
    return _over_time(forecast, catalog, reference, seed=seed, **options)


@method("Over time", function=over_time, judges="pair")
def _over_time(inputs: Inputs, options: OverTimeOptions, rng: Generator) -> OverTime:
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
    fields: GainFields = {}
    if inputs.reference is not None:
        excess = expected(bins) - expected(inputs.pair[1])
        fields = _gains(inputs.compared, inputs.catalog, excess, cut, options.alpha)
    return _result(cut, expected(bins), likelihood, fields)


@_over_time.variant()
def _of_likelihoods(inputs: LikelihoodInputs, options: OverTimeOptions, rng: Generator) -> OverTime:
    """An integral is spread evenly over the time between its two events."""
    table, whole = inputs.matched[0], inputs.covered
    cut = _Windows.of([whole], options.parts, table.events)
    ends, days = np.linspace(0, whole.days, len(cut.windows) + 1), whole.days_to(table.events.time)

    def expected(side: Matched) -> Floats:
        so_far = np.interp(ends[1:], np.r_[0, days], np.r_[0, np.cumsum(side.integrals)])
        return np.diff(so_far, prepend=0)

    fields: GainFields = {}
    if inputs.reference is not None or inputs.table.area_km2:
        compared = SameEvents(inputs.pair, warnings=inputs.baseline_note)
        excess = expected(table) - expected(inputs.pair[1])
        fields = _gains(compared, inputs.catalog, excess, cut, options.alpha)
    return _result(cut, expected(table), cut.add(log(table.event_rates)) - expected(table), fields)


def _result(cut: _Windows, expected: Floats, likelihood: Floats, fields: GainFields) -> OverTime:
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
        events=len(cut.of_event),
        **GainFields(summary=summary) | fields,
    )


def _gains(
    compared: SameEvents, catalog: Catalog, excess: Floats, cut: _Windows, alpha: float
) -> GainFields:
    x = log_ratio(*(side.event_rates for side in compared.sides))
    for side in compared.sides:
        x = np.where(side.simulated & (side.event_rates == 0), np.nan, x)
    gain, events = cut.add(x) - excess, np.bincount(cut.of_event, minlength=len(excess))
    with np.errstate(invalid="ignore"):
        running = np.cumsum(gain)
    test = gain_test(TTest, compared, catalog, alpha)
    fields: GainFields = {
        "gain": gain,
        "cumulative_gain": running,
        "information_gain": running / np.where(events.cumsum() > 0, events.cumsum(), np.nan),
        "verdict": test.verdict,
        "summary": test.summary,
        "settled": test.settled,
        "events_needed": test.events_needed,
        "bins": test.bins,
        "zero_rate_events": test.zero_rate_events,
        "warnings": test.warnings,
    }
    if test.sequences is None or len(gain) < 2 or np.abs(gain).max() < ROUND_OFF:
        return fields
    most, spread = int(np.abs(gain).argmax()), float((x**2).sum()) / len(gain)
    fields["summary"] = (
        f"The total gain is {number(running[-1])}; the largest change, {number(gain[most])}, came "
        f"in the window from {short(cut.windows[most].start)}. {test.summary}"
    )
    if by_window := DieboldMariano.of(gain, default_lag(len(gain), 0), events, 0, spread):
        fields["statistic"] = by_window.mean / by_window.adjusted_error
        fields["p_value"] = by_window.adjusted_p_value
    return fields
