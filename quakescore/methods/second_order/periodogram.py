from typing import Any, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, PeriodogramKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.methods.results import Result
from quakescore.methods.second_order.time_weights import TimeWeights, duration
from quakescore.methods.shared.curves import too_few_events
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.monte_carlo import Rank, bonferroni, judge, too_few
from quakescore.statistics.points import Points
from quakescore.statistics.time_sums import harmonics
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.records import Number, Numbers


class PeriodogramOptions(CurveOptions):
    frequencies: int = Field(200, ge=1, le=20_000, description="Multiples of one per window.")


class Periodogram(Result):
    curve_axis = "frequency"

    events: int
    frequency: Numbers = Field(description="Per day.")
    power: Numbers | None = Field(None, description="Weighted; its mean under the forecast is 1.")
    plain: Numbers | None = Field(None, description="Unweighted, against a constant rate.")
    peak_level: Number = Field(None, description="A peak above this rejects the forecast.")
    p_value: Number = None


def _work(inputs: AnyInputs, options: PeriodogramOptions) -> float:
    return options.simulations * (inputs.intensity().expected + 10) * (30 + options.frequencies / 3)


def periodogram(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[PeriodogramKeywords],
) -> Periodogram:
    """At what periods do the earthquakes' times vary more than the forecast does?

    With w = 1/lambda(t), the power is |sum(w exp(-2 pi i f t)) - integral of exp(-2 pi i f t)|^2
    over sum(w^2) (after Adelfio and Schoenberg 2009). The highest peak and the mean are each
    placed among simulated catalogs, and share the level.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.periodogram(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _periodogram(forecast, catalog, reference, seed=seed, **options)


@method("Weighted periodogram", function=periodogram, work=_work)
def _periodogram(inputs: AnyInputs, options: PeriodogramOptions, rng: Generator) -> Periodogram:
    model, warnings = without_zero_rates(inputs.under_null(options))
    days, events = model.window.days, model.observed
    frequency = np.arange(1, options.frequencies + 1) / days
    common: dict[str, Any] = {"events": len(events), "frequency": frequency, "warnings": warnings}
    if refusal := too_few_events(len(events), 2, model.expected):
        return Periodogram(**common, **refusal)
    weights = TimeWeights(model)
    ends = weights.open_spans
    signs = np.tile([1.0, -1.0], len(ends))
    expected = harmonics(ends.ravel() / days, signs, np.array([0, ends.size]), len(frequency))[0]
    expected /= 2j * np.pi * frequency

    def power(points: Points, weight: Floats) -> Floats:
        sums = harmonics(points.time / days, weight, points.offsets, len(frequency))
        squares = sum_by(points.pattern, weight**2, len(points.sizes))[:, None]
        return np.abs(sums - expected) ** 2 / np.where(squares > 0, squares, np.inf)

    def peak_and_mean(points: Points) -> Floats:
        spectrum = power(points, weights.of(points))
        return np.column_stack((spectrum.max(axis=1), spectrum.mean(axis=1)))

    observed = power(events, weights.of(events))[0]
    peaks, means = simulated(model, peak_and_mean, options.simulations, rng).T
    peak = Rank.of(observed.max(), peaks).p_value(True)
    mean = Rank.of(observed.mean(), means).p_value(True)
    p_value = bonferroni(peak, mean)
    verdict = judge(p_value, options.alpha, (len(peaks) - 1) // 2)
    how = f"with a mean power of {observed.mean():.3g} and no single period standing out"
    if peak <= options.alpha / 2:
        how = f"most of all at a period of {duration(1 / frequency[observed.argmax()])}"
    finding = {
        "consistent": "The earthquakes' times vary no more than forecast",
        "rejected": f"The earthquakes' times vary more than forecast, {how}",
        "undetermined": too_few(len(peaks), options.alpha),
    }[verdict]
    allowed = max(int(options.alpha / 2 * (len(peaks) + 1)), 1)
    return Periodogram(
        verdict=verdict,
        summary=f"{finding} (p = {p_value:.3g}).",
        power=observed,
        plain=power(events, np.full(len(events), np.diff(ends).sum() / len(events)))[0],
        peak_level=np.sort(peaks)[-allowed],
        p_value=p_value,
        **common,
    )
