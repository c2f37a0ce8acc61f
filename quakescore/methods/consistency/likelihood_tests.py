"""What the tests of a likelihood share: the result, zero rates, and the forms that they take."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.options import SimulationOptions
from quakescore.methods.results import TOO_FEW_CATALOGS, Event, named_events, zero_rate_summary
from quakescore.methods.shared.simulated_test import RankFields, SimulatedTest, one_sided
from quakescore.processes.null import BinnedPoints, Null
from quakescore.scope.binned import Binned
from quakescore.scope.step_table import StepTable
from quakescore.statistics.distinct_bins import simulate_distinct
from quakescore.statistics.monte_carlo import Rank
from quakescore.statistics.poisson_likelihood import (
    Drawing,
    log_likelihood,
    simulate_log_likelihoods,
    simulate_sums,
)
from quakescore.support.arrays import Floats, Ints, log, sum_by


class LikelihoodTest(SimulatedTest):
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")
    events_left_out: int = Field(0, description="In cells that no simulated catalog reached.")


@dataclass(frozen=True)
class View:
    """A forecast's bins as they are, or summed over magnitude or space. Steps stay apart."""

    bins: Binned
    rates: StepTable
    event_rates: Floats
    event_bins: Ints
    index: Callable[[BinnedPoints], Ints]  # of simulated events, in their step's rates

    @classmethod
    def whole(cls, bins: Binned) -> Self:
        def index(points: BinnedPoints) -> Ints:
            row = np.flatnonzero(bins.in_region)[points.cell]
            return row * len(bins.layout.magnitudes) + points.magnitude_bin

        return cls(bins, bins.rates, bins.event_rates, bins.bin, index)

    @classmethod
    def of_cells(cls, bins: Binned) -> Self:
        numbers = bins.selection.step * len(bins.region) + bins.cell
        return cls(
            bins, bins.cell_rates, bins.event_cell_rates, numbers, lambda points: points.cell
        )

    @classmethod
    def of_magnitudes(cls, bins: Binned) -> Self:
        table, where = bins.by_magnitude, (bins.selection.step, bins.selection.magnitude)
        numbers = where[0] * table.shape[1] + where[1]
        return cls(
            bins,
            bins.table(table.__getitem__, table.shape[1]),
            table[where],
            numbers,
            lambda points: points.magnitude_bin,
        )

    def occurrences(self, points: BinnedPoints) -> tuple[Floats, Ints]:
        """Each event's rate, and whether it is the first, the second and so on in its bin."""
        index = self.index(points)
        place = points.step * (index.max(initial=0) + 1) + index
        order = np.lexsort((place, points.pattern))
        is_first = (np.diff(place[order], prepend=-1) != 0) | (points.position == 0)
        count = np.arange(len(order))
        number = np.empty_like(count)
        number[order] = count + 1 - np.maximum.accumulate(count * is_first)
        return self.rates.at(points.step, index), number

    def log_likelihoods(
        self, null: Null | None, simulations: int, rng: Generator, events: int | None = None
    ) -> Floats:
        """Of simulated catalogs; of `events` events each, if given."""
        bins = self.bins
        is_sparse = max(bins.expected, events or 0) < bins.count
        if null is None and self.rates is bins.rates and is_sparse and bins.is_factored:
            return _of_factors(bins, simulations, rng, events)
        if null is None:
            totals = self.rates.by_run(self.bins.totals)
            return simulate_log_likelihoods(self.rates.run, totals, simulations, rng, events)

        def sums(points: BinnedPoints) -> Floats:
            rates, number = self.occurrences(points)
            return sum_by(points.pattern, log(rates / number), len(points.sizes))

        return null.statistic(sums, simulations, rng, events) - self.bins.expected

    def distinct_sums(
        self,
        null: Null | None,
        worth: Callable[[Floats], Floats],
        active: int,
        simulations: int,
        rng: Generator,
    ) -> Floats:
        """The worth of the first `active` bins that each simulated catalog reaches."""
        if null is None:
            return simulate_distinct(self.rates, worth, self.bins.totals, active, simulations, rng)

        def sums(points: BinnedPoints) -> Floats:
            rates, number = self.occurrences(points)
            firsts = replace(points, intensity=rates).where(number == 1)
            firsts = firsts.where(firsts.position < active)
            # One that reaches fewer bins stands for as many of their mean worth.
            total = sum_by(firsts.pattern, worth(firsts.intensity), len(firsts.sizes))
            return total * active / np.maximum(firsts.sizes, 1)

        return null.statistic(sums, simulations, rng, len(self.event_rates) + 2 * active)

    def result(self, fields: RankFields) -> LikelihoodTest:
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


def _of_factors(bins: Binned, simulations: int, rng: Generator, events: int | None) -> Floats:
    """An event's step and cell are drawn first, and then its magnitude."""
    table, magnitudes = bins.cell_rates, len(bins.layout.magnitudes)
    size = table.steps_to_a_run

    def run(number: int) -> Drawing:
        rates = bins.run_rates(range(table.steps)[number * size : (number + 1) * size])
        totals = rates.totals()

        def within(place: Ints, uniform: Floats) -> Ints:
            return place * magnitudes + rates.bin_holding(place, uniform * totals[place])

        return Drawing(totals, lambda hit: log(rates.at(*np.divmod(hit, magnitudes))), within)

    totals = table.by_run(bins.totals)
    return (
        simulate_sums(run, totals, simulations, rng, events=events, factorials=True) - totals.sum()
    )


def without_events(statistic: str) -> LikelihoodTest:
    summary = f"With no earthquake there is no {statistic} to test."
    return LikelihoodTest(statistic=statistic, verdict="undetermined", summary=summary, events=0)


def conditional_test(
    view: View,
    null: Null | None,
    statistic: str,
    options: SimulationOptions,
    rng: Generator,
    *,
    rescaled: bool,
) -> LikelihoodTest:
    """The log-likelihood among catalogs that have the observed count."""
    n, expected = len(view.event_rates), view.bins.expected
    if not n:
        return without_events(statistic)
    observed = log_likelihood(view.event_rates, view.event_bins, expected)
    simulated = view.log_likelihoods(null, options.simulations, rng, n)
    # Multiplying every rate by n/expected adds the same to the log-likelihood of each catalog.
    shift = n * np.log(n / expected) - n + expected if rescaled and expected else 0.0
    rank = Rank.of(observed + shift, simulated + shift, expected + abs(shift), options.is_clustered)
    return view.result(one_sided(rank, options.alpha, statistic))


def binary_test(
    view: View,
    null: Null | None,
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
    simulated = view.distinct_sums(null, worth, len(active), options.simulations, rng)
    rank = Rank.of(if_none + float(worth(active).sum()), if_none + simulated, abs(if_none))
    return view.result(one_sided(rank, options.alpha, statistic))


def binary_log_worth(rates: Floats) -> Floats:
    """log p - log(1 - p), with p = 1 - exp(-r)."""
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(-rates)) + rates
