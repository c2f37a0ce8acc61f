from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.event_likelihoods import NO_RATES
from quakescore.data.grid import wrap
from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, RescalingKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.residual_points.k_curves import KCurves
from quakescore.methods.residual_points.rescaled_plane import (
    Axis,
    plane_of,
    ranking_work,
    rescale,
    unit_square,
)
from quakescore.methods.residual_points.uniformity import (
    PointColumns,
    RandomUniformityOptions,
    ResidualPoints,
    check_size,
    uniformity_fields,
)
from quakescore.methods.results import Approximation, Border
from quakescore.methods.second_order.distances import radii, uniform_work
from quakescore.methods.second_order.l_function import LFunction, Scale
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.processes.simulation import simulated
from quakescore.statistics.monte_carlo import Rank, bonferroni
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.records import Number, Numbers
from quakescore.support.wording import count

FIT_REALISATIONS = 7
MOST_RANKING = 3e10  # steps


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


def _realisations(model: Intensity, options: RescalingOptions) -> int:
    """The spread within magnitude bins is random. So, slightly, is a fit's costly map."""
    if options.axis in ("time", "magnitude"):
        return options.realisations
    return min(options.realisations, FIT_REALISATIONS) if isinstance(model, FittedIntensity) else 1


def _ranking_work(model: Intensity, options: RescalingOptions) -> float:
    if isinstance(model, FittedIntensity) and options.axis in ("longitude", "latitude"):
        return _realisations(model, options) * ranking_work(model)
    return 0


def _affordable(
    model: Intensity, options: RescalingOptions
) -> tuple[Intensity, list[Approximation]]:
    """An event's ranks are uniform given the earlier ones, so any share of them keeps the level."""
    cuts, work, used = [], _ranking_work(model, options), _realisations(model, options)
    if work and used < options.realisations:
        said = f"A fit's map is costly to rescale, so there are {count(used, 'realisation')}."
        cuts.append(
            Approximation(
                name="realisations", usual=options.realisations, used=used, description=said
            )
        )
    if options.against_rate or work <= MOST_RANKING:
        return model, cuts
    assert isinstance(model, FittedIntensity)
    events = len(model.events)
    kept = np.diff(np.ceil(np.arange(events + 1) * MOST_RANKING / work)) > 0
    said = (
        f"Only {kept.sum():,} of the {events:,} earthquakes are rescaled, as all would take too "
        "long. With axis: time, all are."
    )
    cuts.append(Approximation(name="events", usual=events, used=kept.sum(), description=said))
    return model.testing(kept), cuts


def _work(inputs: AnyInputs, options: RescalingOptions) -> float:
    model = _affordable(inputs.intensity(options.units).positive(), options)[0]
    rng = np.random.default_rng(0)
    if not model.expected:
        return 0
    realisations = _realisations(model, options)
    check_size(len(model.events), realisations, "lower realisations")
    fitted = isinstance(model, FittedIntensity)  # whose plane is too costly for an estimate
    plane = unit_square(model) if fitted else plane_of(model, model.observed, options.axis, rng)
    flat = rescale(model, model.observed, plane)[0]
    return _ranking_work(model, options) + uniform_work(
        flat, options, max(len(model.events), model.expected * options.against_rate), realisations
    )


def _check_likelihoods(inputs: LikelihoodInputs, options: RescalingOptions) -> None:
    if options.axis != "time":
        raise InputError(f"rescaling needs axis: time here, as {NO_RATES}")


