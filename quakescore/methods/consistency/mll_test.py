from typing import Unpack

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest
from quakescore.methods.consistency.magnitude_tests import cannot_test, resampled_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import CATALOGS, MAGNITUDES
from quakescore.methods.shared.simulated_test import two_sided
from quakescore.support.arrays import Floats


def mll_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Do the observed and the simulated magnitudes come from one multinomial distribution?

    With L the multinomial log-likelihood of counts at their own shares, the statistic is
    2 (L(u + c) - L(u) - L(c)). One is added to each observed count c, and in proportion to each
    pooled count u (Serafini et al. 2024). It is high for too many large earthquakes and low for
    too few, so both tails reject.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example("catalogs")
    >>> q.mll_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _mll_test(forecast, catalog, reference, seed=seed, **options)


@method("MLL magnitude test", CATALOGS, MAGNITUDES, function=mll_test, uses_catalogs=True)
def _mll_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins, statistic = inputs.bins, "multinomial log-likelihood ratio"
    if refusal := cannot_test(bins, statistic):
        return refusal
    pooled = np.zeros(len(bins.layout.magnitudes))
    for step in range(len(bins.totals)):
        pooled += np.bincount(bins.simulated_events(step)[0].magnitude, minlength=len(pooled))
    union = pooled + pooled.sum() / len(bins.events)

    def score(counts: Floats) -> Floats:
        return 2 * (
            _multinomial(union + counts + 1) - _multinomial(union) - _multinomial(counts + 1)
        )

    rank = resampled_test(inputs, score, options, rng)
    return LikelihoodTest(**two_sided(rank, options.alpha, statistic), events=len(bins.events))


def _multinomial(counts: Floats) -> Floats:
    size = counts.sum(axis=-1)
    terms = counts * np.log(counts / size[..., None]) - gammaln(counts + 1)
    return gammaln(size + 1) + terms.sum(axis=-1)
