"""The test that residual points are uniform, and the result that their methods share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import wrap
from quakescore.errors import InputError
from quakescore.methods.options import DistanceOptions
from quakescore.methods.results import Border, Result
from quakescore.methods.second_order.distances import pair_sums
from quakescore.methods.second_order.l_function import LFunction, Scale, finding, l_fields
from quakescore.processes.intensity import Intensity
from quakescore.processes.simulation import batch_size
from quakescore.statistics import envelope
from quakescore.statistics.pair_sums import PairSums, centered_l
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.parallel import in_batches, in_threads
from quakescore.support.progress import stage
from quakescore.support.records import Flags, Number, Numbers, Record
from quakescore.support.wording import count

MAX_POINTS = 5_000_000  # over all realisations


class UniformityOptions(DistanceOptions):
    against_rate: bool = Field(
        False, description="Divide K by the squared rate, as Clements et al. (2011) do."
    )


class RandomUniformityOptions(UniformityOptions):
    realisations: int = Field(100, ge=1, le=1000, description="Times to repeat the random step.")


class PointColumns(Record):
    longitude: Numbers
    latitude: Numbers
    simulated: Flags
    x: Numbers | None = Field(None, description="After rescaling.")
    y: Numbers | None = None


class ResidualPoints(Result):
    """The first realisation, which gives the verdict, and the spread of all of them."""

    rate: Number = Field(description="Of the residual points, per unit area.")
    events: int
    points: PointColumns
    border: Border
    l_function: LFunction
    p_value: Number = None
    rejection_share: Number = Field(None, description="Share of the realisations that reject.")
    realisation_lower: Numbers | None = Field(None, description="Band of their centred L.")
    realisation_upper: Numbers | None = None


def check_size(points: float, realisations: int, advice: str) -> None:
    if points * realisations > MAX_POINTS:
        raise InputError(
            f"{count(realisations, 'realisation')} of about {points:,.0f} points would pass the "
            f"limit of {MAX_POINTS:,} points; {advice}"
        )


@dataclass(frozen=True)
class Null:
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
    def like(cls, pairs: PairSums, area: float, points: Points, simulated: Floats) -> Self:
        """For points that are not quite uniform, among curves made in the same way."""
        return cls(
            ripley_k(pairs, area, points), simulated[:, None], np.zeros(len(points.sizes), int)
        )

    def rejections(self, points: Points, alpha: float) -> Bools:
        """Whether each pattern rejects. One of under two points cannot."""
        p_values = in_threads(
            lambda i: envelope.p_value(self.k[i], self.among(i)), range(len(self.k))
        )
        return (np.array(list(p_values)) <= alpha) & (points.sizes >= 2)

    def among(self, realisation: int) -> Floats:
        return self.simulated[:, self.group[realisation]]


def ripley_k(pairs: PairSums, area: float, points: Points) -> Floats:
    n = points.sizes[:, None]
    return pairs.by_pattern(points) * area / np.maximum(n * (n - 1.0), 1)


def uniformity_fields(
    model: Intensity,
    points: Points,
    simulated: Bools,
    rate: float,
    options: UniformityOptions,
    rng: Generator,
    noun: str,
    make_null: Callable[[], Null] | None = None,
    plane: Scale | None = None,
) -> dict[str, Any]:
    """The fields of `ResidualPoints`, from a pattern per realisation.

    `plane` gives the units of points that are in a rescaled plane, and not on the map.
    """
    units = plane or model.units
    shown = slice(0, points.sizes[0])
    r = pair_sums(model, options).r
    fields = {
        "rate": rate,
        "events": len(model.events),
        "border": Border.of(model.region),
        "points": PointColumns(
            longitude=wrap(points.longitude[shown]),
            latitude=points.latitude[shown],
            simulated=simulated[shown],
        ),
    }
    if points.sizes[0] < 2 or not rate:
        return fields | {
            "verdict": "undetermined",
            "summary": f"With {count(shown.stop, noun + ' point')} there is no pattern to test.",
            "l_function": LFunction(units=units, r=r),
        }

    with stage(0, 0.5):
        null = make_null() if make_null else Null.uniform(model, points, rate, options, rng)
    with stage(0.5, 1):
        share = null.rejections(points, options.alpha).mean()
    first = envelope.Envelope.of(null.k[0], null.among(0), options.alpha)
    tested = np.flatnonzero(points.sizes >= 2).tolist()
    lower, upper = envelope.pointwise(centered_l(null.k[tested], r), options.alpha)

    def densest(reach: float) -> str:
        own = replace(points.where(points.pattern == 0), offsets=points.offsets[:2])
        on_map = model.events if plane else None
        return pair_sums(model, options).densest(own, np.ones(len(own)), reach, on_map)

    verdict = first.verdict
    found = finding(
        first, r, options, "uniform points", None if plane == "rescaled" else densest, units
    )
    summary = f"The {noun} points {found}"
    if verdict == "consistent" and simulated[shown].all():
        verdict, summary = "undetermined", f"{summary}, but none of them is an earthquake"
    elif verdict != "undetermined" and len(null.k) > 1:
        summary += f"; {share:.0%} of {len(null.k)} realisations reject the forecast"
    return fields | {
        "verdict": verdict,
        "summary": f"{summary}.",
        "l_function": LFunction(**l_fields(null.k[0], first, r, units)),
        "p_value": first.p_value,
        "rejection_share": share,
        "realisation_lower": lower,
        "realisation_upper": upper,
    }
