from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, DistanceKeywords, ModelLike
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import DistanceOptions
from quakescore.methods.results import Result
from quakescore.methods.second_order.distances import pair_sums, pair_work
from quakescore.methods.second_order.l_function import distance
from quakescore.methods.second_order.time_weights import TimeWeights, duration
from quakescore.methods.shared.curves import log_slopes, too_few_events
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import pointwise
from quakescore.statistics.monte_carlo import Rank, bonferroni, judge
from quakescore.statistics.points import Points
from quakescore.statistics.time_sums import close_pairs
from quakescore.support.arrays import Floats
from quakescore.support.records import Number, Numbers, Record

MARKS = 12


class Dimension(Record):
    """The correlation integrals in space or in time, and their slopes."""

    x: Numbers = Field(description="Distances, or lags in days.")
    plain_integral: Numbers
    weighted_integral: Numbers
    plain: Number
    weighted: Number
    fitted_range: tuple[float, float] | None = Field(description="Where there are pairs.")
    interval: tuple[float, float] | None = Field(description="Of `weighted`, under the forecast.")
    p_value: Number


class CorrelationDimension(Result):
    events: int
    space: Dimension | None = Field(
        None,
        description="The slopes, `plain` and `weighted`, and the `interval` of simulated ones. "
        "They are fitted where there are pairs, by default within a hundredth to a "
        "tenth of the root of the area.",
    )
    time: Dimension | None = Field(
        None, description="Likewise, within a thousandth to a tenth of the window."
    )
    p_value: Number = None


def correlation_dimension(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[DistanceKeywords],
) -> CorrelationDimension:
    """Do the weighted earthquakes fill space and time evenly across scales?

    The slope of the log correlation integral against log distance. Weighted by 1/lambda, it is
    about 2 in space and 1 in time for a right model (Adelfio and Schoenberg 2009).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.correlation_dimension(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _correlation_dimension(forecast, catalog, reference, seed=seed, **options)


@method("Correlation dimension", function=correlation_dimension, work=pair_work)
def _correlation_dimension(
    inputs: AnyInputs, options: DistanceOptions, rng: Generator
) -> CorrelationDimension:
    model, warnings = without_zero_rates(inputs.under_null(options))
    events, days = model.observed, model.window.days
    if refusal := too_few_events(len(events), 2, model.expected):
        return CorrelationDimension(events=len(events), warnings=warnings, **refusal)
    pairs = pair_sums(model, options)
    r = pairs.r[pairs.r > 0] if options.r else pairs.r[-1] * np.geomspace(0.1, 1, MARKS)
    pairs = replace(pairs, r=r)
    lags = days * np.geomspace(0.001, 0.1, MARKS)

    clock = TimeWeights(model)
    per_pair = 2 * lags / days / clock.within(lags)  # corrects for the ends and for gaps

    def integrals(points: Points, in_space: Floats, in_time: Floats) -> tuple[Floats, Floats]:
        close = 2 * close_pairs(points.time, in_time, points.offsets, lags)
        return pairs.by_pattern(points, in_space) / model.area**2, close * per_pair

    def weighted(points: Points) -> tuple[Floats, Floats]:
        return integrals(points, model.weights(points), clock.of(points))

    def slopes(points: Points) -> Floats:
        return np.column_stack(list(map(log_slopes, (r, lags), weighted(points))))

    others = simulated(model, slopes, options.simulations, rng).T
    plain = integrals(
        events,
        *(
            np.full(len(events), size / len(events))
            for size in (model.area, np.diff(clock.open_spans).sum())
        ),
    )
    space, time = (
        _dimension(*each, options.alpha)
        for each in zip((r, lags), plain, weighted(events), others, strict=True)
    )

    tested = {
        name: each for name, each in (("space", space), ("time", time)) if each.p_value is not None
    }
    if not tested:
        reason = "Too few pairs of earthquakes are close enough to fit a slope."
        if space.weighted is not None or time.weighted is not None:
            reason = "Too few simulated catalogs have a slope to judge the observed one by."
        return CorrelationDimension(
            verdict="undetermined",
            summary=reason,
            events=len(events),
            space=space,
            time=time,
            warnings=warnings,
        )
    p_value = bonferroni(*(each.p_value or 1 for each in tested.values()))
    departures = []
    for name, each in tested.items():
        assert each.fitted_range and each.interval  # noqa: PT018
        ends = (
            duration(end) if name == "time" else distance(end, model.units)
            for end in each.fitted_range
        )
        usual = f"{each.interval[0]:.2f} to {each.interval[1]:.2f}"
        departures.append(
            f"{each.weighted:.2f} in {name} from {' to '.join(ends)} (the forecast gives {usual})"
        )
    return CorrelationDimension(
        verdict=judge(p_value, options.alpha, options.simulations),
        summary=f"The weighted dimension is {', and '.join(departures)}; "
        f"lower is more clustered (p = {p_value:.3g}).",
        warnings=warnings,
        events=len(events),
        space=space,
        time=time,
        p_value=p_value,
    )


def _dimension(
    x: Floats, plain: Floats, weighted: Floats, others: Floats, alpha: float
) -> Dimension:
    slope = log_slopes(x, weighted)[0]
    others = others[np.isfinite(others)]
    fitted = x[weighted[0] > 0]
    # Space and time each have two tails, and all four must be able to reject.
    known = np.isfinite(slope) and judge(1, alpha / 4, len(others)) == "consistent"
    rank = Rank.of(slope, others, 1000)
    return Dimension(
        x=x,
        plain_integral=plain[0],
        weighted_integral=weighted[0],
        plain=log_slopes(x, plain)[0],
        weighted=slope,
        fitted_range=(fitted[0], fitted[-1]) if len(fitted) > 1 else None,
        interval=tuple(map(float, pointwise(others, alpha))) if known else None,
        p_value=bonferroni(rank.p_value(), rank.p_value(high=True)) if known else None,
    )
