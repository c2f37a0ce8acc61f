from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import AutocorrelationKeywords, CatalogLike, ModelLike
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import TimeOptions
from quakescore.methods.second_order.time_weights import TimeWeights, binned_work, duration
from quakescore.methods.shared.curves import Curves, summary, too_few_events
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats


class AutocorrelationOptions(TimeOptions):
    lags: int = Field(15, ge=1, le=200, description="In time bins; at most half of them.")


class Autocorrelation(Curves):
    """The autocorrelation by lag."""


def autocorrelation(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[AutocorrelationKeywords],
) -> Autocorrelation:
    """Does a spell with more earthquakes than forecast tend to be followed by another?

    The autocorrelation of counts in time bins, each event weighted by 1/lambda(t) (Adelfio and
    Schoenberg 2009), among catalogs simulated from the forecast.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.autocorrelation(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _autocorrelation(forecast, catalog, reference, seed=seed, **options)


@method("Weighted autocorrelation", function=autocorrelation, work=binned_work)
def _autocorrelation(
    inputs: AnyInputs, options: AutocorrelationOptions, rng: Generator
) -> Autocorrelation:
    model, warnings = without_zero_rates(inputs.under_null(options))
    events = len(model.events)
    if refusal := too_few_events(events, 2, model.expected):
        return Autocorrelation(events=events, warnings=warnings, **refusal)
    lags = np.arange(1, min(options.lags, options.time_bins // 2) + 1)

    def correlations(points: Points) -> Floats:
        x = TimeWeights(model).residuals(points, options.time_bins)
        products = np.column_stack([(x[:, lag:] * x[:, :-lag]).sum(axis=1) for lag in lags])
        return products / np.maximum((x**2).sum(axis=1, keepdims=True), 1e-300)

    others = simulated(model, correlations, options.simulations, rng)
    envelope = Envelope.of(correlations(model.observed)[0], others, options.alpha)
    days = lags * model.window.days / options.time_bins
    above, below = envelope.above(days), envelope.below(days)
    failed = "Spells of excess are correlated otherwise than forecast"
    if above or below:
        what = "another" if above else "a lull"
        lag = duration((above or below)[0][0])
        failed = f"A spell of excess tends to be followed by {what} {lag} later"
    return Autocorrelation(
        verdict=envelope.verdict,
        summary=summary(
            envelope,
            options,
            f"The residuals show no correlation out to {duration(days[-1])}",
            failed,
        ),
        warnings=warnings,
        events=events,
        p_value=envelope.p_value,
        curves=[Curve.of("autocorrelation", days, envelope)],
    )
