import numpy as np
from numpy.random import Generator

from quakescore.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import DistanceOptions
from quakescore.methods.results import Result
from quakescore.methods.statistics.curves import too_few_events
from quakescore.methods.statistics.envelope import Envelope
from quakescore.methods.statistics.l_function import LFunction, finding, l_fields
from quakescore.methods.statistics.pairs import PairSums, uniform_work
from quakescore.methods.statistics.uniformity import Null, UniformityOptions


class RipleyL(LFunction, Result):
    curve_axis = "r"

    events: int
    area: float


def _work(inputs: AnyInputs, options: DistanceOptions) -> float:
    model = inputs.intensity(options.units)
    own = PairSums.of(model, options).work(model.observed, len(model.events))
    return own + uniform_work(model, options, len(model.events))


@method("Ripley's L-function", work=_work, judges="catalog")
def ripley_l(inputs: AnyInputs, options: DistanceOptions, rng: Generator) -> RipleyL:
    """At what distances are the earthquakes more clustered than uniform points?

    K(r) = A/(N (N - 1)) times the sum over ordered pairs within r of e_ij (Ripley 1977). The
    forecast gives only the region, so the verdict is on uniformity and not on the forecast.
    """
    model = inputs.intensity(options.units)
    pairs, events = PairSums.of(model, options), model.observed
    if refusal := too_few_events(len(events), 2, 1):
        return RipleyL(units=model.units, r=pairs.r, events=len(events), area=model.area, **refusal)
    null = Null.uniform(model, events, 1, UniformityOptions(**dict(options)), rng)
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
