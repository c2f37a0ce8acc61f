from typing import Unpack

from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, SimulationKeywords
from quakescore.methods.comparison.log_ratios import (
    Comparison,
    decided_by_zeros,
    event_ratios,
    log_ratio,
    shared_fields,
    total,
)
from quakescore.methods.consistency.likelihood_tests import View
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.methods.shared.needs import REFERENCE
from quakescore.processes.null import BinnedPoints
from quakescore.scope.binned import Binned
from quakescore.statistics.monte_carlo import Distribution, Rank, Verdict, judge, too_few
from quakescore.statistics.poisson_likelihood import Scores, simulate_sums
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.progress import steps
from quakescore.support.records import Number
from quakescore.support.wording import number


class RTest(Comparison):
    observed: Number = Field(
        None, description="The forecast's log-likelihood less the reference's."
    )
    quantile: Number = Field(None, description="Small values reject the forecast.")
    quantile_error: Number = None
    reference_quantile: Number = Field(None, description="Small values reject the reference.")
    reference_quantile_error: Number = None
    simulated: Distribution | None = Field(None, description="`observed`, under the forecast.")
    reference_simulated: Distribution | None = Field(
        None, description="Its negative, under the reference."
    )


def r_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SimulationKeywords],
) -> RTest:
    """Does the catalog reject one of two forecasts in favour of the other?

    The difference of the log-likelihoods is placed among catalogs simulated from the forecast, and
    its negative among catalogs simulated from the reference (Schorlemmer et al. 2007).

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.r_test(forecast, catalog, reference, seed=1).verdict
    'better'
    """
    return _r_test(forecast, catalog, reference, seed=seed, **options)


@method("R-test", REFERENCE, function=r_test)
def _r_test(inputs: Inputs, options: SimulationOptions, rng: Generator) -> RTest:
    forecast, reference = inputs.pair
    shared = shared_fields(inputs.compared)
    excess = forecast.expected - reference.expected
    observed = total(event_ratios(inputs)) - excess
    decided = decided_by_zeros(inputs.pair)
    if decided and decided["verdict"] == "undetermined":
        return RTest(**decided, **shared)

    scale = forecast.expected + reference.expected + len(forecast.events)
    ours, theirs = (
        Rank.of(
            sign * observed,
            _simulate(inputs, null, other, options, rng),
            scale,
            options.is_clustered,
        )
        for sign, null, other in steps([(1, forecast, reference), (-1, reference, forecast)])
    )
    verdict, summary = _judge(ours, theirs, options)
    return RTest(
        **decided or {"verdict": verdict, "summary": summary},
        observed=observed,
        quantile=ours.quantile,
        quantile_error=ours.quantile_error,
        reference_quantile=theirs.quantile,
        reference_quantile_error=theirs.quantile_error,
        simulated=ours.distribution,
        reference_simulated=theirs.distribution,
        **shared,
    )


def _simulate(
    inputs: Inputs, null: Binned, other: Binned, options: SimulationOptions, rng: Generator
) -> Floats:
    excess = null.expected - other.expected
    if clustered := inputs.null(options, null):

        def sums(points: BinnedPoints) -> Floats:
            index = View.whole(null).index(points)
            ratios = log_ratio(*(side.rates.at(points.step, index) for side in (null, other)))
            return sum_by(points.pattern, ratios, len(points.sizes))

        return clustered.statistic(sums, options.simulations, rng) - excess

    def table(run: int) -> tuple[Floats, Scores]:
        ours, theirs = null.rates.run(run), other.rates.run(run)
        return ours, lambda bins: log_ratio(ours[bins], theirs[bins])

    return simulate_sums(table, null.rates.by_run(null.totals), options.simulations, rng) - excess


def _judge(ours: Rank, theirs: Rank, options: SimulationOptions) -> tuple[Verdict, str]:
    ratio = f"(log-likelihood ratio {number(ours.observed)})"
    match [judge(rank.p_value(), options.alpha, len(rank.values)) for rank in (ours, theirs)]:
        case ["consistent", "rejected"]:
            return "better", f"The reference is rejected in favour of the forecast {ratio}."
        case ["rejected", "consistent"]:
            return "worse", f"The forecast is rejected in favour of the reference {ratio}."
        case ["rejected", "rejected"]:
            return "undetermined", f"Each forecast is rejected in favour of the other {ratio}."
        case ["consistent", "consistent"]:
            return "undetermined", f"Neither forecast is rejected in favour of the other {ratio}."
    return (
        "undetermined",
        f"{too_few(min(len(ours.values), len(theirs.values)), options.alpha)} {ratio}.",
    )
