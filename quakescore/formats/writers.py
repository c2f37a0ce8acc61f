"""Forecasts as CSEP ASCII and catalogs as CSV, with every digit."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import singledispatch
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl

from quakescore.data.catalog import Catalog
from quakescore.data.count_forecast import CountForecast
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.forecast import Forecast
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast, Series
from quakescore.errors import InputError
from quakescore.formats.forecasts import count_table, saved, usgs_forecast
from quakescore.support.arrays import log
from quakescore.support.progress import steps

ROWS_AT_A_TIME = 200_000
OTHER_FORMATS = (".xml", ".json", ".geojson", ".h5", ".hdf5", ".xlsx", ".parquet", ".bz2", ".xz")
FORMULA = r"^([=+\-@])"
# Formats beside a kind's usual one.
BY_SUFFIX: dict[tuple[str | None, str], Callable[[Any], Iterator[bytes]]] = {
    (CountForecast.kind, ".json"): usgs_forecast.written
}


def save(thing: Model | Catalog, path: Path) -> None:
    """HDF5 keeps a forecast whole. An archive keeps its dates, in the names of its files."""
    if path.suffix in saved.SUFFIXES and not isinstance(thing, Catalog):
        with path.open("w+b") as whole:
            return saved.write(thing, whole)
    if written := BY_SUFFIX.get((getattr(thing, "kind", None), path.suffix)):
        path.write_bytes(b"".join(written(thing)))
        return None
    is_forecast = isinstance(thing, Forecast | Series)
    if isinstance(thing, Series) and path.suffix != ".zip":
        raise InputError("a series is written as an archive, so its name must end in .zip or .h5")
    if path.suffix in OTHER_FORMATS or (path.suffix == ".zip" and not is_forecast):
        own = "CSEP ASCII, as in .dat or .zip" if is_forecast else "CSV"
        raise InputError(f"it is written as {own}, and not as {path.suffix}")
    with path.open("wb") as file:
        if path.suffix == ".gz":
            with gzip.open(file, "wb", compresslevel=3) as packed:
                packed.writelines(as_file(thing))
        elif path.suffix == ".zip" and isinstance(thing, Forecast | Series):
            series_archive(thing, file)
        else:
            file.writelines(as_file(thing))


@singledispatch
def as_file(thing: Model | Catalog) -> Iterator[bytes]:
    """In the format that others read. A kind that has none is saved as HDF5."""
    raise InputError(f"{thing.name} can only be saved whole, under a name that ends in .h5")


@as_file.register
def _(series: Series) -> Iterator[bytes]:
    series_archive(series, archive := io.BytesIO())
    return iter([archive.getvalue()])


@as_file.register
def csep_ascii(forecast: Forecast) -> Iterator[bytes]:
    step = max(ROWS_AT_A_TIME // len(forecast.magnitudes), 1)
    for first in range(0, len(forecast.grid), step):
        frame = pl.DataFrame(forecast.columns(slice(first, first + step)))
        yield frame.write_csv(separator="\t", include_header=False).encode()


def series_archive(series: AnyForecast, file: IO[bytes]) -> None:
    """A zip archive of CSEP ASCII files, each with its window in its name."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for index, window in enumerate(steps(series.windows)):
            name = f"{window.start:%Y-%m-%dT%H%M%S.%f}_{window.end:%Y-%m-%dT%H%M%S.%f}"
            name = re.sub(r"(T000000)?\.000000", "", name)
            with archive.open(f"{name}.dat", "w", force_zip64=True) as member:
                member.writelines(csep_ascii(series.member(index)))


@as_file.register
def catalog_csv(catalog: Catalog) -> Iterator[bytes]:
    """pyCSEP's columns, and then the type."""
    yield b"lon,lat,mag,time_string,depth,catalog_id,event_id,type\n"
    for first in range(0, len(catalog), ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        frame = pl.DataFrame(
            {
                "lon": catalog.longitude[rows],
                "lat": catalog.latitude[rows],
                "mag": catalog.magnitude[rows],
                "time": np.datetime_as_string(catalog.time[rows], "us"),
                "depth": catalog.depth[rows],
                "catalog_id": np.zeros(len(catalog.time[rows]), np.int8),
                "id": as_text(catalog.id[rows].tolist()),
                "type": as_text(catalog.type[rows].tolist()),
            }
        )
        yield frame.write_csv(include_header=False).encode()


@as_file.register
def likelihoods_csv(table: EventLikelihoods) -> Iterator[bytes]:
    """In the columns of the `etas` package."""
    columns = table.columns() | {"time": np.datetime_as_string(table.events.time, "us")}
    total, temporal = (log(each) - table.int_lambd for each in (table.lambd, table.lambd_star))
    with np.errstate(invalid="ignore"):
        columns |= {"LL": total, "TLL": temporal, "SLL": total - temporal}
    yield pl.DataFrame(columns, nan_to_null=True).write_csv().encode()


as_file.register(CountForecast, count_table.written)


def as_text(values: list[str]) -> pl.Series:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    return pl.Series(values, dtype=pl.String).str.replace(FORMULA, "'$1").replace("", None)
