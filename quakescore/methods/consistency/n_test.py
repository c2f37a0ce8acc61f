from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import betainc, betaincc, pdtr, pdtrc

from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, NTestKeywords
from quakescore.methods.consistency.ensemble import Ensemble
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.results import Result
from quakescore.statistics.monte_carlo import Distribution, Rank, Verdict, judge, too_few
from quakescore.support.arrays import Floats
from quakescore.support.wording import count, number


class NTestOptions(SimulationOptions):
    variance: float | None = Field(None, gt=0, le=1e30, description="Makes N negative binomial.")


class NTest(Result):
    observed: int
    expected: float
    delta1: float = Field(description="P(N >= observed); small if the forecast is too low.")
    delta2: float = Field(description="P(N <= observed); small if the forecast is too high.")
    delta: float = Field(description="P(N < observed), as in Clements et al. (2011).")
    simulated: Distribution | None = Field(None, description="The counts of simulated catalogs.")


def _check(inputs: Inputs, options: NTestOptions) -> None:
    if options.variance is not None and options.is_clustered:
        raise InputError("n_test.variance does not apply: the clustered null has its own")
    if options.variance is not None and inputs.forecast.simulated:
        raise InputError("n_test.variance does not apply: simulated catalogs have their own")
    if options.variance is not None and options.variance <= inputs.bins.expected * (1 + 1e-9):
        expected = number(inputs.bins.expected, 4)
        raise InputError(f"n_test.variance must be above the window's expected count, {expected}")


def n_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[NTestKeywords],
) -> NTest:
    """Is the number of earthquakes consistent with the forecast?

    delta1 = P(N >= n) and delta2 = P(N <= n), and either rejects under alpha/2 (Zechar et al.
    2010). N is Poisson, or negative binomial given a variance, or the count of a simulated
    catalog: the forecast's own, or the clustered null's.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.n_test(forecast, catalog, seed=1).observed
    273
    """
    return _n_test(forecast, catalog, reference, seed=seed, **options)


@method(
    "N-test",
    function=n_test,
    check=_check,
    work=lambda inputs, options: options.simulations * len(inputs.layout.steps),
    uses_catalogs=True,
)
def _n_test(inputs: Inputs, options: NTestOptions, rng: Generator) -> NTest:
    n = len(inputs.bins.events)
    expected = inputs.bins.expected
    simulated = None
    verdict: Verdict
    if (counts := _simulated_counts(inputs, options, rng)) is not None:
        rank = Rank.of(n, counts)
        catalogs = len(rank.values)
        simulated = Distribution.of_counts(rank.values, options.is_clustered)
        delta1, delta2, delta = rank.over / catalogs, rank.quantile, 1 - rank.over / catalogs
        verdict = judge(min(rank.p_value(), rank.p_value(high=True)), options.alpha / 2, catalogs)
    else:
        below, above = tails(np.array([n, n + 1.0]), expected, options.variance)
        delta1, delta2, delta = above[0], below[1], below[0]
        verdict = "rejected" if min(delta1, delta2) < options.alpha / 2 else "consistent"

    finding = "which chance explains"
    if verdict == "rejected":
        finding = f"so the forecast is too {'low' if delta1 < delta2 else 'high'}"
    elif verdict == "undetermined":
        finding = f"but {too_few(catalogs, options.alpha)}"
    seen = count(n, "earthquake")
    return NTest(
        verdict=verdict,
        summary=f"{seen} occurred against {number(expected)} expected, {finding}.",
        observed=n,
        expected=expected,
        delta1=delta1,
        delta2=delta2,
        delta=delta,
        simulated=simulated,
    )


def _simulated_counts(inputs: Inputs, options: NTestOptions, rng: Generator) -> Floats | None:
    if inputs.forecast.simulated:
        return Ensemble(inputs.bins, options.simulations, rng).counts()
    null = inputs.null(options)
    return (
        None
        if null is None
        else null.statistic(lambda points: points.sizes.astype(float), options.simulations, rng)
    )


def tails(n: Floats, mean: float, variance: float | None) -> tuple[Floats, Floats]:
    """P(N < n) and P(N >= n), each without cancellation."""
    some = np.maximum(n, 1)
    if variance is None or not mean:
        below, above = pdtr(some - 1, mean), pdtrc(some - 1, mean)
    else:
        size, p = mean**2 / (variance - mean), mean / variance
        below, above = betainc(size, some, p), betaincc(size, some, p)
    return np.where(n > 0, below, 0.0), np.where(n > 0, above, 1.0)
