from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, conditional_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import log


def s_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Are the earthquakes' places consistent with the forecast?

    The log-likelihood of the rates summed over magnitude and rescaled to the observed count (Zechar
    et al. 2010). For simulated catalogs, the mean over events of log(mu/sum(mu)), among the
    catalogs that are not empty (Savran et al. 2020).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.s_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _s_test(forecast, catalog, reference, seed=seed, **options)


@method("S-test", function=s_test, uses_catalogs=True)
def _s_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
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
