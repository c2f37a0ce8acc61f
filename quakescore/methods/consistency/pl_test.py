from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import CATALOGS
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import log


def pl_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Are the earthquakes' number and places like those of the simulated catalogs?

    With mean cell rates mu, sum(n log mu) - sum(mu) is placed among the catalogs' own values, and a
    low quantile rejects (Savran et al. 2020).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example("catalogs")
    >>> q.pl_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _pl_test(forecast, catalog, reference, seed=seed, **options)


@method("Pseudo-likelihood test", CATALOGS, function=pl_test, uses_catalogs=True)
def _pl_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins = inputs.bins
    ensemble, rank = Ensemble(bins, options.simulations, rng), None
    rates = bins.event_cell_rates[bins.event_cell_rates > 0]
    if len(rates) or not len(bins.events):
        observed = float(log(rates).sum()) - bins.expected
        rank = Rank.of(observed, ensemble.log_rates() - bins.expected, bins.expected)
    return ensemble.result(rank, "pseudo-log-likelihood", options.alpha)