def rescaling(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[RescalingKeywords],
) -> Rescaling:
    """Are the earthquakes uniform once one axis is stretched by the forecast's rate along it?

    The coordinate is replaced by the integral of the intensity up to it (Meyer 1971; Schoenberg
    2003), which leaves an irregular boundary. Time and magnitude are rescaled in their own plane.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.rescaling(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _rescaling(forecast, catalog, reference, seed=seed, **options)


@method("Rescaled residuals", function=rescaling, check=_check, work=_work)
def _rescaling(inputs: AnyInputs, options: RescalingOptions, rng: Generator) -> Rescaling:
    model, warnings = without_zero_rates(inputs.under_null(options))
    model, cuts = _affordable(model, options)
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
            l_function=LFunction(units=units, r=radii(model, options.r)),
        )

    def rescaled(tested: Points, stream: Generator) -> Points:
        return rescale(model, tested, plane_of(model, tested, options.axis, stream))[1]

    flat, first = rescale(model, events, plane_of(model, events, options.axis, rng))
    # On a map the further realisations have a stream apart, and leave the bands as one has them.
    stream = np.random.default_rng(deepcopy(rng).integers(1 << 62)) if on_the_map else rng
    more = (rescaled(events, stream) for _ in range(1, _realisations(model, options)))
    rate, points = flat.expected / flat.area, Points.end_to_end([first, *more])
    tested = (
        options.model_copy(update={"alpha": options.alpha / 2})
        if options.axis == "time"
        else options
    )
    curves = partial(KCurves.of, flat, points, rate, tested, rng, rescaled, model)
    none_added = np.zeros(len(points), bool)
    fields = uniformity_fields(flat, points, none_added, rate, tested, curves, "rescaled", units)
    boundary, fields["border"] = fields["border"], Border.of(model.region)
    fields["points"] = PointColumns(**on_map, x=first.longitude, y=first.latitude)
    result = Rescaling(**fields, boundary=boundary, warnings=warnings, approximations=cuts)
    if options.axis == "time" and result.p_value is not None:
        return _with_gaps(model, result, options, rng)
    return result


@_rescaling.variant(check=_check_likelihoods)
def _of_likelihoods(
    inputs: LikelihoodInputs, options: RescalingOptions, rng: Generator
) -> Rescaling:
    """Ogata's test alone, as the table has no rates by magnitude."""
    from scipy.stats import kstest  # slow to import

    events, gaps = inputs.tested_events, inputs.matched[0].integrals
    ks = kstest(gaps, "expon")
    rejected = ks.pvalue <= options.alpha
    none_added, nowhere = np.zeros(len(gaps), bool), dict.fromkeys(Border.model_fields, np.zeros(0))
    return Rescaling(
        verdict="rejected" if rejected else "consistent",
        summary=f"The rescaled gaps between earthquakes {'are not' if rejected else 'could be'} "
        f"those of a Poisson process (p = {ks.pvalue:.3g}).",
        rate=1,
        events=len(gaps),
        points=PointColumns(
            longitude=wrap(events.longitude), latitude=events.latitude, simulated=none_added,
            x=np.cumsum(gaps), y=events.magnitude,
        ),
        border=Border(**nowhere),
        l_function=LFunction(units="rescaled", r=np.zeros(0)),
        gaps=gaps,
        ks_statistic=ks.statistic,
        ks_p_value=ks.pvalue,
        p_value=ks.pvalue,
    )  # fmt: skip


def _with_gaps(
    model: Intensity, result: Rescaling, options: RescalingOptions, rng: Generator
) -> Rescaling:
    """Ogata's (1988) test of the rescaled times. It shares the level with the L-function's."""
    from scipy.stats import kstest  # slow to import

    gaps = np.diff(model.elapsed(), prepend=0)
    ks = kstest(gaps, "expon")
    chance, than = float(ks.pvalue), "a Poisson process"
    if model.null:
        others = simulated(model, partial(_ks_distances, model), options.simulations, rng)
        chance, than = (
            Rank.of(float(ks.statistic), others).p_value(high=True),
            "clustered catalogs",
        )
    assert result.p_value is not None
    p_value, verdict = bonferroni(result.p_value, chance), result.verdict
    if verdict != "undetermined":
        verdict = "rejected" if p_value <= options.alpha else "consistent"
    finding = "are not" if chance <= options.alpha / 2 else "could be"
    summary = (
        f"The rescaled gaps between earthquakes {finding} those of {than} of the "
        f"forecast's rate (p = {chance:.3g}); with the L-function in time and magnitude "
        f"(p = {result.p_value:.3g}), p = {p_value:.3g}."
    )
    tested = {"gaps": gaps, "ks_statistic": ks.statistic, "ks_p_value": chance}
    # The gaps are the same in every realisation, so all reject if those do.
    share = 1.0 if chance <= options.alpha / 2 else result.rejection_share
    judged = {"p_value": p_value, "verdict": verdict, "summary": summary, "rejection_share": share}
    return Rescaling.model_validate(dict(result) | tested | judged)


def _ks_distances(model: Intensity, points: Points) -> Floats:
    """Of each pattern's rescaled gaps from the unit exponential."""
    points = points.sorted_by(points.time)
    elapsed = model.accumulated(model.span_totals, points.time)
    gaps = np.where(points.position > 0, np.diff(elapsed, prepend=0), elapsed)
    shares = replace(points, time=-np.expm1(-gaps)).sorted_by(gaps).time
    n, distances = points.sizes[points.pattern], np.zeros(len(points.sizes))
    np.maximum.at(distances, points.pattern, np.abs(shares - (points.position + 0.5) / n) + 0.5 / n)
    return distances
