"""A forecast's map and a catalog's events as GeoJSON."""

from typing import Any

import numpy as np

from app.store import catalogs, forecasts
from app.store.database import Database
from quakescore.data.grid import BOUNDS, wrap
from quakescore.data.series import AnyForecast
from quakescore.data.window import utc
from quakescore.errors import InputError, TooLargeError
from quakescore.methods.shared.exports import to_geojson

MAX_FEATURES = 500_000


def window_of(forecast: AnyForecast, window: str) -> int:
    """By its number from 0, or by a time in it. Of those that overlap, the last to start."""
    windows = forecast.windows
    if window.isascii() and window.isdecimal() and len(window) < 8:
        found = [int(window)] * (int(window) < len(windows))
    else:
        time = utc(window)
        found = [i for i, each in enumerate(windows) if each.start <= time < each.end]
    if not found:
        raise InputError(
            f"window: give a number from 0 to {len(windows) - 1}, or a time in a window of "
            f"{forecast.window}"
        )
    return found[-1]


def forecast_map(database: Database, id: str, window: str | None) -> bytes:
    forecast = forecasts.load(database, id)
    if len(grid := forecast.grid) > MAX_FEATURES:
        raise TooLargeError(f"GeoJSON may have {MAX_FEATURES:,} cells; regrid the forecast first")
    if window is None and forecast.overlapping:
        raise InputError("the windows overlap, so their sum means nothing; give window")
    expected, covered = np.zeros(len(grid)), np.zeros(len(grid), bool)
    for index in range(len(forecast.windows)) if window is None else [window_of(forecast, window)]:
        member = forecast.member(index)
        expected += member.rates.sum(
            axis=1, where=True if member.covered is None else member.covered
        )
        covered |= member.covered_cells
    columns = dict(zip(BOUNDS, grid.sides, strict=True)) | {"expected": expected}
    return to_geojson({name: column[covered] for name, column in columns.items()})


def catalog_events(database: Database, id: str, limits: dict[str, Any]) -> bytes:
    events = catalogs.load(database, id).filter(**limits)
    if len(events) > MAX_FEATURES:
        raise TooLargeError(
            f"GeoJSON may have {MAX_FEATURES:,} events; give start, end or min_magnitude"
        )
    columns = {k: getattr(events, k) for k in ("id", "latitude", "depth", "magnitude", "type")}
    time = np.datetime_as_string(events.time, timezone="UTC")
    return to_geojson(columns | {"time": time, "longitude": wrap(events.longitude)})
