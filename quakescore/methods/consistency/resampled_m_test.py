from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest
from quakescore.methods.consistency.magnitude_tests import cannot_test, log_distance, resampled_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import MAGNITUDES
from quakescore.methods.shared.simulated_test import one_sided


def resampled_m_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> LikelihoodTest:
    """Are the magnitudes like a sample of as many from the forecast's pooled magnitudes?

    The M-test of simulated catalogs, but among samples of the observed size, so that a wrong count
    does not bias it (Serafini et al. 2024). A high value rejects.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.resampled_m_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _resampled_m_test(forecast, catalog, reference, seed=seed, **options)


@method("Resampled M-test", MAGNITUDES, function=resampled_m_test, uses_catalogs=True)
def _resampled_m_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> LikelihoodTest:
    bins, statistic = inputs.bins, "misfit of the magnitudes"
    if refusal := cannot_test(bins, statistic):
        return refusal
    pooled = bins.by_magnitude.sum(axis=0) * len(bins.events) / bins.expected
    rank = resampled_test(inputs, lambda counts: log_distance(counts, pooled), options, rng)
    return LikelihoodTest(
        **one_sided(rank, options.alpha, statistic, high=True), events=len(bins.events)
    )
