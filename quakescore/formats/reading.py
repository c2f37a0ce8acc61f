"""Reading forecasts and catalogs. The format is detected from the content."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NoReturn, Unpack

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.model import Model
from quakescore.data.regions import RegionCells
from quakescore.data.series import AnyForecast, with_rates
from quakescore.errors import InputError
from quakescore.formats.catalogs import csv, geojson, ncedc, ndk, pycsep_json, quakeml, zmap
from quakescore.formats.description import (
    CatalogReport,
    ForecastReport,
    describe_catalog,
    describe_forecast,
)
from quakescore.formats.forecasts import (
    archive,
    arrays,
    count_archive,
    csep_xml,
    event_likelihoods,
    rate_table,
    simulated,
    simulation_files,
)
from quakescore.formats.forecasts.assembly import UNDATED
from quakescore.formats.forecasts.dated_names import dates_in, day_in
from quakescore.formats.forecasts.pycsep_objects import from_pycsep
from quakescore.formats.forecasts.region_file import read_region
from quakescore.formats.format import Format, T, Upload
from quakescore.formats.objects import is_pycsep_forecast
from quakescore.formats.options import CatalogOptions, ForecastOptions, Limits, O
from quakescore.formats.source import File, Source, open_source
from quakescore.formats.unread_formats import unread_archive, unread_format
from quakescore.keywords import CatalogKeywords, ForecastKeywords
from quakescore.support.docstrings import with_options
from quakescore.support.entry_points import from_other_packages
from quakescore.support.warning import warn
from quakescore.support.wording import quoted

SERIES: Format[ForecastOptions, Model] = Format(
    "series",
    lambda upload: bool(upload.source.members),
    lambda upload: archive.read(upload, _read_member),
)
FORECAST_FORMATS: list[Format[ForecastOptions, Model]] = [
    SERIES,
    count_archive.FORMAT,
    *count_archive.MEMBERS,
    simulation_files.ARCHIVE,
    *arrays.FORMATS,
    simulation_files.UCERF3,
    csep_xml.FORMAT,
    event_likelihoods.FORMAT,
    simulated.FORMAT,
    *rate_table.FORMATS,
]
CATALOG_FORMATS: list[Format[CatalogOptions, Catalog]] = [
    quakeml.FORMAT,
    geojson.FORMAT,
    pycsep_json.FORMAT,
    ndk.FORMAT,
    ncedc.FORMAT,
    zmap.FORMAT,
    csv.FDSN_TEXT,
    csv.SCEDC,
    csv.FORMAT,
]


KINDS = {
    "forecast": "a forecast is a table of cells and their rates, simulated catalogs, CSEP XML, "
    "HDF5, NetCDF, MATLAB's table, the USGS's forecast.json or a table of counts",
    "catalog": "a catalog is a table with a time, a place and a magnitude in each row, QuakeML, "
    "GeoJSON or NDK",
}


class ReadWarning(UserWarning):
    """Something in a file was skipped, changed or inferred."""


@with_options(ForecastOptions)
def read_forecast(
    file: File | Any,
    *,
    region: File | Grid | Mapping[str, Any] | None = None,
    grid_of: Any = None,
    **options: Unpack[ForecastKeywords],
) -> Any:
    """A forecast from a path, bytes, an open binary file, a data frame or pyCSEP.

    Simulated catalogs need a `region`, or `grid_of`. That is a grid, a name such as
    nz_csep_region, GeoJSON, or a file of that, of cell centres or of a polygon's corners.
    A table of likelihoods per event gives `EventLikelihoods`, and one of counts `CountForecast`.
    """
    parsed = ForecastOptions.parse(options)
    if is_pycsep_forecast(file):
        grid = testing_grid(region, as_bins(grid_of), parsed, _warn, None)
        return from_pycsep(file, parsed, _warn, grid)
    with open_source(file) as source:
        grid = testing_grid(region, as_bins(grid_of), parsed, source.warn, source.limits)
        forecast, report = load_forecast(source, parsed, grid=grid)
    _warn(*report.warnings)
    return forecast


def as_bins(given: Any) -> AnyForecast | Grid | None:
    """A grid, or a forecast whose dates do not matter, from whatever a user may pass for one."""
    if given is None or isinstance(given, Grid):
        return given
    if is_pycsep_forecast(given):
        return from_pycsep(given, ForecastOptions(**vars(UNDATED), shared=True), lambda _: None)
    if isinstance(given, Model):
        return with_rates(given)
    with open_source(given) as source:
        return with_rates(load_forecast(source, ForecastOptions(overlapping=True), True)[0])


def testing_grid(
    region: File | Grid | Mapping[str, Any] | None,
    grid_of: AnyForecast | Grid | None,
    options: ForecastOptions,
    warn: Callable[[str], None],
    limits: Limits | None,
) -> Grid | Forecast | None:
    """The grid for simulated catalogs."""
    if region is not None and grid_of is not None:
        raise InputError("give region or grid_of, not both")
    if region is None or isinstance(region, Grid):
        if isinstance(grid_of, Grid):
            return grid_of
        return region if grid_of is None else with_rates(grid_of).member(0)
    if isinstance(region, Mapping) or regions.is_a_name(region):
        return RegionCells.of(regions.described(region), options.cell_size)
    with open_source(region, limits=limits) as centres, np.errstate(all="ignore"):
        if _is_catalog(centres):
            raise InputError(
                f"region: the file is a catalog of earthquakes; {regions.KINDS}, "
                "or a file of cell centres"
            )
        if centres.head.lstrip().startswith("{") or regions.name_of(centres.head):
            area = regions.described("".join(islice(centres.text(regions.MAX_FILE), 2)))
            return RegionCells.of(area, options.cell_size)
        if centres.magic.startswith(regions.NPY):
            centres.file.seek(0)
            area = regions.described(regions.npy_polygon(centres.file.read(1 << 20)))
            centres.warn("The corners are read as latitude and then longitude.")
            grid: Grid = RegionCells.of(area, options.cell_size)
        else:
            grid = read_region(centres, options)
    for warning in centres.warnings:
        warn(f"region: {warning}")
    return grid


@with_options(CatalogOptions)
def read_catalog(file: File | Any, **options: Unpack[CatalogKeywords]) -> Catalog:
    """A catalog from a path, bytes, an open binary file, a data frame, ObsPy or pyCSEP."""
    with open_source(file) as source:
        catalog, report = load_catalog(source, CatalogOptions.parse(options))
    _warn(*report.warnings)
    return catalog


def load_forecast(
    source: Source,
    options: ForecastOptions,
    preview: bool = False,
    grid: Grid | Forecast | None = None,
) -> tuple[Model, ForecastReport]:
    upload = Upload(source, options, preview, testing_grid=grid)
    chosen = _forecast_format(upload) or _refuse(source, "forecast")
    forecast = chosen.load(upload)
    has_grid = forecast.domain.binned and not forecast.simulated
    if grid is not None and has_grid and not options.shared:
        source.warn("The file has its own grid; region and grid_of are for simulated catalogs.")
    return forecast, describe_forecast(forecast, **_notes(upload, chosen.name))


def load_catalog(
    source: Source, options: CatalogOptions, shared: bool = False
) -> tuple[Catalog, CatalogReport]:
    """`shared` says that the options were given for other files too."""
    source.open_only_content()
    upload = Upload(source, options, shared=shared)
    chosen = _choose(CATALOG_FORMATS, upload) or _refuse(source, "catalog")
    catalog, types = chosen.load(upload), source.magnitude_types
    notes = {"skipped": source.skipped, "magnitude_types": [k for k, _ in types.most_common(20)]}
    return catalog, describe_catalog(catalog, **notes, **_notes(upload, chosen.name))


def inspect(
    source: Source,
    as_forecast: ForecastOptions,
    as_catalog: CatalogOptions,
    grid: Grid | Forecast | None = None,
) -> ForecastReport | CatalogReport:
    """The report on a file of either kind."""
    if not is_forecast(source, as_forecast, as_catalog, grid):
        if _choose(CATALOG_FORMATS, Upload(source, as_catalog)) is None:
            _refuse(source, "forecast or catalog")
        with suppress(csv.SeveralCatalogsError):
            return load_catalog(source, as_catalog)[1]
    return load_forecast(source, as_forecast, True, grid)[1]


def is_forecast(
    source: Source,
    as_forecast: ForecastOptions,
    as_catalog: CatalogOptions,
    grid: Grid | Forecast | None = None,
) -> bool:
    upload = Upload(source, as_forecast)
    if as_forecast.format is not None:
        return any(each.name == as_forecast.format for each in _with_others(FORECAST_FORMATS))
    found = _forecast_format(upload)
    # pyCSEP writes an observed catalog under the same header as simulated ones.
    either = (
        found in (simulated.FORMAT, simulation_files.UCERF3)
        and grid is None
        and not source.members
        and upload.table.has("longitude")
    )
    return found is not None and not either and not as_catalog.columns


def _forecast_format(upload: Upload[ForecastOptions]) -> Format[ForecastOptions, Model] | None:
    source = upload.source
    if unread := unread_archive(source):
        raise InputError(unread)
    if not any(dates_in(each.name) or day_in(each.name) is not None for each in source.contents):
        source.open_only_content()
    if not source.members:
        return _choose(FORECAST_FORMATS, upload)
    # The format that is given for an archive is that of its members.
    by_file = (count_archive.FORMAT, simulation_files.UCERF3, simulation_files.ARCHIVE)
    named = [each for each in by_file if each.name == upload.options.format]
    return next((each for each in by_file if each in named or each.detect(upload)), SERIES)


def _is_catalog(source: Source) -> bool:
    upload = Upload(source, CatalogOptions())
    found = _choose(CATALOG_FORMATS, upload)
    if found is geojson.FORMAT:
        return "Polygon" not in source.head and '"Point"' in source.head
    table = upload.found_table
    return bool(found and (found is not csv.FORMAT or (table and table.has("magnitude"))))


def _read_member(upload: Upload[ForecastOptions], dated: bool) -> AnyForecast | None:
    chosen = _choose(FORECAST_FORMATS, upload)
    if chosen is None:
        return _refuse(upload.source, "forecast") if dated else None
    return with_rates(chosen.load(upload))


def _with_others(formats: Sequence[Format[O, T]]) -> list[Format[O, T]]:
    """Other packages' formats come first, as some of ours take nearly any table."""
    kind = "forecast" if formats[0].name == SERIES.name else "catalog"
    return [*from_other_packages(f"quakescore.{kind}_formats"), *formats]


