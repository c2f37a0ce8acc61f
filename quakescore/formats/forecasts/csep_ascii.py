"""CSEP ASCII: a row per bin, with no header and no dates."""

from dataclasses import replace

import numpy as np

from quakescore.data.forecast import Forecast
from quakescore.data.grid import BOUNDS
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import Rows, assemble, ordered_bins
from quakescore.formats.forecasts.fast_csep_ascii import read_cells
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.table import watch_repeats
from quakescore.support.arrays import Bools, Floats

TOO_MANY_ROWS = 20_000_000
DEPTHS = ("depth_min", "depth_max")
COLUMNS = (*BOUNDS, *DEPTHS, "mag_min", "mag_max", "rate", "flag")


def detect(upload: ForecastUpload) -> bool:
    table = upload.found_table
    if table is None:
        return False
    if table.has("lon_min", "mag_min", "rate"):
        return True
    if table.has("longitude") or table.shape.width not in (9, 10):
        return False
    # A ZMAP catalog is as wide, but has a year in its third column.
    return bool((np.abs(table.sample(2)) <= 360).any())


def read(upload: ForecastUpload) -> Forecast:
    table, faults = upload.table, Faults()
    named = table.has(*BOUNDS)
    if not named and table.shape.width not in (9, 10):
        raise InputError(
            f"the row has {table.shape.width} fields, and CSEP ASCII has: {' '.join(COLUMNS)}",
            table.shape.first_line,
        )
    if not named and (tidy := read_cells(table)):
        try:
            return assemble(_by_cell(*tidy, upload), upload, Faults())
        except InputError:
            if tidy[2].size > TOO_MANY_ROWS:  # for the table, which would name the very line
                raise
    columns = table.in_order(COLUMNS)
    if lacking := [name for name in (*BOUNDS, "mag_min", "rate") if name not in columns]:
        raise InputError(f"no column is known to be {', '.join(lacking)}", table.shape.header_line)
    found = table.read(
        columns, {}, faults, upload.source.limits.check_bins, watch=watch_repeats(*COLUMNS[:7])
    )
    return assemble(rows_of(found.numbers, found.places, upload, named), upload, faults)


def _by_cell(
    cells: Floats, magnitudes: Floats, rates: Floats, flags: Bools | None, upload: ForecastUpload
) -> Rows:
    (count, bins), columns = rates.shape, dict(zip(COLUMNS, cells, strict=False))
    lows = ordered_bins(magnitudes[0], magnitudes[1], Places(1 + np.arange(bins)))
    places = Places(1 + bins * np.arange(count))
    rows = rows_of(columns | {"mag_min": lows, "rate": rates}, places, upload, named=False)
    return replace(rows, flags=flags)


def rows_of(
    columns: dict[str, Floats], places: Places, upload: ForecastUpload, named: bool
) -> Rows:
    bounds = np.stack([columns.pop(name) for name in BOUNDS])
    stated = upload.options.latitude_first
    if not named and latitude_is_first(bounds[:2], bounds[2:], stated, upload.source):
        bounds = bounds[[2, 3, 0, 1]]
    return Rows(
        places,
        bounds,
        columns["mag_min"],
        columns["rate"],
        flags=columns.get("flag"),
        depths=np.stack([columns[name] for name in DEPTHS])
        if set(DEPTHS) <= set(columns)
        else None,
        upper_magnitudes=columns.get("mag_max"),
    )


FORMAT = Format("csep_ascii", detect, read)
