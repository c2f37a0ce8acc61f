"""Simulated catalogs: lon, lat, mag, time, depth, catalog_id and event_id."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quakescore.data.catalog import RANGES
from quakescore.data.grid import Grid
from quakescore.data.simulated_catalogs import MAX_CATALOGS, SimulatedCatalogs
from quakescore.data.window import DAY, Window, utc
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import UNDATED, forecast_name, period
from quakescore.formats.forecasts.cells import from_centres
from quakescore.formats.format import ForecastUpload, Format, Upload
from quakescore.formats.options import ForecastOptions
from quakescore.formats.source import Source
from quakescore.formats.tables import units
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.detection import DATE_OR_PLACE
from quakescore.formats.tables.table import Table, watch_repeats
from quakescore.formats.tables.times import Clock
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Times

COLUMNS = ("longitude", "latitude", "magnitude", "time", "depth", "catalog_id")
TOP_MAGNITUDE = 9.0


class Events(NamedTuple):
    catalog: Floats
    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    event_depth: Floats

    def check(self, rows: Bools, places: Places, faults: Faults) -> None:
        for name in ("longitude", "latitude", "magnitude"):
            (low, high), values = RANGES[name], getattr(self, name)
            sound = (values >= low) & (values <= high)
            faults.add(
                rows & ~sound, places, f"the {name} is not a number from {low:g} to {high:g}"
            )
        faults.add(rows & np.isnat(self.time), places, "the time is missing")


def detect(upload: ForecastUpload) -> bool:
    table = upload.found_table
    if table is None or table.has("longitude"):
        return table is not None and table.has("catalog_id")
    rows = [row for row in table.shape.rows if len(row) in (6, 7) and row[5].isdecimal()]
    return any(DATE_OR_PLACE.match(row[3]) or not any(row[:5]) for row in rows)


def read(upload: ForecastUpload) -> SimulatedCatalogs:
    table, source, faults = upload.table, upload.source, Faults()
    named = table.has("longitude")
    if not named:  # event_id means nothing here, and may be there or not
        table = Table(source, replace(table.shape, headers=list(COLUMNS)))
    roles = table.find(*COLUMNS)
    if lacking := [name for name in COLUMNS if name not in roles and name != "depth"]:
        raise InputError(f"the header has no {', '.join(lacking)}", table.shape.header_line)
    textual = {"time": roles.pop("time")}
    watch = watch_repeats(*COLUMNS, cause="repeat an earlier row")
    found = table.read(
        roles, textual, faults, source.limits.check_events, open_ended=not named, watch=watch
    )
    columns, places = found.numbers, found.places
    zone = upload.options.time_zone or units.time_zone(table, [textual["time"]])
    time = Clock(source, places, faults, upload.options.date_order, zone).from_text(
        found.texts["time"]
    )
    longitude, latitude, magnitude, ids = (columns[name] for name in (*COLUMNS[:3], "catalog_id"))
    if not named and latitude_is_first(longitude, latitude, upload.options.latitude_first, source):
        longitude, latitude = latitude, longitude
    faults.check()

    event = ~(np.isnan(longitude) & np.isnan(latitude) & np.isnan(magnitude))  # or an empty catalog
    depth = columns.get("depth")
    depth = (
        np.full(len(ids), np.nan) if depth is None else units.in_km(depth, table, roles["depth"])
    )
    every = Events(ids, time, longitude, latitude, magnitude, depth)
    every.check(event, places, faults)
    numbered = (ids >= 0) & (ids < MAX_CATALOGS) & (ids == np.floor(ids))
    faults.add(~numbered, places, f"the catalog_id is not a whole number under {MAX_CATALOGS:,}")
    faults.check()
    count = upload.options.catalog_count or int(ids.max(initial=-1)) + 1
    if count <= ids.max(initial=0):
        raise InputError(f"there are {count} catalogs; give a catalog_count above every catalog_id")
    if upload.options.catalog_count is None and ids.min() == 1:
        source.warn("No row has catalog_id 0, so that catalog counts as an empty one.")

    return as_forecast(upload, Events._make(column[event] for column in every), count)


def as_forecast(upload: ForecastUpload, events: Events, count: int) -> SimulatedCatalogs:
    source, time, window = upload.source, events.time, period(upload, None, None)
    if window is UNDATED and len(time):
        window = Window(time.min(), min(utc(time.max()), utc("9999-01-01")) + DAY)
    bins = _bins(upload, events.longitude, events.latitude, events.magnitude)
    source.limits.check_bins(len(bins["grid"]) * len(bins["magnitudes"]))
    forecast = SimulatedCatalogs.from_events(
        window=window,
        **events._asdict(),
        count=count,
        name=forecast_name(upload),
        sha256=source.sha256,
        **bins,
    )
    if outside := len(time) - len(forecast.events):
        untimely = int((~window.holds(time)).sum())
        source.warn(
            f"{outside:,} of {len(time):,} simulated events are outside the testing bins"
            + (f", {untimely:,} of them outside the period." if untimely else ".")
        )
    return forecast


def _bins(
    upload: ForecastUpload, longitude: Floats, latitude: Floats, magnitude: Floats
) -> dict[str, Any]:
    """The testing grid and magnitudes, and the mask and layer that come with another forecast."""
    grid, lowest = upload.testing_grid, upload.options.min_magnitude
    if grid is not None and not isinstance(grid, Grid):
        first = 0 if lowest is None else edges.edge_at(lowest, grid.magnitudes)
        if first is None:
            raise InputError(f"min_magnitude {lowest:g} is not a bin edge of grid_of")
        covered = None if grid.covered is None else grid.covered[:, first:]
        return {
            "grid": grid.grid,
            "magnitudes": grid.magnitudes[first:],
            "covered": covered,
            "depth": grid.depth,
        }
    if grid is None:
        upload.lacks("simulated catalogs have no grid", "region or grid_of")
        cells = np.unique(
            np.floor(np.column_stack((longitude % 360, latitude.clip(max=89.9)))), axis=0
        )
        west, south = cells.T if len(cells) else np.zeros((2, 1))
        grid = Grid.from_bounds(west, west + 1, south, south + 1)
    if lowest is None:
        upload.lacks("simulated catalogs have no magnitude bins", "min_magnitude")
        lowest = float(np.floor(magnitude.min(initial=TOP_MAGNITUDE)))
    return {"grid": grid, "magnitudes": np.arange(lowest, max(TOP_MAGNITUDE, lowest) + 1e-6, 0.1)}


def read_region(source: Source, options: ForecastOptions) -> Grid:
    """From a file of cell centres."""
    try:
        table, faults = Upload(source, options).table, Faults()
        named = table.has("longitude", "latitude")
        if table.shape.width != 2 and not named:
            raise InputError("a row must be a longitude and a latitude", table.shape.first_line)
        roles = table.find("longitude", "latitude") if named else {"longitude": 0, "latitude": 1}
        found = table.read(roles, {}, faults, source.limits.check_bins, watch=watch_repeats(*roles))
        x, y = found.numbers["longitude"], found.numbers["latitude"]
        if not named and latitude_is_first(x, y, options.latitude_first, source):
            x, y = y, x
        bounds = from_centres(x, y, options.cell_size, found.places, faults)
        order = np.lexsort(bounds[[0, 2]])
        with found.places[order].named():
            return Grid.from_bounds(*bounds[:, order])
    except InputError as error:
        raise error.within("region") from None


FORMAT = Format("catalogs", detect, read)
