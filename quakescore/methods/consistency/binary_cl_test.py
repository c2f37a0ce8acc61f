from numpy.random import Generator

from quakescore.methods.consistency.likelihood_tests import (
    LikelihoodTest,
    View,
    binary_log_worth,
    binary_test,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions


@method("Binary conditional L-test")
def binary_cl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    """Are the bins that had any earthquake consistent with the forecast?

    The log-likelihood of whether each bin had an event, with p = 1 - exp(-r). Simulations draw the
    observed number of distinct bins (Bayona et al. 2022).
    """
    view, statistic = View.whole(inputs.bins), "binary log-likelihood"
    return binary_test(
        view, inputs.null(options), statistic, -inputs.bins.expected, binary_log_worth, options, rng
    )
