from functools import partial
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, ThinningKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.k_curves import KCurves
from quakescore.methods.residual_points.uniformity import (
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    uniformity_fields,
)
from quakescore.methods.second_order.distances import uniform_work
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.intensity import Intensity
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, sum_by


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


def thinning(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ThinningKeywords],
) -> Thinning:
    """Are the earthquakes uniform once those in the forecast's active places are thinned out?

    Each is kept with probability min(lambda)/lambda (Schoenberg 2003). With `keep`, it is kept with
    probability keep/(lambda sum(1/lambda)), capped at 1. That is not quite uniform, so it is judged
    among catalogs that are simulated from the forecast and thinned in the same way.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.thinning(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _thinning(forecast, catalog, reference, seed=seed, **options)


@method("Thinned residuals", function=thinning, check=_check, work=_work)
def _thinning(inputs: AnyInputs, options: ThinningOptions, rng: Generator) -> Thinning:
    model, warnings = without_zero_rates(inputs.under_null(options))
    rate = options.keep / model.area if options.keep and model.expected else model.floor()

    def thin(events: Points, stream: Generator) -> Points:
        return events.where(
            stream.random(len(events)) < _chances(model, events, rate, options.keep)
        )

    points = thin(model.observed.repeated(options.realisations), rng)

    curves = partial(
        KCurves.alike if options.keep else KCurves.of, model, points, rate, options, rng, thin
    )
    none_added = np.zeros(len(points), bool)
    fields = uniformity_fields(model, points, none_added, rate, options, curves, "thinned")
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
