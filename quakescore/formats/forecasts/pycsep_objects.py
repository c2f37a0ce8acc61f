"""pyCSEP's forecasts. pyCSEP keeps no depth layer, and one mask to a cell."""

import copy
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import DAY, Window, utc
from quakescore.errors import InputError
from quakescore.formats.forecasts.simulated import bins_of
from quakescore.formats.format import PARTICULAR
from quakescore.formats.objects import events_of, is_a
from quakescore.formats.options import ForecastOptions
from quakescore.formats.tables.times import from_decimal_years
from quakescore.support.edges import edge_at

Warn = Callable[[str], None]


def from_pycsep(
    forecast: Any, options: ForecastOptions, warn: Warn, grid: Grid | Forecast | None = None
) -> Forecast:
    """At its present scale."""
    is_gridded, lowest = is_a(forecast, "csep", "GriddedForecast"), options.min_magnitude
    window, name = _period(forecast, options, warn), options.name or forecast.name or "forecast"
    unused = [k for k in (*PARTICULAR, "format", "encoding") if getattr(options, k, None)]
    if is_gridded and not options.shared:
        unused += ["region or grid_of"] * (grid is not None)
    for option in unused:
        if is_gridded or option not in ("catalog_count", *["cell_size", "corners"] * bool(grid)):
            warn(f"The option {option} is ignored, as it is not for this forecast of pyCSEP.")
    if is_gridded:
        own = Forecast(**_bins(forecast), rates=forecast.data, window=window, name=name)
        if lowest is not None and not options.shared and abs(lowest - own.magnitudes[0]) > 1e-6:
            warn(
                f"The forecast has its own magnitudes, from {own.magnitudes[0]:g}, and keeps them. "
                f"Only an evaluation's min_magnitude tests it from {lowest:g}."
            )
        return own
    bins = _simulated_bins(forecast, options, grid)
    stated = options.catalog_count or forecast.n_cat or 0  # which reading it may change
    catalogs = list(map(events_of, forecast))
    events: dict[str, Any] = {k: np.concatenate([c[k] for c in catalogs]) for k in catalogs[0]}
    events["event_depth"] = events.pop("depth")
    events["catalog"] = np.arange(len(catalogs)).repeat([len(each["time"]) for each in catalogs])
    count = options.catalog_count or max(stated, len(catalogs))
    binned = SimulatedCatalogs.binned(window=window, count=count, name=name, **bins, **events)
    for warning in binned.left_out(events["time"]):
        warn(warning)
    return binned


def _bins(forecast: Any, magnitudes: bool = True) -> dict[str, Any]:
    region = forecast.region
    if region is None or (magnitudes and region.magnitudes is None):
        raise InputError("the pyCSEP forecast needs a region with magnitudes")
    west, south, east, north = np.asarray(region.bounds, float).T
    mask = getattr(region, "poly_mask", None)
    return {
        "grid": Grid.from_bounds(west, east, south, north),
        "magnitudes": region.magnitudes,
        "covered": None if mask is None else np.asarray(mask) == 1,
    }


def _simulated_bins(
    forecast: Any, options: ForecastOptions, grid: Grid | Forecast | None
) -> dict[str, Any]:
    """The user's, and its own where the user gives none."""
    lowest = options.min_magnitude
    own = _bins(forecast, False) if forecast.region is not None or grid is None else {}
    edges = own.get("magnitudes")
    if edges is not None and (options.shared or (grid is None and lowest is None)):
        return own
    if lowest is None and not isinstance(grid, Forecast):
        if edges is None:
            raise InputError("the pyCSEP forecast has no magnitudes, so it needs min_magnitude")
        return {"grid": grid, "magnitudes": edges}
    bins = bins_of(own["grid"] if grid is None else grid, lowest)
    if grid is None and edges is not None and (first := edge_at(lowest or 0, edges)) is not None:
        bins["magnitudes"] = edges[first:]
    return own | bins if grid is None else bins


def _period(forecast: Any, options: ForecastOptions, warn: Warn) -> Window:
    given, own = (options.start, options.end), (forecast.start_time, forecast.end_time)
    start, end = (
        a or b for a, b in zip(*((own, given) if options.shared else (given, own)), strict=True)
    )
    if not (start and end):
        raise InputError("the pyCSEP forecast holds no dates, so it needs start and end")
    window = Window(start, end)
    if not is_a(forecast, "csep", "GriddedForecast") or not all(own) or window != Window(*own):
        return window
    unscaled = copy.copy(forecast).scale(1).data.sum()
    if not unscaled or np.isclose(scale := forecast.data.sum() / unscaled, 1):
        return window
    if scale < 1 and (part := _scaled_to(window, scale)):
        warn(f"pyCSEP has scaled the rates to {part}, which is taken as the forecast's period.")
        return part
    warn(
        f"pyCSEP has scaled the rates by {scale:.4g}, and they are taken to be for {window}. "
        "If they are for another period, give start and end."
    )
    return window


def _scaled_to(window: Window, scale: float) -> Window | None:
    """`scale_to_test_date` keeps the period, and scales to a whole day of it in decimal years."""
    from_years = from_decimal_years(np.array([_years(window, scale)]))
    days = (utc(from_years[0]) - window.start) / DAY
    is_whole = abs(days - round(days)) < 1e-4 and days > 0.5
    return Window(window.start, window.start + timedelta(days=round(days))) if is_whole else None


def _years(window: Window, share: float) -> float:
    def decimal(when: datetime) -> float:
        first, last = (datetime(when.year + i, 1, 1, tzinfo=UTC) for i in (0, 1))
        return when.year + (when - first) / (last - first)

    return decimal(window.start) + share * (decimal(window.end) - decimal(window.start))
