from datetime import timedelta
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import Bbox
from quakescore.keywords import CatalogLike, ModelLike, StationarityKeywords
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.methods.shared.curves import Curves, summary, too_few_events
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.models.etas.fit import background_probabilities
from quakescore.models.region import Region
from quakescore.processes.simulation import simulated
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, sum_by
from quakescore.support.records import Record

MARKS = 50
QUARTERS = ("north-west", "north-east", "south-west", "south-east")


class StationarityOptions(CurveOptions):
    subregions: list[Bbox] | None = Field(
        None, max_length=11, description="Boxes, beside the whole region. Default: its quarters."
    )


class Subregion(Record):
    name: str
    bbox: tuple[float, float, float, float]
    events: int
    background_events: float


class BackgroundStationarity(Curves):
    subregions: list[Subregion] = Field(default_factory=list)


def background_stationarity(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[StationarityKeywords],
) -> BackgroundStationarity:
    """Does the background keep a steady rate, in the whole region and in its parts?

    S(t) is the running sum of the background probabilities (Zhuang et al. 2004). Its departure
    from a straight line to S(T), over the root of S(T), is placed among simulated cascades.

    >>> import quakescore as q
    >>> catalog = q.simulate(q.example().forecast, null="clustered", seed=1)
    >>> q.background_stationarity(q.fit_etas(catalog), catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _background_stationarity(forecast, catalog, reference, seed=seed, **options)


@method("Background stationarity", function=background_stationarity)
def _background_stationarity(
    inputs: FitInputs, options: StationarityOptions, rng: Generator
) -> BackgroundStationarity:
    model = inputs.fitted()
    if refusal := too_few_events(len(model.events), 2, model.expected):
        return BackgroundStationarity(events=len(model.events), **refusal)
    boxes = _boxes(model.region.bbox, options.subregions)
    line = np.arange(1, MARKS + 1) / MARKS
    marks = line * model.window.days

    def members(points: Points) -> list[Bools]:
        return [Region.box(*box).holds(points.longitude, points.latitude) for box in boxes.values()]

    def running(points: Points) -> Floats:
        """Patterns by subregions by marks."""
        # The observed ones are as rough as the simulated, so that both have the same error.
        chance = np.concatenate(
            [background_probabilities(*each, rough=True) for each in model.histories(points)]
        )
        bins = points.pattern * MARKS + np.searchsorted(marks[:-1], points.time)
        sums = [
            sum_by(bins, chance * is_member, len(points.sizes) * MARKS)
            for is_member in members(points)
        ]
        return np.reshape(sums, (len(boxes), -1, MARKS)).cumsum(axis=2).swapaxes(0, 1)

    def departure(s: Floats) -> Floats:
        return ((s - s[..., -1:] * line) / np.sqrt(s[..., -1:] + 1e-9)).reshape(len(s), -1)

    observed = running(model.observed)
    others = simulated(model, lambda points: departure(running(points)), options.simulations, rng)
    envelope = Envelope.of(departure(observed)[0], others, options.alpha)
    curves, departures = [], []
    for name, s, part in zip(boxes, observed[0], envelope.split(len(boxes)), strict=True):
        bands = {k: s[-1] * line + np.sqrt(s[-1] + 1e-9) * v for k, v in part.fields().items()}
        curves.append(Curve(name=name, x=marks, value=s, **bands | {"p_value": part.p_value}))
        for how, ranges in (("ahead of", part.above(marks)), ("behind", part.below(marks))):
            if ranges:
                when = (model.window.start + timedelta(ranges[0][0])).date()
                departures.append(f"{how} a steady rate by {when} ({name})")
    failed = f"The background is {', and '.join(departures[:3]) or 'not steady'}"
    return BackgroundStationarity(
        verdict=envelope.verdict,
        summary=summary(envelope, options, "The background keeps a steady rate", failed),
        events=len(model.events),
        p_value=envelope.p_value,
        curves=curves,
        subregions=[
            Subregion(name=name, bbox=box, events=is_member.sum(), background_events=s[-1])
            for (name, box), is_member, s in zip(
                boxes.items(), members(model.observed), observed[0], strict=True
            )
        ],
    )


def _boxes(whole: Bbox, given: list[Bbox] | None) -> dict[str, Bbox]:
    if given is not None:
        return {"whole region": whole} | {f"subregion {i + 1}": box for i, box in enumerate(given)}
    west, south, east, north = whole
    x, y = (west + east) / 2, (south + north) / 2
    quarters = [(west, y, x, north), (x, y, east, north), (west, south, x, y), (x, south, east, y)]
    return {"whole region": whole} | dict(zip(QUARTERS, quarters, strict=True))
