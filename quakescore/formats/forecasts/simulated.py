"""Simulated catalogs: lon, lat, mag, time, depth, catalog_id and event_id."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quakescore.data.catalog import RANGES
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.simulated_catalogs import MAX_CATALOGS, SimulatedCatalogs
from quakescore.data.window import DAY, Window, utc
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import UNDATED, forecast_name, period
from quakescore.formats.format import FOR_ANY_FILE, ForecastUpload, Format
from quakescore.formats.tables import units
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.detection import DATE_OR_PLACE
from quakescore.formats.tables.event_times import PARTS, event_times
from quakescore.formats.tables.headers import candidates
from quakescore.formats.tables.table import watch_repeats
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, Times

COLUMNS = ("longitude", "latitude", "magnitude", "time", "depth", "catalog_id")
TOP_MAGNITUDE, UNLIKELY = 9.0, 0.05


class Events(NamedTuple):
    catalog: Floats
    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    event_depth: Floats

    def without_empty(self) -> "Events":
        is_event = ~np.isnan(self.magnitude)
        return Events._make(column[is_event] for column in self)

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
        return table is not None and (table.has("catalog_id") or _has_runs(upload))
    rows = [row for row in table.shape.rows if len(row) in (6, 7) and row[5].isdecimal()]
    return any(DATE_OR_PLACE.match(row[3]) or not any(row[:5]) for row in rows)


def _has_runs(upload: ForecastUpload) -> bool:
    table = upload.table
    if not table.has("run", "magnitude") or table.has("rate"):
        return False
    return all(text.isdecimal() for text in table.texts(candidates(table.shape.headers, "run")[0]))


def read(upload: ForecastUpload) -> SimulatedCatalogs:
    events, joints = read_events(upload, numbered=True)
    events, count = numbered_from_zero(events, joints, upload)
    return as_forecast(upload, events, count)


def read_events(upload: ForecastUpload, numbered: bool) -> tuple[Events, Ints]:
    """The rows, and those that follow a header. One without a magnitude is an empty catalog."""
    table, source, faults = upload.table, upload.source, Faults()
    named = table.has("longitude")
    if named:
        upload.ignores("a file that names its coordinates", "latitude_first")
    else:  # event_id means nothing here, and may be there or not
        table = replace(table, shape=replace(table.shape, headers=list(COLUMNS)))
    in_parts = not table.has("time") and table.has(*PARTS)
    roles = table.find(*COLUMNS, *PARTS * in_parts, *["date"] * (not in_parts))
    if numbered and "catalog_id" not in roles and table.has("run"):
        roles["catalog_id"] = table.find("run")["run"]
    timed = PARTS if in_parts else [role for role in ("date", "time") if role in roles] or ["time"]
    table.require(roles, *COLUMNS[:3], *timed, *["catalog_id"] * numbered)
    textual = {} if in_parts else {role: roles.pop(role) for role in timed}
    watch = watch_repeats(*COLUMNS, *PARTS, cause="repeat an earlier row")
    found = table.read(
        roles, textual, faults, source.limits.check_events, open_ended=not named, watch=watch
    )
    columns, places = found.numbers, found.places
    time = event_times(found, table, roles | textual, upload, faults)
    longitude, latitude, magnitude = (columns[name] for name in COLUMNS[:3])
    if not named and latitude_is_first(longitude, latitude, upload.options.latitude_first, source):
        longitude, latitude = latitude, longitude
    faults.check()
    unknown = np.full(len(places), np.nan)
    ids, depth = columns.get("catalog_id", unknown), columns.get("depth")
    depth = unknown if depth is None else units.in_km(depth, table, roles["depth"])
    events = Events(ids, time, longitude, latitude, magnitude, depth)
    events.check(~(np.isnan(longitude) & np.isnan(latitude) & np.isnan(magnitude)), places, faults)
    if numbered and len(ids) and not (ids >= 0).any():
        raise InputError("the file is an observed catalog, not a forecast: no row has a catalog_id")
    if numbered or (ids >= 0).any():
        whole = (ids >= 0) & (ids < 1e15) & (ids == np.floor(ids))
        faults.add(~whole, places, "the catalog_id is not a whole number")
    faults.check()
    return events, np.searchsorted(places.numbers, found.further_headers)


def numbered_from_zero(events: Events, joints: Ints, upload: ForecastUpload) -> tuple[Events, int]:
    """With the number of catalogs. `joints` are the rows at which further files begin."""
    ids, stated = np.unique(events.catalog), upload.options.catalog_count
    if sum(len(np.unique(part)) for part in np.split(events.catalog, joints)) > len(ids):
        raise InputError(
            "several files were joined, and their simulations have the same ids; number them "
            "through, or send an archive with a file for each simulation"
        )
    if not len(ids) and not stated:
        raise InputError("there are 0 catalogs; give a catalog_count")
    low, high = (int(ids[0]), int(ids[-1])) if len(ids) else (0, 0)
    if stated:
        first = 0 if high < stated else low
    else:
        # Catalogs before the first id are empty ones, unless the others show that to be unlikely.
        empty = 1 - len(ids) / (high - low + 1)
        first = low if len(ids) > 1 and empty**low < UNLIKELY else 0
        if low:
            upload.source.warn(
                f"The ids start at {low:,}, and the catalogs are counted from {first:,}: there are "
                f"{high - first + 1:,}. If that is wrong, set catalog_count."
            )
        elif not high:
            upload.source.warn("The file holds only one simulated catalog. Is it the observed one?")
    count = stated or high - first + 1
    if high - first >= count:
        raise InputError(f"catalog_count is {count:,}, but the ids run from {low:,} to {high:,}")
    if count > MAX_CATALOGS:
        raise InputError(f"the catalog_id runs to {high:,}; there may be {MAX_CATALOGS:,} catalogs")
    return events._replace(catalog=events.catalog - first).without_empty(), count


def as_forecast(upload: ForecastUpload, events: Events, count: int) -> SimulatedCatalogs:
    source, time, window = upload.source, events.time, period(upload, None, None)
    if window is UNDATED and len(time):
        window = Window(time.min(), min(utc(time.max()), utc("9999-01-01")) + DAY)
    bins = _bins(upload, events.longitude, events.latitude, events.magnitude)
    source.limits.check_bins(len(bins["grid"]) * len(bins["magnitudes"]))
    forecast = SimulatedCatalogs.binned(
        window=window,
        **events._asdict(),
        count=count,
        name=forecast_name(upload),
        sha256=source.sha256,
        **bins,
    )
    for warning in forecast.left_out(time):
        source.warn(warning)
    return forecast


def _bins(
    upload: ForecastUpload, longitude: Floats, latitude: Floats, magnitude: Floats
) -> dict[str, Any]:
    """A preview makes up what the user has not given."""
    grid, lowest = upload.testing_grid, upload.options.min_magnitude
    if grid is None:
        upload.lacks("simulated catalogs have no grid", "region or grid_of")
        cells = np.unique(
            np.floor(np.column_stack((longitude % 360, latitude.clip(max=89.9)))), axis=0
        )
        west, south = cells.T if len(cells) else np.zeros((2, 1))
        grid = Grid.from_bounds(west, west + 1, south, south + 1)
    if lowest is None and isinstance(grid, Grid):
        upload.lacks("simulated catalogs have no magnitude bins", "min_magnitude")
        lowest = float(np.floor(magnitude.min(initial=TOP_MAGNITUDE)))
    return bins_of(grid, lowest)


def bins_of(grid: Grid | Forecast, lowest: float | None) -> dict[str, Any]:
    """The testing grid and magnitudes, and the mask and layer that come with another forecast."""
    if isinstance(grid, Grid):
        top = max(TOP_MAGNITUDE, lowest or 0)
        return {"grid": grid, "magnitudes": np.arange(lowest or 0, top + 1e-6, 0.1)}
    first = 0 if lowest is None else edges.edge_at(lowest, grid.magnitudes)
    if first is None:
        raise InputError(f"min_magnitude {lowest:g} is not a bin edge of grid_of")
    return {
        "grid": grid.grid,
        "magnitudes": grid.magnitudes[first:],
        "covered": None if grid.covered is None else grid.covered[:, first:],
        "depth": grid.depth,
    }


TAKES = ("columns", "catalog_count", *FOR_ANY_FILE)
FORMAT = Format("catalogs", detect, read, TAKES)
