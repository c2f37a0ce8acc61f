"""Stretching one axis by the integral of the intensity along it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.random import Generator

from quakescore.data.grid import EARTH_RADIUS, Grid
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import BinnedPoints
from quakescore.scope.step_table import StepTable
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, Ints
from quakescore.support.edges import bin_of
from quakescore.support.parallel import in_batches
from quakescore.support.progress import uncounted

STRIPS = 40
Axis = Literal["longitude", "latitude", "time", "magnitude"]


@dataclass(frozen=True)
class Plane:
    """Boxes in which the model is uniform, and the events in them. Its x is the axis to stretch."""

    boxes: Grid
    expected: Floats
    box: Ints
    x: Floats
    y: Floats
    scale: tuple[float, float] = (1, 1)  # to the plane's own units; the boxes are within 360

    def turned(self) -> "Plane":
        west, east, south, north = self.boxes.sides
        turned = Grid(south, north, west, east)
        return replace(self, boxes=turned, x=self.y, y=self.x, scale=self.scale[::-1])


def plane_of(model: Intensity, events: Points, axis: Axis, rng: Generator) -> Plane:
    """`events` are the observed ones, or a null's."""
    if isinstance(model, FittedIntensity) and axis in ("longitude", "latitude"):
        return _ranked(model, axis, rng)
    plane = (
        _map(model, events)
        if axis in ("longitude", "latitude")
        else _time_and_magnitude(model, events, rng)
    )
    return plane if axis in ("longitude", "time") else plane.turned()


def _map(model: Intensity, events: Points) -> Plane:
    region = model.region
    if model.units == "degrees":
        return Plane(region, model.cell_totals, events.cell, events.longitude, events.latitude)
    # An equal-area projection, true to scale at the region's middle.
    middle = np.cos(np.radians((region.bbox[1] + region.bbox[3]) / 2))
    south, north, y = (
        np.sin(np.radians(v)) for v in (region.lat_min, region.lat_max, events.latitude)
    )
    scale = (EARTH_RADIUS * middle * np.pi / 180, EARTH_RADIUS / middle)
    boxes = Grid(region.lon_min, region.lon_max, south, north)
    return Plane(boxes, model.cell_totals, events.cell, events.longitude, y, scale)


def unit_square(model: Intensity) -> Plane:
    """With every event in its corner."""
    box = Grid(*np.array([[0.0], [1], [0], [1]]))
    corner = np.zeros(len(model.events))
    return Plane(box, np.array([model.expected]), corner.astype(np.int64), corner, corner)


def ranking_work(model: FittedIntensity) -> float:
    """The steps for one such plane: each event goes through all sources, and draws its places."""
    return len(model.events) * (3.0 * sum(map(len, model.parts)) + 30 * STRIPS**2)


def _ranked(model: FittedIntensity, axis: Axis, rng: Generator) -> Plane:
    """For an intensity whose map changes with every event, so that no one boundary would do.

    Each event is ranked among places drawn from the intensity at its own time: first across the
    axis into a strip, and then along the axis within that strip. Under the model the two ranks are
    exactly uniform and independent.
    """
    events, along = model.observed, ("longitude", "latitude").index(axis)
    places = np.vstack((events.longitude, events.latitude))

    def batch(which: range, stream: Generator) -> Floats:
        ranks = np.empty((len(which), 2))
        for row, i in enumerate(which):
            rates = [part.at_time(model.own.time[i]) for part in model.parts]
            in_region = sum(map(np.sum, map(np.multiply, rates, model.masses)))
            inside = in_region / sum(map(np.sum, rates))
            rivals = model.places(model.parts, rates, STRIPS**2 - 1, inside, stream)
            strip = (rivals[1 - along] < places[1 - along, i]).sum() // STRIPS
            mates = np.argsort(rivals[1 - along])[strip * STRIPS :][: STRIPS - 1]
            ranks[row] = (rivals[along, mates] < places[along, i]).sum(), strip
        return (ranks + stream.random(ranks.shape)) / STRIPS

    with uncounted():
        x, y = np.vstack([np.empty((0, 2)), *in_batches(batch, len(events), 200, rng)]).T
    return replace(unit_square(model), x=x, y=y)


def _time_and_magnitude(model: Intensity, events: Points, rng: Generator) -> Plane:
    """The unit square. Events are spread within their magnitude bins at random."""
    edges, table = model.by_magnitude()
    span = model.span_of(events.time)
    if isinstance(events, BinnedPoints):
        magnitude, time = events.magnitude_bin, events.time / model.window.days
    else:
        magnitude, time = bin_of(model.events.magnitude, edges), model.progress_of_events()
    steps, bins = np.divmod(np.arange(table.size), len(edges))
    start, end = model.spans[steps].T / model.window.days
    boxes = Grid(start, end, bins / len(edges), (bins + 1) / len(edges))
    y = (magnitude + rng.random(len(span))) / len(edges)
    return Plane(boxes, table.ravel(), span * len(edges) + magnitude, time, y)


def rescale(model: Intensity, events: Points, plane: Plane) -> tuple[Intensity, Points]:
    """The uniform model on the stretched plane, which keeps its area, and the events on it."""
    boxes, (x_unit, y_unit) = plane.boxes, plane.scale
    edges, row, box = boxes.rows()
    rate = plane.expected.sum() / (boxes.areas("degrees").sum() * x_unit * y_unit)
    lengths = plane.expected / ((boxes.lat_max - boxes.lat_min) * y_unit * rate)
    by_row = np.split(lengths[box], np.searchsorted(row, np.arange(1, len(edges) - 1)))
    before = np.concatenate([np.cumsum(strip) - strip for strip in by_row])
    widths = np.array([strip.sum() for strip in by_row])

    strip = plane.box
    rows = np.clip(np.searchsorted(edges, plane.y, side="right") - 1, 0, len(edges) - 2)
    keys = row * len(boxes) + box
    order = np.argsort(keys)
    piece = order[np.searchsorted(keys[order], rows * len(boxes) + strip).clip(max=len(keys) - 1)]
    across = (plane.x - boxes.lon_min[strip]) / (boxes.lon_max - boxes.lon_min)[strip]
    x, y = before[piece] + across * lengths[strip], (plane.y - edges[0]) * y_unit

    some, sides = widths > 0, (edges - edges[0]) * y_unit
    region = Grid(np.zeros(some.sum()), widths[some], sides[:-1][some], sides[1:][some])
    cell = (np.cumsum(some) - 1)[rows].clip(0)
    hair = 1e-12 * (sides[-1] + widths[rows])
    x = np.clip(x, hair, np.maximum(widths[rows] - hair, hair))
    points = replace(events, longitude=x, latitude=y, cell=cell)
    whole = np.array([[0, model.window.days]])
    flat = GriddedIntensity(
        region, model.window, "degrees", whole, model.events, cell, 0 * cell,
        StepTable.of_one(rate * region.areas("degrees")), model.by_magnitude(), reach=model.reach,
    )  # fmt: skip
    return flat, points
