"""The test that residual points are uniform, and the result that their methods share."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np
from pydantic import Field

from quakescore.data.grid import wrap
from quakescore.methods.residual_points.k_curves import KCurves, UniformityOptions
from quakescore.methods.results import Border, Result
from quakescore.methods.second_order.distances import pair_sums
from quakescore.methods.second_order.l_function import LFunction, Scale, finding, l_function_of
from quakescore.methods.shared.plan import OverBudgetError
from quakescore.processes.intensity import Intensity
from quakescore.statistics import envelope
from quakescore.statistics.monte_carlo import Verdict, judge, median_factor, merged
from quakescore.statistics.pair_sums import centered_l
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, sum_by
from quakescore.support.progress import stage
from quakescore.support.records import Flags, Number, Numbers, Record
from quakescore.support.wording import count

MAX_POINTS = 5_000_000  # over all realisations


class RandomUniformityOptions(UniformityOptions):
    realisations: int = Field(100, ge=1, le=1000, description="Times to repeat the random step.")


class PointColumns(Record):
    longitude: Numbers
    latitude: Numbers
    simulated: Flags
    x: Numbers | None = Field(None, description="After rescaling.")
    y: Numbers | None = None


class ResidualPoints(Result):
    """The first realisation, the median one, and the verdict of all of them."""

    rate: Number = Field(description="Of the residual points, per unit area.")
    events: int
    points: PointColumns = Field(description="Of the first realisation.")
    border: Border
    l_function: LFunction = Field(
        description="Ripley's L of those, with bands from as many uniform points."
    )
    median_l_function: LFunction | None = Field(
        None,
        description="Of the realisation of the median p-value, with bands for half of alpha. The "
        "figure shows this.",
    )
    p_value: Number = Field(None, description="Twice the median of the realisations' p-values.")
    realisations: int | None = None
    rejection_share: Number = Field(
        None,
        description="Share of the realisations that reject. They share one catalog, so this is no "
        "p-value.",
    )
    realisation_lower: Numbers | None = Field(None, description="Band of their centred L.")
    realisation_upper: Numbers | None = None


class UniformityFields(TypedDict, total=False):
    rate: float
    events: int
    border: Border
    points: PointColumns
    verdict: Verdict
    summary: str
    l_function: LFunction
    median_l_function: LFunction
    p_value: float
    realisations: int
    rejection_share: float
    realisation_lower: Floats
    realisation_upper: Floats


def check_size(points: float, realisations: int, advice: str) -> None:
    if points * realisations > MAX_POINTS:
        raise OverBudgetError(
            f"{count(realisations, 'realisation')} of about {points:,.0f} points would pass the "
            f"limit of {MAX_POINTS:,} points; {advice}",
            "realisations",
            MAX_POINTS / (points * realisations),
        )


def uniformity_fields(
    model: Intensity,
    points: Points,
    simulated: Bools,
    rate: float,
    options: UniformityOptions,
    make_curves: Callable[[], KCurves],
    noun: str,
    plane: Scale | None = None,
) -> UniformityFields:
    """The fields of `ResidualPoints`, from a pattern per realisation.

    `plane` gives the units of points that are in a rescaled plane, and not on the map.
    """
    units = plane or model.units
    shown = slice(0, points.sizes[0])
    r = pair_sums(model, options).r
    fields: UniformityFields = {
        "rate": rate,
        "events": len(model.events),
        "border": Border.of(model.region),
        "points": PointColumns(
            longitude=wrap(points.longitude[shown]),
            latitude=points.latitude[shown],
            simulated=simulated[shown],
        ),
    }
    realisations, usual = len(points.sizes), int(np.sort(points.sizes)[len(points.sizes) // 2])
    if usual < 2 or not rate:
        return fields | {
            "verdict": "undetermined",
            "summary": f"With {count(usual, noun + ' point')} there is no pattern to test.",
            "l_function": LFunction(units=units, r=r),
        }

    with stage(0, 0.5):
        curves = make_curves()
    with stage(0.5, 1):
        p_values = curves.p_values(points)
    p_value, middle = merged(p_values)
    first = envelope.Envelope.of(curves.k[0], curves.among(0), options.alpha)
    level = options.alpha / median_factor(realisations)
    median = envelope.Envelope.of(curves.k[middle], curves.among(middle), level)
    verdict = judge(p_values[middle], level, median.simulations)
    tested = np.flatnonzero(points.sizes >= 2).tolist()
    lower, upper = envelope.pointwise(centered_l(curves.k[tested], r), options.alpha)

    def densest(reach: float) -> str:
        median_points = points.patterns(range(middle, middle + 1))
        on_map = model.events if plane else None
        return pair_sums(model, options).densest(
            median_points, np.ones(len(median_points)), reach, on_map
        )

    than = "uniform points" if not options.is_clustered else "those of clustered catalogs"
    whole = replace(median, p_value=p_value, verdict=verdict)
    in_words = finding(whole, r, options, than, None if plane == "rescaled" else densest, units)
    summary, share = f"The {noun} points {in_words}", (p_values <= options.alpha).mean()
    earthquakes = sum_by(points.pattern, ~simulated, realisations)
    if verdict == "consistent" and np.median(earthquakes) == 0:
        verdict, summary = "undetermined", f"{summary}, but mostly none of them is an earthquake"
    return fields | {
        "verdict": verdict,
        "summary": f"{summary}.",
        "l_function": l_function_of(curves.k[0], first, r, units)
        if points.sizes[0] >= 2
        else LFunction(units=units, r=r),
        "median_l_function": l_function_of(curves.k[middle], median, r, units),
        "p_value": p_value,
        "realisations": realisations,
        "rejection_share": share,
        "realisation_lower": lower,
        "realisation_upper": upper,
    }
