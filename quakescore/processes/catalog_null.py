"""The null of a forecast that is given as simulated catalogs: those catalogs themselves."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.random import Generator

from quakescore.processes.null import BinnedPoints, Null, NullModel, gathered
from quakescore.support.arrays import Ints, offsets_of
from quakescore.support.progress import checkpoint

# From the sizes of one window's catalogs: the simulations that take one, and which each takes.
Choose = Callable[[Ints], tuple[Ints, Ints]]


class CatalogNull(Null):
    """For a series, a simulation takes one catalog from each window.

    None is taken twice, or a few catalogs would pass for many.
    """

    knows_places = False

    @property
    def model(self) -> NullModel:
        description = (
            "The null is the forecast's own catalogs. They are kept by cell, so their events and "
            "the observed ones are both spread at random within their cells."
        )
        return NullModel(source="catalogs", description=description)

    @cached_property
    def _count(self) -> int:
        return min(self.bins.simulated_events(steps[0])[1] for steps in self.stretches)

    def available(self, simulations: int) -> int:
        return min(simulations, self._count)

    @property
    def resolution(self) -> float:
        return 1 / self._count

    def draw(self, which: range, rng: Generator, most: int) -> BinnedPoints:
        def choose(sizes: Ints) -> tuple[Ints, Ints]:
            return np.arange(len(which)), np.array(which)

        return self._taken(choose, len(which), rng, most)[0]

    def sequences(
        self, catalogs: int, rng: Generator, most: int, scale: float
    ) -> tuple[BinnedPoints, Ints]:
        """A whole catalog stands for a sequence."""

        def choose(sizes: Ints) -> tuple[Ints, Ints]:
            some = np.flatnonzero(sizes)
            owner = np.arange(catalogs).repeat(rng.poisson(scale * (sizes > 0).mean(), catalogs))
            return owner, some[rng.integers(max(len(some), 1), size=len(owner))]

        return self._taken(choose, catalogs, rng, most)

    def _taken(
        self, choose: Choose, simulations: int, rng: Generator, most: int
    ) -> tuple[BinnedPoints, Ints]:
        bins, parts, numbers, used = self.bins, [], [], 0
        for stretch in self.stretches:
            checkpoint()
            found = [bins.simulated_events(step) for step in stretch]
            count = found[0][1]
            catalog, cell, magnitude, time = (
                np.concatenate([getattr(events, name) for events, _ in found])
                for name in ("catalog", "cell", "magnitude", "time")
            )
            step = np.repeat(stretch, [len(events) for events, _ in found])
            sizes = np.bincount(catalog, minlength=count)
            owner, taken = choose(sizes)
            lengths = np.minimum(sizes[taken], most)
            draw = np.arange(len(taken)).repeat(lengths)
            place = (
                offsets_of(sizes)[taken][draw] + np.arange(len(draw)) - offsets_of(lengths)[draw]
            )
            i = np.argsort(catalog, kind="stable")[place]
            key = (draw * len(bins.totals) + step[i]) * len(bins.region) + cell[i]
            _, same, repeats = np.unique(key, return_inverse=True, return_counts=True)
            points = BinnedPoints(
                *bins.region.scatter(cell[i], "km", rng),
                bins.layout.window.days_to(time[i]),
                cell[i],
                np.full(len(i), np.nan),
                np.array([0, len(i)]),
                step[i],
                bins.layout.magnitudes[magnitude[i]],
                magnitude[i],
                # The forecast less the mean of the other catalogs, which are one fewer.
                (repeats[same] - bins.cell_rates.at(step[i], cell[i])) / max(count - 1, 1),
            )
            parts.append((owner[draw], points))
            numbers.append(used + draw)
            used += len(taken)
        points, order = gathered(parts, simulations)
        return points, np.concatenate(numbers)[order]
