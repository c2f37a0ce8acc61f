"""Catalogs drawn from any model, and a test of the user's own statistic among them."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.random import Generator, default_rng
from pydantic import ValidationError

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.event_likelihoods import with_rates
from quakescore.errors import InputError, explain
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions, NullOptions
from quakescore.methods.shared.model_inputs import Model
from quakescore.methods.shared.simulated_test import SimulatedTest, two_sided
from quakescore.models.fit import Fit
from quakescore.models.forecasting import SimulationOptions
from quakescore.processes.aftershock_laws import Clustering
from quakescore.processes.null import BinnedPoints, Null
from quakescore.scope.scope import Scope
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.seeds import resolve_seed
from quakescore.support.signatures import with_options
from quakescore.support.wording import MAX_NAME, printable

MOST_EVENTS = 10_000_000
INDEPENDENT = Clustering(branching_ratio=0)


def _null(inputs: Inputs, options: NullOptions) -> Null:
    """Simulated catalogs are their own null. The Poisson null is one with no aftershocks."""
    if inputs.forecast.simulated:
        return inputs.null_of(inputs.bins, None)
    return inputs.null(options) or inputs.null_of(inputs.bins, INDEPENDENT)


@with_options(SimulationOptions)
def simulate(
    forecast: Model | None = None,
    catalog: Catalog | None = None,
    *,
    fit: Fit | None = None,
    null: Literal["poisson", "clustered"] = "poisson",
    clustering: Clustering | None = None,
    **options: Any,
) -> Catalog:
    """A synthetic catalog from a forecast or a fit.

    For a fit, events before `start` trigger: those of `catalog`, or else those that were fitted.
    For a forecast, `null` says whether its earthquakes cluster, and `catalog` is the history that
    their clustering is learned from. Of simulated catalogs, it is one at random.
    """
    asked, model = SimulationOptions.parse(options), with_rates(forecast or fit)
    if model is None or (forecast and fit):
        raise TypeError("simulate takes one forecast or fit")
    if (null != "poisson" or clustering) and (isinstance(model, Fit) or model.simulated):
        raise InputError(f"null and clustering do not apply: {model.name} has its own")
    if isinstance(model, Fit):
        return asked.simulate(model, catalog)
    history = Catalog([], [], [], []) if catalog is None else catalog
    inputs = Inputs(model, history, None, Scope(start=asked.start, end=asked.end))
    if inputs.expected > MOST_EVENTS / 10:
        raise InputError(
            f"{model.name} expects too many earthquakes to simulate; shorten the period"
        )
    try:
        process = _null(inputs, NullOptions(null=null, clustering=clustering))
    except ValidationError as error:
        raise explain(error) from None
    rng = default_rng(seed := resolve_seed(asked.seed))
    which = int(rng.integers(process.available(MOST_EVENTS)))
    drawn = process.as_catalog(process.draw(range(which, which + 1), rng, MOST_EVENTS))
    return Catalog(
        **{name: getattr(drawn, name) for name in COLUMNS if name != "id"},
        complete_until=inputs.layout.window.end,
        name=printable(asked.name or f"Synthetic, seed {seed}, from {model.name}")[:MAX_NAME],
    )


@with_options(CurveOptions, Scope)
def custom_test(
    forecast: Model,
    catalog: Catalog,
    *,
    statistic: Callable[[Catalog], float],
    seed: int | None = None,
    **options: Any,
) -> SimulatedTest:
    """Is `statistic` of the tested earthquakes unusual among the forecast's own catalogs?

    The p-value is two-sided. A catalog for which `statistic` gives NaN is left out. The observed
    earthquakes are passed as the simulated ones are: with no depths, ids or types.
    """
    label = f"statistic {getattr(statistic, '__name__', '<').partition('<')[0]}".strip()

    @method("Custom test", uses_catalogs=True, listed=False)
    def custom_test(inputs: AnyInputs, options: CurveOptions, rng: Generator) -> SimulatedTest:
        null = _null(inputs.as_forecast(options.simulations, rng), options)

        def values(points: BinnedPoints) -> Any:
            catalogs = (points.patterns(range(i, i + 1)) for i in range(len(points.sizes)))
            return np.array(
                [float(statistic(null.as_catalog(each, depths=False))) for each in catalogs]
            )

        if math.isnan(observed := values(null.observed())[0]):
            raise InputError(f"the {label} is NaN for the observed earthquakes")
        simulated = null.statistic(values, options.simulations, rng)
        lost = int(np.isnan(simulated).sum())
        rank = Rank.of(observed, simulated[~np.isnan(simulated)])
        return SimulatedTest(
            **two_sided(rank, options.alpha, label),
            events=len(null.bins.events),
            warnings=[f"It is NaN for {lost:,} of the catalogs, which are left out."] * bool(lost),
        )

    return custom_test(forecast, catalog, seed=seed, **options)
