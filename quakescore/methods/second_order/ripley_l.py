import numpy as np
from numpy.random import Generator

from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import PlainDistanceOptions
from quakescore.methods.residual_points.k_curves import KCurves, UniformityOptions
from quakescore.methods.results import Result
from quakescore.methods.second_order.distances import pair_sums, uniform_work
from quakescore.methods.second_order.l_function import LFunction, finding, l_fields
from quakescore.methods.shared.curves import too_few_events
from quakescore.statistics.envelope import Envelope


class RipleyL(LFunction, Result):
    curve_axis = "r"

    events: int
    area: float


def _work(inputs: AnyInputs, options: PlainDistanceOptions) -> float:
    model = inputs.intensity(options.units)
    own = pair_sums(model, options).work(model.observed, len(model.events))
    return own + uniform_work(model, options, len(model.events))


@method("Ripley's L-function", work=_work, judges="catalog", independent=True)
def ripley_l(inputs: AnyInputs, options: PlainDistanceOptions, rng: Generator) -> RipleyL:
    """At what distances are the earthquakes more clustered than uniform points?

    K(r) = A/(N (N - 1)) times the sum over ordered pairs within r of e_ij (Ripley 1977). The
    forecast gives only the region, so the verdict is on uniformity and not on the forecast.
    """
    model = inputs.intensity(options.units)
    pairs, events = pair_sums(model, options), model.observed
    if refusal := too_few_events(len(events), 2, 1):
        return RipleyL(units=model.units, r=pairs.r, events=len(events), area=model.area, **refusal)
    null = KCurves.uniform(model, events, 1, UniformityOptions(**dict(options)), rng)
    envelope = Envelope.of(null.k[0], null.among(0), options.alpha)
    found = finding(
        envelope,
        pairs.r,
        options,
        "uniform points",
        lambda r: pairs.densest(events, np.ones(len(events)), r),
    )
    return RipleyL(
        verdict=envelope.verdict,
        summary=f"The earthquakes {found}; the forecast's rates play no part in this.",
        events=len(events),
        area=model.area,
        **l_fields(null.k[0], envelope, pairs.r, model.units),
    )
