"""The objects of pandas, polars, ObsPy and pyCSEP. They are known by name, and never imported."""

import io
from typing import Any

import numpy as np
import polars as pl

from quakescore.formats.tables.headers import candidates, is_role, plain


def is_a(thing: object, package: str, name: str) -> bool:
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == package
        for kind in type(thing).__mro__
    )


def as_file(thing: Any) -> tuple[bytes, str] | None:
    """A table or a catalog as a file and its name, so that it is read by the rules of one."""
    if isinstance(thing, pl.DataFrame | pl.LazyFrame):
        return _from_polars(thing.lazy().collect()).encode(), ""
    if is_a(thing, "pandas", "DataFrame"):
        return _from_pandas(thing).encode(), ""
    if is_a(thing, "obspy", "Catalog"):
        thing.write(file := io.BytesIO(), format="QUAKEML")
        return file.getvalue(), ""
    if is_a(thing, "csep", "AbstractBaseCatalog"):
        columns = events_of(thing)
        if "id" in thing.catalog.dtype.names and len(set(ids := thing.get_event_ids())) == len(ids):
            columns["id"] = ids.astype(str)
        return pl.DataFrame(columns, nan_to_null=True).write_csv().encode(), thing.name or ""
    return None


def _from_polars(frame: pl.DataFrame) -> str:
    """A duration is spelled as pandas does, since it can be a time of day."""
    lasting = [k for k, kind in frame.schema.items() if kind == pl.Duration]
    clock = {k: (pl.datetime(1970, 1, 1) + pl.col(k)).dt.to_string("%T%.f") for k in lasting}
    days = {k: pl.format("{} days {}", pl.col(k).dt.total_days(), clock[k]) for k in lasting}
    unwritten = (pl.Binary, pl.Object)
    kept = (k for k, kind in frame.schema.items() if not kind.is_nested() and kind not in unwritten)
    return frame.select(kept).with_columns(**days).write_csv()


def _from_pandas(frame: Any) -> str:
    """An index is a column, unless it only numbers the rows or repeats one."""
    if is_a(frame, "seismostats", "Catalog"):
        frame = frame.rename(columns={"depth": "depth (m)"})
    as_bytes = [k for k in frame if len(frame) and isinstance(frame[k].iloc[0], bytes)]
    frame = frame.assign(**{k: frame[k].str.decode("utf-8") for k in as_bytes})  # pyCSEP's ids
    index, names = frame.index, list(frame.index.names)
    if index.dtype.kind == "M":
        times = [frame.iloc[:, i] for i in candidates([str(k) for k in frame], "time")]
        name = "date" if times else "time"  # beside a column of times, it can only add the day
        if any(each.dtype.kind == "M" for each in times):
            names = [None]
        elif index.name in frame.columns or not is_role(plain(str(index.name)), name):
            names = [name]
    is_column = any(name is not None and name not in frame.columns for name in names)
    labels = [name or "" for name in names]
    return str(frame.to_csv(index=is_column, index_label=labels, lineterminator="\n"))


def events_of(catalog: Any) -> dict[str, Any]:
    own = {
        k: catalog.catalog[k].astype(float) for k in ("longitude", "latitude", "magnitude", "depth")
    }
    return {"time": catalog.catalog["origin_time"].astype(np.int64).astype("M8[ms]")} | own


def is_pycsep_forecast(thing: object) -> bool:
    return is_a(thing, "csep", "GriddedForecast") or is_a(thing, "csep", "CatalogForecast")
