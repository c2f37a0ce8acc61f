import numpy as np
from numpy.random import Generator

from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.shared.needs import REFERENCE


class BinaryTTest(TTest):
    per = "active bin"


@method("Binary T-test", REFERENCE)
def binary_t_test(inputs: Inputs, options: TestOptions, rng: Generator) -> BinaryTTest:
    """How much information per active bin does the forecast gain over the reference?

    The T-test with each bin that had any earthquake counted once (Bayona et al. 2022).
    """
    first_in_bin = np.unique(inputs.pair[0].bin, return_index=True)[1]
    return gain_test(BinaryTTest, inputs, first_in_bin, options.alpha)
