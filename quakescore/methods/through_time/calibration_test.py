from datetime import datetime
from typing import Literal, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CalibrationKeywords, CatalogLike, ModelLike
from quakescore.methods.consistency.likelihood_tests import View
from quakescore.methods.consistency.n_test import NTest
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import all_methods, method
from quakescore.methods.options import CurveOptions
from quakescore.methods.results import Event, Result, named_events, zero_rate_summary
from quakescore.methods.shared.needs import SERIES
from quakescore.methods.shared.simulated_test import SimulatedTest
from quakescore.statistics.monte_carlo import merged
from quakescore.support.progress import steps
from quakescore.support.records import Number, Numbers
from quakescore.support.wording import count

PASSED_ON = ("simulations", "null", "clustering")
SPREADS = 101  # times that the ties are spread, so that no one draw gives the verdict


class CalibrationOptions(CurveOptions):
    test: Literal["n_test", "l_test", "cl_test", "s_test", "m_test", "pl_test"] = Field(
        "n_test", description="The test whose quantiles are gathered."
    )
    randomise: bool = Field(True, description="Spread ties at random, as uniformity requires.")


class Calibration(Result):
    curve_axis = "start"

    start: list[datetime] = Field(description="Of each window that has a quantile.")
    quantiles: Numbers
    observed: Number = Field(None, description="The Kolmogorov-Smirnov distance from uniform.")
    p_value: Number = None
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")


def _check(inputs: Inputs, options: CalibrationOptions) -> None:
    test = all_methods()[options.test]
    test.check(inputs, test.options())


def _uses_catalogs(options: CalibrationOptions) -> bool:
    return all_methods()[options.test].uses_catalogs(options)


def calibration_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[CalibrationKeywords],
) -> Calibration:
    """Are a test's quantiles uniform over the windows, as they are for a calibrated forecast?

    Each window is tested alone, and the Kolmogorov-Smirnov test compares the quantiles with the
    uniform distribution (Savran et al. 2020).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example("series")
    >>> q.calibration_test(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _calibration_test(forecast, catalog, reference, seed=seed, **options)


@method(
    "Calibration test",
    SERIES,
    function=calibration_test,
    check=_check,
    uses_catalogs=_uses_catalogs,
)
def _calibration_test(inputs: Inputs, options: CalibrationOptions, rng: Generator) -> Calibration:
    from scipy.stats import kstest  # slow to import

    test, starts, spreads = all_methods()[options.test], [], []
    test_options = test.options(**{name: getattr(options, name) for name in PASSED_ON})
    for index, step in enumerate(steps(inputs.layout.steps)):
        bracket = _bracket(test.compute(inputs.during(index), test_options, rng))
        if bracket is not None:
            below, at_or_below, size = bracket
            starts.append(step.window.start)
            # Among `size` simulations, the observed value takes one more place of its own.
            width = (at_or_below - below + 1 / size) / (1 + 1 / size)
            first = below / (1 + 1 / size) + rng.random() * width
            spreads.append(
                (first, below / (1 + 1 / size), width)
                if options.randomise
                else (at_or_below, at_or_below, 0)
            )
    quantiles, lows, widths = np.reshape(spreads, (-1, 3)).T

    bins = inputs.bins
    uses = {
        "l_test": View.whole,
        "cl_test": View.whole,
        "s_test": View.of_cells,
        "m_test": View.of_magnitudes,
    }
    if not bins.simulated and options.test in uses:
        impossible = named_events(bins.events, uses[options.test](bins).event_rates == 0)
        if impossible:
            summary = f"{zero_rate_summary(impossible)}, which rejects it."
            return Calibration(
                verdict="rejected",
                summary=summary,
                start=starts,
                quantiles=quantiles,
                zero_rate_events=impossible,
            )

    windows = count(len(starts), "window")
    if len(starts) < 2:
        summary = f"With a quantile for {windows} there is no distribution to test."
        return Calibration(
            verdict="undetermined", summary=summary, start=starts, quantiles=quantiles
        )
    found_ks = kstest(quantiles, "uniform")
    p_value = float(found_ks.pvalue)
    if options.randomise:
        again = lows + rng.random((SPREADS - 1, len(lows))) * widths
        p_value = merged(np.append(kstest(again, "uniform", axis=1).pvalue, p_value))[0]
    rejected = p_value <= options.alpha
    are = "are not" if rejected else "could be"
    return Calibration(
        verdict="rejected" if rejected else "consistent",
        summary=f"The {test.title}'s quantiles in {windows} {are} "
        f"uniform (mean {np.mean(lows + widths / 2):.2f}, p = {p_value:.3g}).",
        start=starts,
        quantiles=quantiles,
        observed=found_ks.statistic,
        p_value=p_value,
    )


def _bracket(result: NTest | SimulatedTest) -> tuple[float, float, float] | None:
    """The shares under and at or under the observed value, and of how many simulations."""
    size = np.inf if result.simulated is None else result.simulated.size
    if isinstance(result, NTest):
        return result.delta, result.delta2, size
    if result.quantile is None or result.tied is None:
        return None
    return result.quantile - result.tied, result.quantile, size
