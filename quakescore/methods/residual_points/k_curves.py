"""The K-functions of residual points, and the simulated ones that they are judged among."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.options import DistanceOptions
from quakescore.methods.second_order.distances import pair_sums
from quakescore.processes.intensity import Intensity
from quakescore.processes.simulation import batch_size
from quakescore.statistics import envelope
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, Ints, groups_of
from quakescore.support.parallel import in_batches, in_threads

Residuals = Callable[[Points, Generator], Points]


class UniformityOptions(DistanceOptions):
    against_rate: bool = Field(
        False, description="Divide K by the squared rate, as Clements et al. (2011) do."
    )


@dataclass(frozen=True)
class KCurves:
    """K of each realisation, and the simulated curves that each is judged among."""

    k: Floats
    simulated: Floats  # simulations by groups by distances
    group: Ints

    @classmethod
    def uniform(
        cls,
        model: Intensity,
        points: Points,
        rate: float,
        options: UniformityOptions,
        rng: Generator,
    ) -> Self:
        pairs, area = pair_sums(model, options), model.area
        sums = pairs.by_pattern(points)
        if options.against_rate:

            def poisson(which: range, stream: Generator) -> Floats:
                patterns = model.uniform(stream.poisson(rate * area, len(which)), stream)
                return pairs.by_pattern(patterns)[:, None]

            batches = in_batches(poisson, options.simulations, batch_size(rate * area), rng)
            scale = 1 / (rate**2 * area)
            return cls(sums * scale, np.vstack(list(batches)) * scale, np.zeros(len(sums), int))

        # The first n of some uniform points are n uniform points, so one set of simulations
        # serves realisations of every size.
        sizes, group = np.unique(points.sizes, return_inverse=True)

        def nested(which: range, stream: Generator) -> Floats:
            return pairs.by_size(model.uniform(np.full(len(which), sizes[-1]), stream), sizes)

        batches = in_batches(nested, options.simulations, batch_size(sizes[-1]), rng)
        scales = (area / np.maximum(sizes * (sizes - 1.0), 1))[:, None]
        return cls(sums * scales[group], np.vstack(list(batches)) * scales, group)

    @classmethod
    def alike(
        cls,
        model: Intensity,
        points: Points,
        rate: float,
        options: UniformityOptions,
        rng: Generator,
        residuals: Residuals,
        source: Intensity | None = None,
    ) -> Self:
        """For points that the null does not leave uniform: among its catalogs' `residuals`.

        Those come from `source`, if the points lie in another plane than the catalogs.
        """
        pairs, area, source = pair_sums(model, options), model.area, source or model

        def k(patterns: Points) -> Floats:
            n = patterns.sizes[:, None]
            if options.against_rate:
                return pairs.by_pattern(patterns) / (rate**2 * area)
            return pairs.by_pattern(patterns) * area / np.maximum(n * (n - 1.0), 1)

        size = batch_size(max(source.expected, rate * area) if source.null else source.expected)
        curves = source.simulated(
            lambda patterns, stream: k(residuals(patterns, stream)), options.simulations, size, rng
        )
        return cls(k(points), np.vstack(list(curves))[:, None], np.zeros(len(points.sizes), int))

    @classmethod
    def of(
        cls,
        model: Intensity,
        points: Points,
        rate: float,
        options: UniformityOptions,
        rng: Generator,
        residuals: Residuals,
        source: Intensity | None = None,
    ) -> Self:
        """For residuals that are uniform under the Poisson null, and only under that."""
        if (source or model).null is None:
            return cls.uniform(model, points, rate, options, rng)
        return cls.alike(model, points, rate, options, rng, residuals, source)

    def p_values(self, points: Points) -> Floats:
        """Of each pattern. One of under two points cannot reject."""
        groups = list(groups_of(self.group))
        by_group = in_threads(
            lambda of_group: envelope.p_values(self.k[of_group[1]], self.simulated[:, of_group[0]]),
            groups,
        )
        p_values = np.empty(len(self.k))
        for (_, patterns), of_group in zip(groups, by_group, strict=True):
            p_values[patterns] = of_group
        return np.where(points.sizes >= 2, p_values, 1)

    def among(self, realisation: int) -> Floats:
        return self.simulated[:, self.group[realisation]]
