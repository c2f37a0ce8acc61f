"""Our results, in the form of pyCSEP's `EvaluationResult`."""

import math
from typing import Any

import numpy as np
from scipy.special import gammaln, i0e, stdtrit, xlogy

from quakescore.experiments.floatcsep.functions import Function
from quakescore.methods.comparison.information_gain import TTest
from quakescore.methods.comparison.w_test import WTest
from quakescore.methods.consistency.likelihood_tests import binary_log_worth
from quakescore.methods.consistency.n_test import NTest
from quakescore.methods.inputs import Inputs
from quakescore.methods.results import Result
from quakescore.methods.shared.simulated_test import SimulatedTest
from quakescore.statistics.monte_carlo import Distribution, Rank
from quakescore.support.arrays import draw

NAN = math.nan


def _fields(
    observed: Any, quantile: Any, distribution: Any, status: str = "normal"
) -> dict[str, Any]:
    return {
        "observed_statistic": observed,
        "quantile": quantile,
        "test_distribution": distribution,
        "status": status,
    }


def _values(simulated: Distribution | None) -> list[float]:
    return [] if simulated is None or simulated.values is None else simulated.values.tolist()


def numbers(result: Result, function: Function, inputs: Inputs) -> dict[str, Any]:
    match result:
        case NTest():
            variance = result.options["variance"]
            law = (
                ["negative_binomial", result.expected, variance]
                if variance
                else ["poisson", result.expected]
            )
            counts = list(map(int, _values(result.simulated)))
            return _fields(result.observed, [result.delta1, result.delta2], counts or law)
        case TTest():
            return _t_test(result, function, inputs)
        case WTest():
            z, p = (NAN if each is None else each for each in (result.z, result.p_value))
            return _fields(-abs(z), p, list("normal"))  # pyCSEP writes the word letter by letter
    assert isinstance(result, SimulatedTest)
    if result.observed is None or result.quantile is None:
        return _undetermined(function, inputs)
    if result.options.get("rescaled"):
        return _drawn_with_repeats(result, inputs)
    if not function.of_catalogs:
        return _fields(result.observed, result.quantile, _values(result.simulated))
    both = [round(1 - result.quantile + (result.tied or 0), 12), result.quantile]
    status = "undersampled" if getattr(result, "events_left_out", 0) else "normal"
    return _fields(result.observed, both, _values(result.simulated), status)


def _drawn_with_repeats(result: SimulatedTest, inputs: Inputs) -> dict[str, Any]:
    """The early binary S-test drew cells with replacement, so some catalogs had too few."""
    active, rng = len(np.unique(inputs.bins.cell)), np.random.default_rng(result.seed)
    rates = inputs.bins.cell_totals * active / inputs.bins.expected
    drawn = (np.unique(draw(rates, active, rng)) for _ in range(result.options["simulations"]))
    values = np.array([binary_log_worth(rates[cells]).sum() - active for cells in drawn])
    quantile = Rank.of(result.observed or 0, values).quantile
    return _fields(result.observed, quantile, values.tolist())


def _t_test(result: TTest, function: Function, inputs: Inputs) -> dict[str, Any]:
    """With the interval of Rhoades et al., as pyCSEP has it."""
    gain, alpha = (
        NAN if result.information_gain is None else result.information_gain,
        result.options["alpha"],
    )
    n = (
        len(set(inputs.pair[0].bin.tolist()))
        if function.method == "binary_t_test"
        else result.events
    )
    low, high = result.interval or (NAN, NAN)
    critical = float(stdtrit(n - 1, 1 - alpha / 2)) if n > 1 else NAN
    t = gain * critical / (high - gain) if high - gain > 1e-14 else NAN
    return _fields(
        gain, [t, critical, alpha][: 3 if function.method == "t_test" else 2], [low, high]
    )


def _undetermined(function: Function, inputs: Inputs) -> dict[str, Any]:
    """Where all catalogs have one statistic, we give no verdict, and pyCSEP a quantile of 1."""
    n, expected = inputs.tally.used, inputs.bins.expected
    same = {"cl_test": -expected, "s_test": 0.0, "m_test": 0.0} if not n else {}
    if n and len(inputs.layout.magnitudes) == 1:
        same = {"m_test": n * math.log(n) - n - math.lgamma(n + 1)}
    if function.method in same and not function.of_catalogs:
        return _fields(same[function.method], 1.0, [same[function.method]])
    return _fields(None, [None, None] if function.of_catalogs else None, [], "not-valid")


def brier_of_counts(inputs: Inputs) -> dict[str, Any]:
    """floatCSEP's early Brier score, in which each count is an outcome of its own."""
    bins = inputs.bins
    _, first, counts = np.unique(bins.bin, return_index=True, return_counts=True)
    rates, hit = bins.rates(0)[bins.rates(0) > 0], bins.event_rates[first]
    # Each bin scores 2 P(its count) - the sum of all P^2 - 1, and that sum is a Bessel function.
    if_none = (2 * np.exp(-rates) - i0e(2 * rates) - 1).sum()
    chances = np.exp(xlogy(counts, hit) - hit - gammaln(counts + 1))
    return _fields(float(if_none + 2 * (chances - np.exp(-hit)).sum()) / bins.count, None, [0])


def sequence(values: list[float]) -> dict[str, Any]:
    return _fields(values, 1, list(range(len(values))))


def all_pairs(t_tests: list[dict[str, Any]], w_tests: list[dict[str, Any]]) -> dict[str, Any]:
    beyond = [abs(each["quantile"][0]) - each["quantile"][1] for each in t_tests]
    quantiles = [beyond, [each["quantile"] for each in w_tests]]
    return _fields([each["observed_statistic"] for each in t_tests], quantiles, list("normal"))


def document(own: dict[str, Any], function: Function, inputs: Inputs) -> dict[str, Any]:
    name, reference = inputs.forecast.name, inputs.reference
    return own | {
        "name": function.title,
        "sim_name": [name, reference.name] if reference and function.kind == "pair" else name,
        "obs_name": inputs.catalog.name,
        "obs_catalog_repr": "",
        "min_mw": float(inputs.layout.magnitudes[0]),
        "type": function.result_type,
    }
