from typing import Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import wrap
from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.rescaled_plane import Axis, plane_of, rescale, unit_square
from quakescore.methods.residual_points.uniformity import (
    PointColumns,
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    uniformity_fields,
)
from quakescore.methods.results import Border
from quakescore.methods.second_order.distances import radii, uniform_work
from quakescore.methods.second_order.l_function import LFunction, Scale
from quakescore.methods.zero_rates import without_zero_rates
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.statistics.monte_carlo import bonferroni, judge
from quakescore.statistics.points import Points
from quakescore.support.records import Number, Numbers


class RescalingOptions(RandomUniformityOptions):
    axis: Axis = Field("longitude", description="The coordinate that is stretched.")


class Rescaling(ResidualPoints):
    boundary: Border | None = Field(None, description="In the rescaled plane: x as lon, y as lat.")
    gaps: Numbers | None = Field(None, description="For time: between events, in expected events.")
    ks_statistic: Number = Field(None, description="Of the gaps, against the unit exponential.")
    ks_p_value: Number = None


def _check(inputs: AnyInputs, options: RescalingOptions) -> None:
    if options.time_integrated and options.axis in ("time", "magnitude"):
        raise InputError(f"rescaling.time_integrated does not apply to the axis {options.axis}")


def _work(inputs: AnyInputs, options: RescalingOptions) -> float:
    model = inputs.intensity(options.units).positive()
    rng = np.random.default_rng(0)
    if not model.expected:
        return 0
    realisations = options.realisations if options.axis in ("time", "magnitude") else 1
    check_size(len(model.events), realisations, "lower realisations")
    fitted = isinstance(model, FittedIntensity)  # whose plane is too costly for an estimate
    flat = rescale(model, unit_square(model) if fitted else plane_of(model, options.axis, rng))[0]
    return uniform_work(
        flat, options, max(len(model.events), model.expected * options.against_rate), realisations
    )


@method("Rescaled residuals", check=_check, work=_work)
def rescaling(inputs: AnyInputs, options: RescalingOptions, rng: Generator) -> Rescaling:
    """Are the earthquakes uniform once one axis is stretched by the forecast's rate along it?

    The coordinate is replaced by the integral of the intensity up to it (Meyer 1971; Schoenberg
    2003), which leaves an irregular boundary. Time and magnitude are rescaled in their own plane.
    """
    model, warnings = without_zero_rates(inputs.intensity(options.units, options.time_integrated))
    on_the_map = options.axis in ("longitude", "latitude")
    units: Scale = (
        "rescaled" if not on_the_map or isinstance(model, FittedIntensity) else model.units
    )
    events, none_added = model.observed, np.zeros(len(model.events), bool)
    on_map: dict[str, Any] = {
        "longitude": wrap(events.longitude),
        "latitude": events.latitude,
        "simulated": none_added,
    }
    if not model.expected:
        return Rescaling(
            verdict="undetermined",
            summary="The forecast's rate is zero everywhere, so there is nothing to rescale by.",
            rate=0,
            events=len(events),
            points=PointColumns(**on_map),
            border=Border.of(model.region),
            l_function=LFunction(units=units, r=radii(model.area, options.r)),
        )

    flat, points = rescale(model, plane_of(model, options.axis, rng))
    rate, first = flat.expected / flat.area, points
    if not on_the_map:  # the spread within magnitude bins is random
        more = (
            rescale(model, plane_of(model, options.axis, rng))[1]
            for _ in range(1, options.realisations)
        )
        points = Points.end_to_end([first, *more])
    own = (
        options.model_copy(update={"alpha": options.alpha / 2})
        if options.axis == "time"
        else options
    )
    fields = uniformity_fields(flat, points, none_added, rate, own, rng, "rescaled", plane=units)
    fields |= {
        "boundary": fields["border"],
        "border": Border.of(model.region),
        "points": PointColumns(**on_map, x=first.longitude, y=first.latitude),
    }
    if options.axis == "time" and "p_value" in fields:
        fields |= _with_gaps(model, fields, options)
    return Rescaling(**fields, warnings=warnings)


def _with_gaps(
    model: Intensity, fields: dict[str, Any], options: RescalingOptions
) -> dict[str, Any]:
    """Ogata's (1988) test of the rescaled times. It shares the level with the L-function's."""
    from scipy.stats import kstest  # slow to import

    gaps = np.diff(model.elapsed(), prepend=0)
    found = kstest(gaps, "expon")
    p_value = bonferroni(fields["p_value"], float(found.pvalue))
    verdict = judge(p_value, options.alpha, (options.simulations - 1) // 2)
    finding = "are not" if found.pvalue <= options.alpha / 2 else "could be"
    summary = (
        f"The rescaled gaps between earthquakes {finding} those of a Poisson process of the "
        f"forecast's rate (p = {found.pvalue:.3g}); with the L-function in time and magnitude "
        f"(p = {fields['p_value']:.3g}), p = {p_value:.3g}."
    )
    tested = {"gaps": gaps, "ks_statistic": found.statistic, "ks_p_value": found.pvalue}
    # The gaps are the same in every realisation, so all reject if those do.
    share = 1.0 if found.pvalue <= options.alpha / 2 else fields["rejection_share"]
    return tested | {
        "p_value": p_value,
        "verdict": verdict,
        "summary": summary,
        "rejection_share": share,
    }
