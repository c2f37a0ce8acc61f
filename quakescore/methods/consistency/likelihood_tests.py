"""What the tests of a likelihood share: the result, zero rates, and the forms that they take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.options import SimulationOptions
from quakescore.methods.results import TOO_FEW_CATALOGS, Event, named_events, zero_rate_summary
from quakescore.methods.simulated_test import SimulatedTest, one_sided
from quakescore.scope.binned import Binned
from quakescore.statistics.distinct_bins import simulate_distinct
from quakescore.statistics.monte_carlo import Rank
from quakescore.statistics.poisson_likelihood import log_likelihood, simulate_log_likelihoods
from quakescore.support.arrays import Floats, Ints


class LikelihoodTest(SimulatedTest):
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")
    events_left_out: int = Field(0, description="In cells that no simulated catalog reached.")


@dataclass(frozen=True)
class View:
    """A forecast's bins as they are, or summed over magnitude or space. Steps stay apart."""

    bins: Binned
    rates: Callable[[int], Floats]
    event_rates: Floats
    event_bins: Ints

    @classmethod
    def whole(cls, bins: Binned) -> Self:
        return cls(bins, bins.rates, bins.event_rates, bins.bin)

    @classmethod
    def of_cells(cls, bins: Binned) -> Self:
        numbers = bins.selection.step * len(bins.region) + bins.cell
        return cls(bins, bins.cell_rates, bins.event_cell_rates, numbers)

    @classmethod
    def of_magnitudes(cls, bins: Binned) -> Self:
        table, where = bins.by_magnitude, (bins.selection.step, bins.selection.magnitude)
        return cls(bins, table.__getitem__, table[where], where[0] * table.shape[1] + where[1])

    def result(self, fields: dict[str, Any]) -> LikelihoodTest:
        """An event of rate zero decides the test, whatever the simulations say."""
        impossible = named_events(self.bins.events, self.event_rates == 0)
        if impossible and self.bins.simulated:
            summary = f"{zero_rate_summary(impossible)}, {TOO_FEW_CATALOGS}."
            fields = {
                "statistic": fields["statistic"],
                "verdict": "undetermined",
                "summary": summary,
            }
        elif impossible:
            summary = f"{zero_rate_summary(impossible)}, which rejects it."
            fields = fields | {"verdict": "rejected", "summary": summary}
        return LikelihoodTest(**fields, events=len(self.event_rates), zero_rate_events=impossible)


def without_events(statistic: str) -> LikelihoodTest:
    summary = f"With no earthquake there is no {statistic} to test."
    return LikelihoodTest(statistic=statistic, verdict="undetermined", summary=summary, events=0)


def conditional_test(
    view: View, statistic: str, options: SimulationOptions, rng: Generator, *, rescaled: bool
) -> LikelihoodTest:
    """The log-likelihood among catalogs that have the observed count."""
    n, expected = len(view.event_rates), view.bins.expected
    if not n:
        return without_events(statistic)
    observed = log_likelihood(view.event_rates, view.event_bins, expected)
    simulated = simulate_log_likelihoods(view.rates, view.bins.totals, options.simulations, rng, n)
    # Multiplying every rate by n/expected adds the same to the log-likelihood of each catalog.
    shift = n * np.log(n / expected) - n + expected if rescaled and expected else 0.0
    rank = Rank.of(observed + shift, simulated + shift, expected + abs(shift))
    return view.result(one_sided(rank, options.alpha, statistic))


def binary_test(
    view: View,
    statistic: str,
    if_none: float,
    worth: Callable[[Floats], Floats],
    options: SimulationOptions,
    rng: Generator,
) -> LikelihoodTest:
    """A score that is `if_none` without events, and gains `worth(rate)` for each bin with any."""
    active = view.event_rates[np.unique(view.event_bins, return_index=True)[1]]
    if not len(active):
        return without_events(statistic)
    simulated = simulate_distinct(
        view.rates, worth, view.bins.totals, len(active), options.simulations, rng
    )
    rank = Rank.of(if_none + float(worth(active).sum()), if_none + simulated, abs(if_none))
    return view.result(one_sided(rank, options.alpha, statistic))


def binary_log_worth(rates: Floats) -> Floats:
    """log p - log(1 - p), with p = 1 - exp(-r)."""
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(-rates)) + rates
