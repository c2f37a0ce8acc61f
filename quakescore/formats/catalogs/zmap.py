"""ZMAP: columns of numbers without a header, the magnitude before the depth."""

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.assembly import Records, assemble, watch_waste
from quakescore.formats.faults import Faults
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.times import Clock, from_decimal_years

COLUMNS = (
    "longitude",
    "latitude",
    "year",
    "month",
    "day",
    "magnitude",
    "depth",
    "hour",
    "minute",
    "second",
)


def detect(upload: CatalogUpload) -> bool:
    table = upload.found_table
    if table is None or table.shape.width < 7 or table.has("longitude") or upload.options.columns:
        return False
    year, month = table.sample(2), table.sample(3)
    return bool(((year > 360) & (year < 3000)).sum() > len(year) / 2 > (month > 12).sum())


def read(upload: CatalogUpload) -> Catalog:
    table, faults, source = upload.table, Faults(), upload.source
    if table.shape.width < 7:
        raise InputError(f"ZMAP's columns are: {' '.join(COLUMNS)}", table.shape.first_line)
    if table.shape.headers:
        source.warn(f"The header is not understood; read as ZMAP: {' '.join(COLUMNS)}.")
    roles = dict(zip(COLUMNS, range(table.shape.width), strict=False))
    found = table.read(roles, {}, faults, source.limits.check_events, watch=watch_waste())
    columns, places = found.numbers, found.places
    longitude, latitude, year, month, day = (columns[name] for name in COLUMNS[:5])
    if latitude_is_first(longitude, latitude, upload.options.latitude_first, source):
        longitude, latitude = latitude, longitude

    decimal = bool((year != np.floor(year)).any())
    undated = decimal & np.isnan(month + day)
    # A decimal year can be rounded across New Year, which the month shows.
    whole = np.where(undated, 2000, np.round(year - (month - 0.5) / 12)) if decimal else year
    clock = [np.nan_to_num(columns.get(name, np.zeros(len(year)))) for name in COLUMNS[7:]]
    reader = Clock(source, places, faults, None, upload.options.time_zone)
    time = reader.from_parts(whole, np.where(undated, 1, month), np.where(undated, 1, day), *clock)
    time[undated] = from_decimal_years(year[undated])
    records = Records(
        places,
        time,
        longitude,
        latitude,
        columns["magnitude"],
        columns["depth"],
        may_lack_origin=True,
    )
    return assemble(records, upload, faults)


FORMAT = Format("zmap", detect, read, ("latitude_first", "time_zone"))
