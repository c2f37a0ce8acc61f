from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, conditional_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions


def cl_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Given their number, are the earthquakes' places and magnitudes consistent with the forecast?

    The L-test with simulations that have the observed count. The rates are not rescaled (Werner et
    al. 2011).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.cl_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _cl_test(forecast, catalog, reference, seed=seed, **options)


@method("Conditional L-test", function=cl_test)
def _cl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    view = View.whole(inputs.bins)
    return conditional_test(
        view, inputs.null(options), "log-likelihood for this count", options, rng, rescaled=False
    )
