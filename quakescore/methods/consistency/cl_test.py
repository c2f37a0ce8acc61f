from numpy.random import Generator

from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, conditional_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions


@method("Conditional L-test")
def cl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    """Given their number, are the earthquakes' places and magnitudes consistent with the forecast?

    The L-test with simulations that have the observed count. The rates are not rescaled (Werner et
    al. 2011).
    """
    view = View.whole(inputs.bins)
    return conditional_test(
        view, inputs.null(options), "log-likelihood for this count", options, rng, rescaled=False
    )
