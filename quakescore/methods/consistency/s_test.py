import numpy as np
from numpy.random import Generator

from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, conditional_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import log


@method("S-test", uses_catalogs=True)
def s_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    """Are the earthquakes' places consistent with the forecast?

    The log-likelihood of the rates summed over magnitude and rescaled to the observed count (Zechar
    et al. 2010). For simulated catalogs, the mean over events of log(mu/sum(mu)), among the
    catalogs that are not empty (Savran et al. 2020).
    """
    bins, statistic = inputs.bins, "spatial log-likelihood"
    if not bins.simulated:
        return conditional_test(
            View.of_cells(bins), inputs.null(options), statistic, options, rng, rescaled=True
        )

    ensemble, rank = Ensemble(bins, options.simulations, rng), None
    rates = bins.event_cell_rates[bins.event_cell_rates > 0]
    counts = ensemble.counts()
    if len(rates) and counts.any():
        simulated = ensemble.log_rates()[counts > 0] / counts[counts > 0] - np.log(bins.expected)
        rank = Rank.of(float(log(rates / bins.expected).mean()), simulated, 1)
    return ensemble.result(rank, f"mean {statistic}", options.alpha)
