from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import ndtri

from quakescore.keywords import CatalogLike, DistanceKeywords, ModelLike
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import DistanceOptions
from quakescore.methods.results import Result
from quakescore.methods.second_order.distances import pair_sums, pair_work
from quakescore.methods.second_order.l_function import LFunction, finding, l_function_of
from quakescore.methods.shared.zero_rates import quiet_cell_warnings, without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import Envelope
from quakescore.statistics.pair_sums import centered_l
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.records import Numbers
from quakescore.support.wording import count, number


class WeightedL(LFunction, Result):
    curve_axis = "r"

    events: int
    area: float
    normal_lower: Numbers | None = Field(
        None,
        description="The band of Clements et al. (2011), pi r² ± z sqrt(2 pi r² A)/E[N]. It is "
        "far too narrow for an uneven forecast, so no verdict rests on it.",
    )
    normal_upper: Numbers | None = None


def weighted_l(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[DistanceKeywords],
) -> WeightedL:
    """At what distances are the earthquakes more or less clustered than forecast?

    K(r) = (1/A) sum over ordered pairs within r of e_ij / (lambda_i lambda_j), whose mean under the
    forecast is pi r^2 (Baddeley et al. 2000). The verdict comes from a global envelope of catalogs
    simulated from the forecast.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.weighted_l(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _weighted_l(forecast, catalog, reference, seed=seed, **options)


@method("Weighted L-function", function=weighted_l, work=pair_work)
def _weighted_l(inputs: AnyInputs, options: DistanceOptions, rng: Generator) -> WeightedL:
    model, warnings = without_zero_rates(inputs.under_null(options))
    pairs = pair_sums(model, options)
    r, area, events = pairs.r, model.area, len(model.events)
    common = {"events": events, "area": area, "warnings": warnings}
    if events < 2 or not model.expected:
        reason = count(events, "earthquake") if model.expected else "a rate of zero everywhere"
        summary = f"There is no clustering to measure with {reason}."
        return WeightedL(verdict="undetermined", summary=summary, units=model.units, r=r, **common)

    if abs(events - model.expected) > 3 * np.sqrt(model.expected):
        warnings.append(
            f"K grows with the square of the count, so {events:,} earthquakes against "
            f"{number(model.expected)} expected move the whole curve."
        )

    def weighted_k(points: Points) -> Floats:
        return pairs.by_pattern(points, model.weights(points)) / area

    def densest(reach: float) -> str:
        return pairs.densest(model.observed, model.weights(model.observed), reach)

    k = weighted_k(model.observed)[0]
    envelope = Envelope.of(k, simulated(model, weighted_k, options.simulations, rng), options.alpha)
    warnings += quiet_cell_warnings(model, envelope.verdict)
    spread = ndtri(1 - options.alpha / 2) * np.sqrt(2 * np.pi * r**2 * area) / model.expected
    return WeightedL(
        verdict=envelope.verdict,
        summary=f"The earthquakes {finding(envelope, r, options, 'forecast', densest)}.",
        normal_lower=centered_l(np.pi * r**2 - spread, r),
        normal_upper=centered_l(np.pi * r**2 + spread, r),
        **dict(l_function_of(k, envelope, r, model.units)),
        **common,
    )
