"""The objects of pandas, polars, ObsPy and pyCSEP. They are known by name, and never imported."""

import io
from typing import Any

import numpy as np
import polars as pl

from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.formats.options import ForecastOptions


def _is(thing: object, package: str, name: str) -> bool:
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == package
        for kind in type(thing).__mro__
    )


def as_file(thing: Any) -> tuple[bytes, str] | None:
    """A table or a catalog as a file and its name, so that it is read by the rules of one."""
    if isinstance(thing, pl.DataFrame | pl.LazyFrame):
        frame = thing.lazy().collect()
        frame = frame.select(k for k, kind in frame.schema.items() if not kind.is_nested())
        return frame.write_csv().encode(), ""
    if _is(thing, "pandas", "DataFrame"):
        as_bytes = [k for k in thing if len(thing) and isinstance(thing[k].iloc[0], bytes)]
        thing = thing.assign(**{k: thing[k].str.decode("utf-8") for k in as_bytes})  # pyCSEP's ids
        name = thing.index.name or ("time" if thing.index.dtype.kind == "M" else None)
        # An index is a column, unless it only numbers the rows or repeats one.
        timed = name == "time" and any(kind.kind == "M" for kind in thing.dtypes)
        is_column = name is not None and name not in thing.columns and not timed
        return thing.to_csv(index=is_column, index_label=name, lineterminator="\n").encode(), ""
    if _is(thing, "obspy", "Catalog"):
        thing.write(file := io.BytesIO(), format="QUAKEML")
        return file.getvalue(), ""
    if _is(thing, "csep", "AbstractBaseCatalog"):
        columns = _events_of(thing)
        if "id" in thing.catalog.dtype.names and len(set(ids := thing.get_event_ids())) == len(ids):
            columns["id"] = ids.astype(str)
        return pl.DataFrame(columns, nan_to_null=True).write_csv().encode(), thing.name or ""
    return None


def _events_of(catalog: Any) -> dict[str, Any]:
    own = {
        k: catalog.catalog[k].astype(float) for k in ("longitude", "latitude", "magnitude", "depth")
    }
    return {"time": catalog.catalog["origin_time"].astype(np.int64).astype("M8[ms]")} | own


def is_pycsep_forecast(thing: object) -> bool:
    return _is(thing, "csep", "GriddedForecast") or _is(thing, "csep", "CatalogForecast")


def from_pycsep(forecast: Any, options: ForecastOptions) -> Forecast:
    """At its present scale. pyCSEP keeps no depth layer, and one mask to a cell."""
    given, own = (options.start, options.end), (forecast.start_time, forecast.end_time)
    start, end = (
        a or b for a, b in zip(*((own, given) if options.shared else (given, own)), strict=True)
    )
    if not (start and end):
        raise InputError("the pyCSEP forecast holds no dates, so it needs start and end")
    if forecast.region is None or forecast.region.magnitudes is None:
        raise InputError("the pyCSEP forecast needs a region with magnitudes")
    west, south, east, north = np.asarray(forecast.region.bounds, float).T
    grid, magnitudes = Grid.from_bounds(west, east, south, north), forecast.region.magnitudes
    mask = getattr(forecast.region, "poly_mask", None)
    more: dict[str, Any] = {
        "name": options.name or forecast.name or "forecast",
        "covered": None if mask is None else np.asarray(mask) == 1,
    }
    if _is(forecast, "csep", "GriddedForecast"):
        return Forecast(grid, magnitudes, forecast.data, Window(start, end), **more)
    catalogs = list(map(_events_of, forecast))
    events: dict[str, Any] = {
        k: np.concatenate([each[k] for each in catalogs]) for k in catalogs[0]
    }
    events["event_depth"] = events.pop("depth")
    events["catalog"] = np.arange(len(catalogs)).repeat([len(each["time"]) for each in catalogs])
    return SimulatedCatalogs.from_events(
        grid, magnitudes, Window(start, end), count=len(catalogs), **events, **more
    )
