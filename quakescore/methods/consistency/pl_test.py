from numpy.random import Generator

from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import CATALOGS
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import log


@method("Pseudo-likelihood test", CATALOGS, uses_catalogs=True)
def pl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    """Are the earthquakes' number and places like those of the simulated catalogs?

    With mean cell rates mu, sum(n log mu) - sum(mu) is placed among the catalogs' own values, and a
    low quantile rejects (Savran et al. 2020).
    """
    bins = inputs.bins
    ensemble, rank = Ensemble(bins, options.simulations, rng), None
    rates = bins.event_cell_rates[bins.event_cell_rates > 0]
    if len(rates) or not len(bins.events):
        observed = float(log(rates).sum()) - bins.expected
        rank = Rank.of(observed, ensemble.log_rates() - bins.expected, bins.expected)
    return ensemble.result(rank, "pseudo-log-likelihood", options.alpha)
