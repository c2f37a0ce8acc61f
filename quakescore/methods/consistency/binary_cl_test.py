from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import (
    LikelihoodTest,
    View,
    binary_log_worth,
    binary_test,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions


def binary_cl_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Are the bins that had any earthquake consistent with the forecast?

    The log-likelihood of whether each bin had an event, with p = 1 - exp(-r). Simulations draw the
    observed number of distinct bins (Bayona et al. 2022).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.binary_cl_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _binary_cl_test(forecast, catalog, reference, seed=seed, **options)


@method("Binary conditional L-test", function=binary_cl_test)
def _binary_cl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    view, statistic = View.whole(inputs.bins), "binary log-likelihood"
    return binary_test(
        view, inputs.null(options), statistic, -inputs.bins.expected, binary_log_worth, options, rng
    )
