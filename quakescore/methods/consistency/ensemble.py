"""Distributions that come from a forecast's own simulated catalogs (Savran et al. 2020)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from quakescore.data.simulated_catalogs import SimulatedEvents
from quakescore.methods.consistency.likelihood_tests import LikelihoodTest
from quakescore.methods.results import named_events
from quakescore.methods.shared.simulated_test import RankFields, one_sided
from quakescore.scope.binned import Binned
from quakescore.statistics.monte_carlo import Rank
from quakescore.support.arrays import Floats, Ints, log, sum_by
from quakescore.support.progress import checkpoint
from quakescore.support.wording import count


@dataclass(frozen=True)
class Draw:
    """One step's catalogs, and the one that each simulation takes."""

    step: int
    events: SimulatedEvents
    catalogs: int
    taken: Ints

    def sums(self, by_event: Floats) -> Floats:
        return sum_by(self.events.catalog, by_event, self.catalogs)[self.taken]


class Ensemble:
    """One window's catalogs themselves; for a series, simulations of one catalog per window."""

    def __init__(self, bins: Binned, simulations: int, rng: Generator) -> None:
        self.bins, self._simulations = bins, simulations
        self._seed = int(rng.integers(1 << 62))

    def draws(self) -> Iterator[Draw]:
        """The same on every pass."""
        steps, rng = len(self.bins.totals), np.random.default_rng(self._seed)
        for step in range(steps):
            checkpoint()
            events, catalogs = self.bins.simulated_events(step)
            taken = (
                rng.integers(catalogs, size=self._simulations) if steps > 1 else np.arange(catalogs)
            )
            yield Draw(step, events, catalogs, taken)

    def counts(self) -> Floats:
        sizes = (np.bincount(d.events.catalog, minlength=d.catalogs)[d.taken] for d in self.draws())
        return np.asarray(sum(sizes), np.float64)

    def log_rates(self) -> Floats:
        """The sum over each simulation's events of the log of their cell's mean rate."""
        rates = self.bins.cell_rates
        return np.asarray(
            sum(draw.sums(log(rates(draw.step)[draw.events.cell])) for draw in self.draws())
        )

    def result(self, rank: Rank | None, statistic: str, alpha: float) -> LikelihoodTest:
        """For a test of cells, which leaves out the events in cells that no catalog reached."""
        unreached = self.bins.event_cell_rates == 0
        warnings = []
        if unreached.any():
            left_out = count(int(unreached.sum()), "earthquake")
            warnings.append(f"Left out, as no simulated catalog reached their cells: {left_out}.")
        if rank is None:
            summary = (
                f"With no earthquake in a cell that a catalog reached, there is no {statistic}."
            )
            fields: RankFields = {
                "statistic": statistic,
                "verdict": "undetermined",
                "summary": summary,
            }
        else:
            fields = one_sided(rank, alpha, statistic)
        return LikelihoodTest(
            **fields,
            events=int((~unreached).sum()),
            events_left_out=int(unreached.sum()),
            zero_rate_events=named_events(self.bins.events, unreached),
            warnings=warnings,
        )
