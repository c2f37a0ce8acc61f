"""A map as data, for a page to zoom into. The colours are those of the printed figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize, to_hex

from quakescore.data.catalog import Catalog, extent
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.grid import Box
from quakescore.data.model import Model
from quakescore.errors import InputError
from quakescore.figures.coastlines import lines_in
from quakescore.figures.diagnosis import RATIO_COLOURS, RATIO_LABEL, ratio_scale, zone_outlines
from quakescore.figures.gain_map import gain_scale
from quakescore.figures.maps import box_of, diverging, logarithmic, on_map
from quakescore.methods.branching.declustering import Declustering
from quakescore.methods.cell_residuals.blocks import Blocks, CellResiduals
from quakescore.methods.cell_residuals.deviance_residuals import DevianceResiduals
from quakescore.methods.cell_residuals.voronoi_residuals import Tiles, VoronoiResiduals
from quakescore.methods.diagnosis.hot_spots import HotSpots
from quakescore.methods.diagnosis.zones import WrongZone
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.results import Border, Epicentres, Result
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.support.arrays import Floats
from quakescore.support.records import list_to_json
from quakescore.support.wording import count

MAX_MARKS = 120_000
SHADES = 64
OBSERVED, ADDED = "#d55e00", "#0072b2"
Data = dict[str, Any]


def map_data(subject: Result | Model | Catalog) -> Data:
    if isinstance(subject, EventLikelihoods):
        subject = subject.events.take(subject.is_rated)
    if isinstance(subject, Catalog):
        quakes = subject.take(subject.is_earthquake)
        box = extent(quakes) if len(quakes) else (-180, -80, 180, 80)
        return _frame(box, None) | _earthquakes(box, quakes)
    if not isinstance(subject, Result):
        return forecast_layer(inputs_of(subject, Catalog([], [], [], [])))
    border: Border = vars(subject)["border"]
    box, data = box_of(border), _frame(box_of(border), border)
    if isinstance(subject, CellResiduals):
        cells = subject.cells
        columns = {
            subject.quantity: cells.value,
            "Observed": cells.observed,
            "Expected": cells.expected,
        }
        is_gain = isinstance(subject, DevianceResiduals)
        scale = gain_scale(cells.value) if is_gain else diverging(cells.value)
        data |= _cells(box, cells.sides, columns, scale, subject.palette) | {"dots": is_gain}
        return data | _points(box, dict(subject.epicentres), readable=False)
    if isinstance(subject, HotSpots):
        cells = subject.cells
        columns = {RATIO_LABEL: cells.value, "Observed": cells.observed, "Expected": cells.expected}
        data |= _cells(box, cells.sides, columns, ratio_scale(), RATIO_COLOURS)
        return (
            data
            | _zones(box, subject.zones)
            | _points(box, dict(subject.epicentres), readable=False)
        )
    if isinstance(subject, Declustering):
        maps = subject.maps
        rates = {
            "Background per km² and year": maps.background_rate,
            "Clustering coefficient": maps.clustering_coefficient,
        }
        data |= _cells(box, maps.sides, rates, logarithmic(maps.background_rate), "viridis")
    arrays = {k: v for k, v in vars(subject)["points"] if isinstance(v, np.ndarray)}
    data |= _points(box, arrays)
    if isinstance(subject, VoronoiResiduals) and len(subject.points.value):
        return data | _tiles(box, subject.points)
    added = int(arrays.get("simulated", np.zeros(0)).sum())
    key = {OBSERVED: count(len(arrays["longitude"]) - added, "earthquake")}
    key |= {ADDED: count(added, "simulated point")} if added else {}
    return data | {"key": [{"colour": colour, "label": label} for colour, label in key.items()]}


def _tiles(box: Box, tiles: Tiles) -> Data:
    """Drawn on the flat map, where they are nearly those on the sphere."""
    from scipy.spatial import Voronoi  # slow to import

    stretch = [max(np.cos(np.radians((box[1] + box[3]) / 2)), 0.2), 1]
    sites = np.column_stack((on_map(tiles.longitude, box), tiles.latitude))[:MAX_MARKS] * stretch
    reach = 4 * max(box[2] - box[0], box[3] - box[1], 1)  # so that each real tile is closed
    far = sites[0] + reach * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = Voronoi(np.vstack((sites, far)))
    regions = (diagram.regions[i] for i in diagram.point_region[: len(sites)])
    norm = diverging(tiles.value)
    return _colours("Observed less expected, in each tile", norm, "RdBu_r") | {
        "tiles": {
            "rings": [(diagram.vertices[each] / stretch).round(4).tolist() for each in regions],
            "shade": _shades(tiles.value[:MAX_MARKS], norm),
        }
    }


def forecast_layer(
    inputs: ModelInputs, step: int | None = None, zones: Sequence[WrongZone] = ()
) -> Data:
    """The expected counts with the tested earthquakes, in the whole window or in one step."""
    if not isinstance(inputs, AnyInputs):
        return map_data(inputs.tested_events)
    model = inputs.intensity()
    region, box, events, steps = model.region, model.region.bbox, model.events, len(model.spans)
    blocks = Blocks.of(region, int(np.ceil(np.sqrt(len(region) / MAX_MARKS))))
    expected, areas = blocks.add(model.cell_totals), blocks.add(model.cell_areas)
    norm, data = logarithmic(expected / areas), {}
    if step is None:
        data = _frame(box, Border.of(region)) | _zones(box, zones)
        if isinstance(inputs, Inputs) and steps > 1:
            data["steps"] = [str(each.window) for each in inputs.layout.steps]
    elif isinstance(inputs, Inputs) and 0 <= step < steps:
        # One scale for all windows, with room above their mean.
        norm = LogNorm((norm.vmin or 1) / steps, 10 * (norm.vmax or 1) / steps)
        expected = blocks.add(inputs.bins.cell_rates_in(step))
        events = events.take(inputs.bins.selection.step == step)
    else:
        raise InputError(f"there is no window {step}")
    columns = {"Expected earthquakes per km²": expected / areas, "Expected": expected}
    data |= _cells(box, tuple(blocks.bounds), columns, norm, "viridis") | _earthquakes(box, events)
    return data | ({"note": "Cells are merged for this map."} if len(blocks) < len(region) else {})


def _earthquakes(box: Box, events: Catalog) -> Data:
    return _points(
        box, dict(Epicentres.of(events)) | {"time": np.datetime_as_string(events.time, "s")}
    )


def _zones(box: Box, zones: Sequence[WrongZone]) -> Data:
    pairs = zip(zones, zone_outlines(zones, box), strict=True)
    return {
        "zones": [
            {"ring": ring.round(4).tolist(), "excess": zone.excess, "text": f"Wrong zone: {zone}"}
            for zone, ring in pairs
        ]
    }


def _frame(box: Box, border: Border | None) -> Data:
    west, south, east, north = box
    pad = max(east - west, north - south, 1) / 2
    about = (west - pad, south - pad, east + pad, north + pad)
    lines = [
        line.round(3).tolist()
        for layer in ("gshhs", "countries", "states")
        for line in lines_in(layer, about)
    ]
    outline = [] if border is None else np.column_stack([column for _, column in border]).tolist()
    return {"box": box, "lines": lines, "border": outline}


def _cells(
    box: Box, sides: tuple[Floats, ...], columns: Data, norm: Normalize, palette: str
) -> Data:
    """The first of the columns gives the colour. Of too many cells, the most extreme are kept."""
    label, values = next(iter(columns.items()))
    kept = np.sort(np.argsort(-np.abs(np.nan_to_num(values)))[:MAX_MARKS])

    west, east, south, north = (side[kept] for side in sides)
    west, east = on_map(west, box), on_map(west, box) + east - west
    return _colours(label, norm, palette) | {
        "cells": {
            "bounds": np.round([west, east, south, north], 8).tolist(),
            "shade": _shades(values[kept], norm),
            "columns": {name: _listed(column[kept]) for name, column in columns.items()},
        },
        "note": f"Only the {MAX_MARKS:,} most extreme cells are shown."
        if len(kept) < len(values)
        else None,
    }


def _shades(values: Floats, norm: Normalize) -> list[int]:
    share = np.ma.masked_invalid(norm(values.clip(-1e300, 1e300))).clip(0, 1)
    return list((share * (SHADES - 1)).round().filled(-1).astype(int).tolist())


def _colours(label: str, norm: Normalize, palette: str) -> Data:
    ticks = np.asarray(norm.inverse(np.linspace(0, 1, 5)))
    return {
        "palette": [to_hex(colour) for colour in colormaps[palette](np.linspace(0, 1, SHADES))],
        "legend": {
            "label": label,
            "ticks": np.where(abs(ticks) < 1e-12 * abs(ticks).max(), 0, ticks).tolist(),
        },
    }


def _points(box: Box, columns: Data, readable: bool = True) -> Data:
    size = columns.get("magnitude", np.zeros(len(columns["longitude"])))
    kept = np.sort(np.argsort(-size, kind="stable")[:MAX_MARKS])
    own = {name: column[kept] for name, column in columns.items()}
    x, y = on_map(own.pop("longitude"), box), own.pop("latitude")
    shown = {
        name.replace("_", " ").capitalize(): _listed(v)
        for name, v in own.items()
        if name not in ("x", "y")
    }
    points = {
        "x": x.round(5).tolist(),
        "y": y.round(5).tolist(),
        "columns": shown,
        "readable": readable,
    }
    return {"points": points} | (
        {"note": f"Only {MAX_MARKS:,} points are shown."} if len(kept) < len(size) else {}
    )


def _listed(column: Any) -> list[Any]:
    return list_to_json(column) if column.dtype.kind == "f" else column.tolist()
