from datetime import timedelta
from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.data.grid import Grid
from quakescore.keywords import CatalogLike, CumulativeKeywords, ModelLike
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions, UnitsOption
from quakescore.methods.shared.curves import Curves, summary, too_few_events
from quakescore.methods.shared.zero_rates import quiet_cell_warnings, without_zero_rates
from quakescore.processes.intensity import Intensity
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.wording import place

AXES = ("time", "longitude", "latitude")
MARKS = 40


class CumulativeOptions(CurveOptions):
    units: UnitsOption = "km"


class CumulativeResiduals(Curves):
    """The residuals summed along time, longitude and latitude."""


def cumulative_residuals(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[CumulativeKeywords],
) -> CumulativeResiduals:
    """Along time, longitude and latitude, where do the earthquakes run ahead of the forecast?

    The running sum of 1/lambda estimates the volume passed (Stoyan and Grabarnik 1991). Each curve
    is that sum less the volume, as a share of the whole.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.cumulative_residuals(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _cumulative_residuals(forecast, catalog, reference, seed=seed, **options)


@method(
    "Cumulative residuals",
    function=cumulative_residuals,
    work=lambda inputs, options: 40 * options.simulations * inputs.intensity().expected,
)
def _cumulative_residuals(
    inputs: AnyInputs, options: CumulativeOptions, rng: Generator
) -> CumulativeResiduals:
    model, warnings = without_zero_rates(inputs.under_null(options))
    events = len(model.events)
    if refusal := too_few_events(events, 1, model.expected):
        return CumulativeResiduals(events=events, warnings=warnings, **refusal)
    west, south, east, north = model.region.bbox
    ends = ((0, model.window.days), (west, east), (south, north))
    marks = [np.linspace(low, high, MARKS + 1)[1:] for low, high in ends]
    volume = np.concatenate(
        [_passed(model, axis, along) for axis, along in zip(AXES, marks, strict=True)]
    )

    def residuals(points: Points) -> Floats:
        weights = model.weights(points) / model.area
        patterns = len(points.sizes)
        sums = []
        for axis, along in zip(AXES, marks, strict=True):
            bins = points.pattern * MARKS + np.searchsorted(along[:-1], getattr(points, axis))
            sums.append(sum_by(bins, weights, patterns * MARKS).reshape(-1, MARKS).cumsum(axis=1))
        return np.hstack(sums) - volume

    others = simulated(model, residuals, options.simulations, rng)
    envelope = Envelope.of(residuals(model.observed)[0], others, options.alpha)
    warnings += quiet_cell_warnings(model, envelope.verdict)
    parts = envelope.split(3)
    departures: list[str] = []
    for axis, along, part in zip(AXES, marks, parts, strict=True):
        for side, ranges in (("more", part.above(along)), ("fewer", part.below(along))):
            departures += (
                [f"{side} than forecast {_up_to(model, axis, ranges[0][0])}"] if ranges else []
            )
    if abs(events - model.expected) > 3 * np.sqrt(model.expected):
        warnings.append("The total count is far off, which tilts all three curves.")
    how = ", and ".join(departures[:3]) or "off the forecast"
    failed = f"Weighted by 1/rate, the earthquakes are {how}"
    return CumulativeResiduals(
        verdict=envelope.verdict,
        summary=summary(
            envelope,
            options,
            "The earthquakes keep pace with the forecast along all three axes",
            failed,
        ),
        warnings=warnings,
        events=events,
        p_value=envelope.p_value,
        curves=[Curve.of(*each) for each in zip(AXES, marks, parts, strict=True)],
    )


def _passed(model: Intensity, axis: str, marks: Floats) -> Floats:
    """The share of the volume up to each mark."""
    if axis == "time":
        return model.accumulated(model.volumes(), marks)
    west, east, south, north = model.region.sides
    cut = (
        Grid(west, np.clip(mark, west, east), south, north)
        if axis == "longitude"
        else Grid(west, east, south, np.clip(mark, south, north))
        for mark in marks
    )
    return np.array([part.areas(model.units).sum() for part in cut]) / model.area


def _up_to(model: Intensity, axis: str, mark: float) -> str:
    if axis == "time":
        return f"before {(model.window.start + timedelta(mark)).date()}"
    north, east = place(mark, mark).split()
    return f"west of {east}" if axis == "longitude" else f"south of {north}"
