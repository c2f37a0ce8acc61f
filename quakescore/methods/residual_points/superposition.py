from functools import partial
from typing import Unpack

from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, RandomUniformityKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.super_thinned_points import k_curves, super_thin
from quakescore.methods.residual_points.uniformity import (
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    uniformity_fields,
)
from quakescore.methods.second_order.distances import uniform_work
from quakescore.support.records import Number


class Superposition(ResidualPoints):
    simulated_share: Number = Field(description="Of the points shown.")


def _points(inputs: AnyInputs, options: RandomUniformityOptions) -> float:
    model = inputs.intensity(options.units, options.time_integrated)
    return model.bounds()[1] * model.area + len(model.events)


def _check(inputs: AnyInputs, options: RandomUniformityOptions) -> None:
    check_size(_points(inputs, options), options.realisations, "lower realisations, or super-thin")


def _work(inputs: AnyInputs, options: RandomUniformityOptions) -> float:
    return uniform_work(
        inputs.intensity(options.units), options, _points(inputs, options), options.realisations
    )


def superposition(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[RandomUniformityKeywords],
) -> Superposition:
    """Are the earthquakes uniform once points fill up the forecast's quiet places?

    Points are added at the rate max(lambda) - lambda, and every earthquake is kept (Brémaud 1981).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.superposition(forecast, catalog, simulations=199, realisations=9, seed=1).verdict
    'consistent'
    """
    return _superposition(forecast, catalog, reference, seed=seed, **options)


@method("Superposed residuals", function=superposition, check=_check, work=_work)
def _superposition(
    inputs: AnyInputs, options: RandomUniformityOptions, rng: Generator
) -> Superposition:
    model = inputs.under_null(options)
    rate = model.bounds()[1]
    points, added = super_thin(model, model.observed.repeated(options.realisations), rate, rng)
    shown = added[: points.sizes[0]]
    share = shown.mean() if len(shown) else None
    drowned = (
        [f"{share:.1%} of the points are simulated, which leaves little power."]
        if share and share > 0.9
        else []
    )
    curves = partial(k_curves, model, points, rate, options, rng)
    fields = uniformity_fields(model, points, added, rate, options, curves, "superposed")
    return Superposition(simulated_share=share, warnings=drowned, **fields)
