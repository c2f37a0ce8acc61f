"""Forecasts in HDF5, NetCDF or MATLAB's files: our own, floatCSEP's, a grid, or CSEP's table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.model import Model
from quakescore.data.series import Series
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts import netcdf, saved
from quakescore.formats.forecasts.assembly import Rows, assemble, forecast_name
from quakescore.formats.forecasts.cells import from_quadkeys
from quakescore.formats.forecasts.datasets import Dataset, Datasets, kind_of, numbers_in, unpack
from quakescore.formats.forecasts.dated_names import window_in
from quakescore.formats.forecasts.rate_columns import CSEP
from quakescore.formats.forecasts.rate_table import rows_of
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.options import ForecastOptions
from quakescore.formats.tables.table import Columns
from quakescore.support.arrays import Floats
from quakescore.support.wording import quoted


def read(upload: ForecastUpload) -> Model:
    datasets = unpack(upload.source)
    if saved.SETTINGS in datasets:
        return saved.read(upload, lambda name: datasets[name].read())
    if netcdf.has_coordinates(datasets):
        return netcdf.read(datasets, upload)
    upload.ignores("a file whose layout is fixed", "columns", "cell_size", "corners")
    if "rates" in datasets:
        return _floatcsep(datasets, upload)
    tables = [name for name, each in datasets.items() if each.shape[1:] in ([9], [10])]
    if len(datasets) == 1 or (len(tables) == 1 and kind_of(upload.source) == "MATLAB"):
        name = next(iter(tables or datasets))
        return _table(name, datasets[name], upload)
    if not datasets or not all(map(window_in, datasets)):
        raise InputError(
            f"the {kind_of(upload.source)} file has neither `rates`, nor longitudes and latitudes, "
            "nor one table of CSEP's ten columns, nor tables with dates in their names; it has "
            + (", ".join(map(quoted, list(datasets)[:20])) or "no array")
        )

    def days() -> Iterator[Forecast]:
        for name, dataset in datasets.items():
            options = upload.options.model_copy(update={"name": name, "start": None, "end": None})
            try:
                yield _table(name, dataset, replace(upload, options=options))
            except InputError as error:
                raise error.within(quoted(name)) from None

    return Series.of(
        days(), forecast_name(upload), upload.source.sha256, overlapping=upload.options.overlapping
    )


def _floatcsep(datasets: Datasets, upload: ForecastUpload) -> Forecast:
    magnitudes = magnitude_edges(numbers_in(datasets, "magnitudes", (None,)))
    rates = numbers_in(datasets, "rates", (None, len(magnitudes)))
    places, faults = Places.counted(len(rates), "cell"), Faults()
    if "quadkeys" in datasets:
        keys = datasets["quadkeys"].read()
        if keys.shape != (len(rates),) or keys.dtype.kind != "S":
            raise InputError("the dataset `quadkeys` must have one text for each row of `rates`")
        bounds = from_quadkeys([key.decode("latin-1") for key in keys], places, faults)
    else:
        bounds = _bounds(numbers_in(datasets, "bboxes", (len(rates), 4, 2), (len(rates), 5, 2)))
    flags = numbers_in(datasets, "poly_mask", (len(rates),)) if "poly_mask" in datasets else None
    return assemble(Rows(places, bounds, magnitudes, rates, flags), upload, faults)


def _bounds(corners: Floats) -> Floats:
    """A few cells at a time, since numpy is slow along a short axis."""
    bounds = np.empty((4, len(corners)))
    for part in (slice(i, i + 4096) for i in range(0, len(corners), 4096)):
        own = corners[part].T.copy()
        bounds[0::2, part], bounds[1::2, part] = own.min(axis=1), own.max(axis=1)
    return bounds


def _table(name: str, dataset: Dataset, upload: ForecastUpload) -> Forecast:
    table = numbers_in({name: dataset}, name, (None, 10), (None, 9))
    found = Columns(Places.counted(len(table), "row"), dict(zip(CSEP, table.T, strict=False)), {})
    rows = rows_of(found, upload, Faults(), by_place=True)
    if window := window_in(name):
        rows = replace(rows, start=window.start, end=window.end)
    return assemble(rows, upload, Faults())


def _named(kind: str) -> Format[ForecastOptions, Model]:
    takes = ("columns", "latitude_first", "cell_size", "corners")
    return Format(kind.lower(), lambda upload: kind_of(upload.source) == kind, read, takes)


FORMATS = [_named(kind) for kind in ("HDF5", "NetCDF", "MATLAB")]
