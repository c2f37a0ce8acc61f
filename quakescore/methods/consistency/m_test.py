from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest, View, conditional_test
from quakescore.methods.consistency.magnitude_tests import cannot_test, log_distance
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import MAGNITUDES
from quakescore.methods.shared.simulated_test import one_sided
from quakescore.scope.binned import Binned
from quakescore.statistics.monte_carlo import Rank

COUNT_BIAS = (
    "On simulated catalogs this test also rejects a right magnitude law when fewer earthquakes "
    "occur than they hold; resampled_m_test does not."
)


def m_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Are the earthquakes' magnitudes consistent with the forecast?

    The log-likelihood of the rates summed over space and rescaled to the observed count (Zechar et
    al. 2010). For simulated catalogs, sum((log10(c + 1) - log10(u + 1))^2) of a catalog's and the
    pooled counts, both scaled to the observed count; there a high value rejects.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.m_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _m_test(forecast, catalog, reference, seed=seed, **options)


@method("M-test", MAGNITUDES, function=m_test, uses_catalogs=True, precedence=-1)
def _m_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins = inputs.bins
    statistic = "misfit of the magnitudes" if bins.simulated else "magnitude log-likelihood"
    if refusal := cannot_test(bins, statistic):
        return refusal
    if not bins.simulated:
        return conditional_test(
            View.of_magnitudes(bins), inputs.null(options), statistic, options, rng, rescaled=True
        )
    fields = one_sided(_among_catalogs(bins, options, rng), options.alpha, statistic, high=True)
    return LikelihoodTest(**fields, events=len(bins.events), warnings=[COUNT_BIAS])


def _among_catalogs(bins: Binned, options: SimulationOptions, rng: Generator) -> Rank:
    n, width = len(bins.events), len(bins.layout.magnitudes)
    pooled = bins.by_magnitude * n / bins.expected
    observed = np.zeros(pooled.shape)
    np.add.at(observed, (bins.selection.step, bins.selection.magnitude), 1)

    ensemble = Ensemble(bins, options.simulations, rng)
    sizes = ensemble.counts()
    simulated, scale = np.zeros(len(sizes)), n / np.maximum(sizes, 1)
    for draw in ensemble.draws():
        for magnitude in range(width):  # one at a time, as there may be millions of simulations
            counts = draw.sums(draw.events.magnitude == magnitude) * scale
            simulated += log_distance(counts[:, None], pooled[draw.step, magnitude])
    return Rank.of(float(log_distance(observed, pooled).sum()), simulated[sizes > 0], 1)
