"""A map: each cell's centre, its rate and perhaps a mask flag, for one open magnitude bin."""

import numpy as np

from quakescore.data.forecast import Forecast
from quakescore.errors import InputError
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts.assembly import Rows, assemble, stated_magnitude
from quakescore.formats.forecasts.cells import from_centres
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.table import watch_repeats

COLUMNS = ("longitude", "latitude", "rate", "flag")


def detect(upload: ForecastUpload) -> bool:
    table = upload.found_table
    if table is None:
        return False
    if table.shape.headers:
        return table.has(*COLUMNS[:3]) and not table.has("magnitude")
    flags = table.sample(3)
    is_mask = table.shape.width == 3 or np.isin(flags, (0, 1)).sum() > len(flags) / 2
    return table.shape.width in (3, 4) and bool(is_mask and np.isfinite(table.sample(0)).any())


def read(upload: ForecastUpload) -> Forecast:
    table, faults, options = upload.table, Faults(), upload.options
    named = table.has(*COLUMNS[:3])
    if not named and table.shape.width not in (3, 4):
        raise InputError(f"a map's rows are: {' '.join(COLUMNS)}", table.shape.first_line)
    roles = table.in_order(COLUMNS)
    if len(set(COLUMNS[:3]) & set(roles)) < 3:
        raise InputError(f"a map's columns are: {' '.join(COLUMNS)}", table.shape.header_line)
    found = table.read(
        roles, {}, faults, upload.source.limits.check_bins, watch=watch_repeats(*COLUMNS[:2])
    )
    longitude, latitude = found.numbers["longitude"], found.numbers["latitude"]
    if not named and latitude_is_first(longitude, latitude, options.latitude_first, upload.source):
        longitude, latitude = latitude, longitude
    rows = Rows(
        found.places,
        from_centres(longitude, latitude, options.cell_size, found.places, faults),
        np.array([stated_magnitude(upload)]),
        found.numbers["rate"][:, None],
        flags=found.numbers.get("flag"),
    )
    return assemble(rows, upload, faults)


FORMAT = Format("map", detect, read)
