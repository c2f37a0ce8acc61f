from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, PlainDistanceKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import PlainDistanceOptions
from quakescore.methods.residual_points.k_curves import KCurves, UniformityOptions
from quakescore.methods.results import Result
from quakescore.methods.second_order.distances import pair_sums, uniform_work
from quakescore.methods.second_order.l_function import LFunction, finding, l_function_of
from quakescore.methods.shared.curves import too_few_events
from quakescore.statistics.envelope import Envelope


class RipleyL(LFunction, Result):
    curve_axis = "r"

    events: int
    area: float


def _work(inputs: AnyInputs, options: PlainDistanceOptions) -> float:
    model = inputs.intensity(options.units)
    of_observed = pair_sums(model, options).work(model.observed, len(model.events))
    return of_observed + uniform_work(model, options, len(model.events))


def ripley_l(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[PlainDistanceKeywords],
) -> RipleyL:
    """At what distances are the earthquakes more clustered than uniform points?

    K(r) = A/(N (N - 1)) times the sum over ordered pairs within r of e_ij (Ripley 1977). The
    forecast gives only the region, so the verdict is on uniformity and not on the forecast.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.ripley_l(forecast, catalog, simulations=199, seed=1).verdict
    'rejected'
    """
    return _ripley_l(forecast, catalog, reference, seed=seed, **options)


@method("Ripley's L-function", function=ripley_l, work=_work, judges="catalog", independent=True)
def _ripley_l(inputs: AnyInputs, options: PlainDistanceOptions, rng: Generator) -> RipleyL:
    model = inputs.intensity(options.units)
    pairs, events = pair_sums(model, options), model.observed
    if refusal := too_few_events(len(events), 2, 1):
        return RipleyL(units=model.units, r=pairs.r, events=len(events), area=model.area, **refusal)
    null = KCurves.uniform(model, events, 1, UniformityOptions(**dict(options)), rng)
    envelope = Envelope.of(null.k[0], null.among(0), options.alpha)
    in_words = finding(
        envelope,
        pairs.r,
        options,
        "uniform points",
        lambda r: pairs.densest(events, np.ones(len(events)), r),
    )
    return RipleyL(
        verdict=envelope.verdict,
        summary=f"The earthquakes {in_words}; the forecast's rates play no part in this.",
        events=len(events),
        area=model.area,
        **dict(l_function_of(null.k[0], envelope, pairs.r, model.units)),
    )
