"""A test of the user's own statistic among a model's catalogs."""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, CurveKeywords, ModelLike
from quakescore.methods.custom.simulate import null_process
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.methods.shared.simulated_test import SimulatedTest, two_sided
from quakescore.processes.null import BinnedPoints
from quakescore.scope.scope import Scope
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.docstrings import with_options


@with_options(CurveOptions, Scope)
def custom_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    *,
    statistic: Callable[[Catalog], float],
    seed: int | None = None,
    **options: Unpack[CurveKeywords],
) -> SimulatedTest:
    """Is `statistic` of the tested earthquakes unusual among the forecast's own catalogs?

    The p-value is two-sided. A catalog for which `statistic` gives NaN is left out. The observed
    earthquakes are passed as the simulated ones are: with no depths, ids or types.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.custom_test(forecast, catalog, statistic=len, simulations=99, seed=1).verdict
    'consistent'
    """
    label = f"statistic {getattr(statistic, '__name__', '<').partition('<')[0]}".strip()

    @method("Custom test", uses_catalogs=True, listed=False)
    def custom_test(inputs: AnyInputs, options: CurveOptions, rng: Generator) -> SimulatedTest:
        null = null_process(inputs.as_forecast(options.simulations, rng), options)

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
