from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, TimeKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import TimeOptions
from quakescore.methods.second_order.time_weights import TimeWeights, binned_work, duration
from quakescore.methods.shared.curves import Curves, log_slopes, summary, too_few_events
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.records import Number


class RescaledRange(Curves):
    hurst: Number = Field(None, description="The slope of log R/S against log length.")
    simulated_hurst: Number = Field(None, description="Its median under the forecast.")


def rescaled_range(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[TimeKeywords],
) -> RescaledRange:
    """Do excesses and deficits of earthquakes persist over long spans of time?

    Hurst's R/S of counts in time bins, each event weighted by 1/lambda(t): the range of the running
    sum over its standard deviation, averaged over blocks of each length.

    >>> import quakescore as q
    >>> forecast = q.example().forecast
    >>> q.rescaled_range(forecast, q.simulate(forecast, seed=1), seed=1).verdict
    'consistent'
    """
    return _rescaled_range(forecast, catalog, reference, seed=seed, **options)


@method("Weighted rescaled range", function=rescaled_range, work=binned_work)
def _rescaled_range(inputs: AnyInputs, options: TimeOptions, rng: Generator) -> RescaledRange:
    model, warnings = without_zero_rates(inputs.under_null(options))
    events, bins = len(model.events), options.time_bins
    if refusal := too_few_events(events, 2, model.expected):
        return RescaledRange(events=events, warnings=warnings, **refusal)
    lengths = np.unique(np.geomspace(4, bins, 11).round().astype(int))

    def ranges(points: Points) -> Floats:
        x = TimeWeights(model).residuals(points, bins)
        return np.column_stack([_mean_range(x, length) for length in lengths])

    others = simulated(model, ranges, options.simulations, rng)
    envelope = Envelope.of(ranges(model.observed)[0], others, options.alpha)
    days = lengths * model.window.days / bins
    above, slopes = envelope.above(days), log_slopes(days, others)
    failed = "The residuals wander less than forecast"
    if above:
        span = duration(above[0][0])
        failed = f"Excesses and deficits persist more than forecast, over spans from {span}"
    return RescaledRange(
        verdict=envelope.verdict,
        summary=summary(
            envelope, options, "Excesses and deficits persist no more than forecast", failed
        ),
        warnings=warnings,
        events=events,
        p_value=envelope.p_value,
        curves=[Curve.of("rescaled_range", days, envelope)],
        hurst=log_slopes(days, envelope.observed[None])[0],
        simulated_hurst=np.nanmedian(slopes) if np.isfinite(slopes).any() else None,
    )


def _mean_range(x: Floats, length: int) -> Floats:
    """For each row, over its blocks that are not flat."""
    blocks = x[:, : x.shape[1] // length * length].reshape(len(x), -1, length)
    off = blocks - blocks.mean(axis=2, keepdims=True)
    spread = off.std(axis=2)
    varies = spread > 1e-9 * np.abs(x).max(axis=1, keepdims=True)
    ratios = np.ptp(off.cumsum(axis=2), axis=2) / np.where(varies, spread, np.inf)
    return ratios.sum(axis=1) / np.maximum(varies.sum(axis=1), 1)
