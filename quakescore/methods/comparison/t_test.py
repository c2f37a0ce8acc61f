import numpy as np
from numpy.random import Generator

from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.needs import REFERENCE
from quakescore.methods.options import TestOptions


@method("T-test", REFERENCE, precedence=1)
def t_test(inputs: Inputs, options: TestOptions, rng: Generator) -> TTest:
    """How much information per earthquake does the forecast gain over the reference?

    With x the log rate ratios at the N events, g = (sum(x) - difference of expected counts)/N
    (Rhoades et al. 2011). With g_s the gain without sequence s, the verdict comes from
    g +- t sqrt(sum((g_s - g)^2)), which allows for sequences and for N being random.
    """
    return gain_test(TTest, inputs, np.arange(len(inputs.pair[0].events)), options.alpha)
