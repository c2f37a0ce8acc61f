from numpy.random import Generator

from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.comparison.log_ratios import event_ratios
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.needs import REFERENCE
from quakescore.methods.options import TestOptions


@method("T-test", REFERENCE, precedence=1)
def t_test(inputs: Inputs, options: TestOptions, rng: Generator) -> TTest:
    """How much information per earthquake does the forecast gain over the reference?

    With x the log rate ratios at the N events, g = (sum(x) - difference of expected counts)/N
    (Rhoades et al. 2011). The verdict comes from g +- t sqrt(sum((x - g)^2))/N, which allows for N
    being random.
    """
    return gain_test(TTest, inputs, event_ratios(inputs), options.alpha)
