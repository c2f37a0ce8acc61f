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


@method("Binary S-test")
def binary_s_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    """Are the cells that had any earthquake consistent with the forecast?

    The log-likelihood of whether each cell had an event, with p = 1 - exp(-r). A cluster counts
    once. Simulations draw the observed number of distinct cells (Bayona et al. 2022).
    """
    view = View.of_cells(inputs.bins)
    statistic = "binary spatial log-likelihood"
    return binary_test(
        view, inputs.null(options), statistic, -inputs.bins.expected, binary_log_worth, options, rng
    )
