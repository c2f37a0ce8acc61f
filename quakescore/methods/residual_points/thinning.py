import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.uniformity import (
    Null,
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    ripley_k,
    uniformity_fields,
)
from quakescore.methods.second_order.distances import pair_sums, uniform_work
from quakescore.methods.zero_rates import without_zero_rates
from quakescore.processes.intensity import Intensity
from quakescore.processes.simulation import batch_size
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.parallel import in_batches


class ThinningOptions(RandomUniformityOptions):
    keep: float | None = Field(None, gt=0, le=1e7, description="Keep about this many earthquakes.")


class Thinning(ResidualPoints):
    expected_kept: float


def _check(inputs: AnyInputs, options: ThinningOptions) -> None:
    if options.keep and options.against_rate:
        raise InputError("thinning.against_rate does not apply with keep, which fixes the count")
    check_size(inputs.tally.used, options.realisations, "lower realisations")


def _work(inputs: AnyInputs, options: ThinningOptions) -> float:
    model = inputs.intensity(options.units)
    most = max(model.expected, len(model.events))
    kept = min(options.keep or model.positive().floor() * model.area, most)
    return (
        uniform_work(model, options, kept, options.realisations) + 30 * options.simulations * most
    )


@method("Thinned residuals", check=_check, work=_work)
def thinning(inputs: AnyInputs, options: ThinningOptions, rng: Generator) -> Thinning:
    """Are the earthquakes uniform once those in the forecast's active places are thinned out?

    Each is kept with probability min(lambda)/lambda (Schoenberg 2003). With `keep`, it is kept with
    probability keep/(lambda sum(1/lambda)), capped at 1. That is not quite uniform, so it is judged
    among catalogs that are simulated from the forecast and thinned in the same way.
    """
    model, warnings = without_zero_rates(inputs.intensity(options.units, options.time_integrated))
    rate = options.keep / model.area if options.keep and model.expected else model.floor()

    def thin(events: Points, stream: Generator) -> Points:
        return events.where(
            stream.random(len(events)) < _chances(model, events, rate, options.keep)
        )

    points = thin(model.observed.repeated(options.realisations), rng)

    def thinned_alike() -> Null:
        pairs = pair_sums(model, options)

        def batch(which: range, stream: Generator) -> Floats:
            return ripley_k(pairs, model.area, thin(model.simulate(len(which), stream), stream))

        curves = in_batches(batch, options.simulations, batch_size(model.expected), rng)
        return Null.like(pairs, model.area, points, np.vstack(list(curves)))

    none_added = np.zeros(len(points), bool)
    null = thinned_alike if options.keep else None
    fields = uniformity_fields(model, points, none_added, rate, options, rng, "thinned", null)
    if not options.keep and rate * model.area < 10:
        warnings.append("Exact thinning leaves too few points to show much; set keep.")
    return Thinning(
        expected_kept=_chances(model, model.observed, rate, options.keep).sum(),
        warnings=warnings,
        **fields,
    )


def _chances(model: Intensity, events: Points, lowest: float, keep: float | None) -> Floats:
    if not lowest:
        return np.zeros(len(events))
    weights = model.weights(events)
    if keep is None:
        return lowest * weights
    sums = sum_by(events.pattern, weights, len(events.sizes))
    return np.minimum(keep * weights / sums[events.pattern], 1)
