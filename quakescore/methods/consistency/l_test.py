from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.simulated_test import one_sided
from quakescore.statistics.monte_carlo import Rank
from quakescore.statistics.poisson_likelihood import log_likelihood


def l_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Is the catalog as likely as the catalogs that the forecast itself would make?

    The log-likelihood sum(n log r - r - log n!) over all bins is placed among those of simulated
    catalogs, and a low quantile rejects (Schorlemmer et al. 2007).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.l_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _l_test(forecast, catalog, reference, seed=seed, **options)


@method("L-test", function=l_test)
def _l_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins = inputs.bins
    observed = log_likelihood(bins.event_rates, bins.bin, bins.expected)
    simulated = View.whole(bins).log_likelihoods(inputs.null(options), options.simulations, rng)
    fields = one_sided(
        Rank.of(observed, simulated, bins.expected, options.is_clustered),
        options.alpha,
        "log-likelihood",
    )
    return View.whole(bins).result(fields)
