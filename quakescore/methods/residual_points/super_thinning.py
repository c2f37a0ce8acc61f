from functools import partial
from typing import Annotated, Literal, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.binned_model import BinnedModel
from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, SuperThinningKeywords
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.super_thinned_points import (
    MULTIPLES,
    k_curves,
    rejection_rates,
    super_thin,
)
from quakescore.methods.residual_points.uniformity import (
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    uniformity_fields,
)
from quakescore.methods.second_order.distances import uniform_work
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.intensity import Intensity
from quakescore.support.progress import stage
from quakescore.support.records import Numbers

SEARCH_CATALOGS, SEARCH_SIMULATIONS = 200, 199


class SuperThinningOptions(RandomUniformityOptions):
    rate: Annotated[float, Field(ge=1e-30)] | Literal["most_powerful"] | None = Field(
        None,
        description="k, per unit area. Default: the expected count over the area. most_powerful: "
        "the k that best tells the reference from the forecast.",
    )


class SuperThinning(ResidualPoints):
    expected_kept: float
    expected_added: float
    rates_tried: Numbers | None = Field(None, description="For most_powerful.")
    power: Numbers | None = Field(None, description="Of each, against the reference.")


def _search_simulations(options: SuperThinningOptions) -> int:
    """Enough to reject at this level, if the test itself has as many."""
    return int(max(SEARCH_SIMULATIONS, min(2 / options.alpha, options.simulations)))


def _most_points(model: Intensity, options: SuperThinningOptions) -> float:
    if options.rate == "most_powerful":
        return max(model.expected * MULTIPLES[-1], len(model.events))
    return max(options.rate * model.area if options.rate else model.expected, len(model.events))


def _check(inputs: AnyInputs, options: SuperThinningOptions) -> None:
    realisations = options.realisations
    if options.rate == "most_powerful":
        if not isinstance(inputs, Inputs) or not isinstance(inputs.reference, BinnedModel):
            raise InputError("super_thinning.rate most_powerful needs a forecast and a reference")
        check_size(inputs.pair[1].expected, SEARCH_CATALOGS, "give the rate yourself")
        realisations = max(realisations, SEARCH_CATALOGS)
    advice = f"lower realisations, or rate (which is per square {options.units.rstrip('s')})"
    check_size(_most_points(inputs.intensity(options.units), options), realisations, advice)


def _work(inputs: AnyInputs, options: SuperThinningOptions) -> float:
    model = inputs.intensity(options.units)
    searched = (
        2 * (SEARCH_CATALOGS + _search_simulations(options)) * (options.rate == "most_powerful")
    )
    return uniform_work(
        model, options, _most_points(model, options), options.realisations + searched
    )


def super_thinning(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SuperThinningKeywords],
) -> SuperThinning:
    """Where is the forecast too low or too high, seen as clusters and gaps in a uniform pattern?

    Each earthquake is kept with probability min(1, k/lambda), and points are added at the rate
    max(0, k - lambda). If the forecast is right, the result is uniform with rate k (Clements et al.
    2011).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.super_thinning(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _super_thinning(forecast, catalog, reference, seed=seed, **options)


@method("Super-thinned residuals", function=super_thinning, check=_check, work=_work)
def _super_thinning(
    inputs: AnyInputs, options: SuperThinningOptions, rng: Generator
) -> SuperThinning:
    model, warnings = without_zero_rates(inputs.under_null(options))
    tried = power = None
    if options.rate == "most_powerful":
        assert isinstance(inputs, Inputs)
        # From simulated catalogs alone: a k chosen on the observed one would void the test.
        catalogs = inputs.simulate(inputs.pair[1], SEARCH_CATALOGS, options, rng)
        quick = options.model_copy(update={"simulations": _search_simulations(options)})
        with stage(0, 0.8):
            tried, power = rejection_rates(inputs, catalogs, SEARCH_CATALOGS, MULTIPLES, quick, rng)
        k = float(tried[np.lexsort((np.abs(np.log(MULTIPLES)), -power))[0]])
    else:
        k = options.rate or model.expected / model.area
    points, added = super_thin(model, model.observed.repeated(options.realisations), k, rng)
    with stage(0 if power is None else 0.8, 1):
        curves = partial(k_curves, model, points, k, options, rng)
        fields = uniformity_fields(model, points, added, k, options, curves, "super-thinned")
    return SuperThinning(
        expected_kept=float((k / np.maximum(model.observed.intensity, k)).sum()) if k else 0.0,
        expected_added=model.shortfall(k),
        rates_tried=tried,
        power=power,
        warnings=warnings,
        **fields,
    )
