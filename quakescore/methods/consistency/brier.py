from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, binary_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.support.arrays import Floats


def brier(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Is the Brier score as good as those of the forecast's own catalogs?

    The score is -2 mean((p - y)^2), where p = 1 - exp(-r) and y says whether a bin had an event.
    Simulations draw the observed number of distinct bins, and a low quantile rejects.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.brier(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _brier(forecast, catalog, reference, seed=seed, **options)


@method("Brier score", function=brier)
def _brier(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins = inputs.bins
    squares = sum(_sum_of_squares(bins.rates(step)) for step in range(len(bins.totals)))

    def worth(rates: Floats) -> Floats:
        return -2 * (1 + 2 * np.expm1(-rates)) / bins.count

    return binary_test(
        View.whole(bins),
        inputs.null(options),
        "Brier score",
        -2 * squares / bins.count,
        worth,
        options,
        rng,
    )


def _sum_of_squares(rates: Floats) -> float:
    """Of p. In parts, as a global grid leaves no room for a copy."""
    parts = np.array_split(rates, len(rates) // 2**21 + 1)
    return sum(float((np.expm1(-part) ** 2).sum()) for part in parts)