def _choose(formats: Sequence[Format[O, T]], upload: Upload[O]) -> Format[O, T] | None:
    upload.source.use_encoding(upload.options.encoding)
    name, formats = upload.options.format, _with_others(formats)
    if name is None:
        return next((each for each in formats if each.detect(upload)), None)
    for each in formats:
        if each.name == name:
            return each
    known = ", ".join(each.name for each in formats)
    raise InputError(f"unknown format {quoted(name)}; there are {known}")


def _refuse(source: Source, wanted: str) -> NoReturn:
    if unread := unread_archive(source) or unread_format(source):
        raise InputError(unread)
    if source.members:
        names = ", ".join(quoted(each.name) for each in source.members[:5])
        raise InputError(
            f"the file is an archive of {len(source.members)} files ({names}), and a catalog is "
            "one file; send that alone"
        )
    as_forecast = Upload(source, ForecastOptions())
    table = as_forecast.found_table
    line = table.shape.header_line or table.shape.first_line if table else 1
    if wanted == "catalog" and (other := _choose(FORECAST_FORMATS, as_forecast)):
        raise InputError(f"the file looks like a forecast ({other.name}), not a catalog", line)
    if wanted == "forecast" and _is_catalog(source):
        raise InputError("the file looks like a catalog of earthquakes, not a forecast", line)
    detail = f"the file is in no known {wanted} format"
    if not source.head:
        raise InputError(f"{detail}: it is not text")
    if table and "catalog" in wanted:
        detail += "; for a table without a header, name its columns: time=1,latitude=2,..."
    elif table and table.shape.headers:
        table.require(table.find("longitude", "latitude"), "longitude", "latitude", "rate")
    elif table:
        detail += f": its rows have {table.shape.width} fields, and CSEP ASCII has 9 or 10"
    else:
        detail += "".join(f"; {what}" for kind, what in KINDS.items() if kind in wanted)
    raise InputError(detail, line)


def _notes(upload: Upload[Any], name: str) -> dict[str, Any]:
    source = upload.source
    notes: dict[str, Any] = {"format": name, "packing": source.packing, "warnings": source.warnings}
    notes |= {"columns": source.columns, "unused_columns": source.unused_columns}
    return notes | dict.fromkeys(upload.missing)


def _warn(*messages: str) -> None:
    for message in messages:
        warn(message, ReadWarning)
