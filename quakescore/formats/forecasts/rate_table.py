"""A gridded forecast as a table.

Cells are given by their edges, centres or quadkeys. A long table has a row for each bin, and a wide
one a column for each magnitude. The formats at the end are the usual layouts, by name.
"""

from dataclasses import replace

import numpy as np

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import BOUNDS
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import (
    Rows,
    assemble,
    lower_edges,
    ordered_bins,
    stated_magnitude,
)
from quakescore.formats.forecasts.cells import from_points, from_quadkeys
from quakescore.formats.forecasts.fast_csep_ascii import read_cells
from quakescore.formats.forecasts.rate_columns import (
    CENTRE,
    CSEP,
    DEPTHS,
    MAP,
    QUADTREE,
    bin_columns,
    columns_of,
    data_columns,
    fixed_order,
    place_roles,
    rate_candidates,
)
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.options import ForecastOptions
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.detection import are_labels
from quakescore.formats.tables.table import Columns, Table, watch_repeats
from quakescore.support.arrays import Bools, Floats

TOO_MANY_ROWS = 20_000_000


def layout_of(table: Table) -> str | None:
    """The name of its format, if the table is a gridded forecast."""
    place, columns = place_roles(table), data_columns(table)
    if place == BOUNDS:
        return "csep_ascii" if table.has("mag_min") else "gridded_csv"
    if place == CENTRE:
        is_timed = any(map(table.has, ("time", "date", "year")))
        has_rates = bin_columns(table) or rate_candidates(table)
        return "map" if table.has("rate") or (has_rates and not is_timed) else None
    if place or (order := fixed_order(table)) == QUADTREE:
        return "quadtree_csv"
    if len(order) > len(MAP):  # A ZMAP catalog is as wide, but has a year in its third column.
        return "csep_ascii" if (np.abs(table.sample(columns[2])) <= 360).any() else None
    if not order or (table.shape.headers and not are_labels(table.shape.headers)):
        return None
    flags = table.sample(columns[-1])
    is_mask = order != MAP or np.isin(flags, (0, 1)).sum() > len(flags) / 2
    return "map" if is_mask and np.isfinite(table.sample(columns[0])).any() else None


def read(upload: ForecastUpload) -> Forecast:
    table, faults = upload.table, Faults()
    layout = columns_of(table)
    is_plain = layout.by_place and list(layout.roles) in (list(CSEP), list(CSEP[:9]))
    if is_plain and not table.named and (tidy := read_cells(table)):
        try:
            return assemble(_by_cell(*tidy, upload), upload, Faults())
        except InputError:
            if tidy[2].size > TOO_MANY_ROWS:  # for the table, which would name the very line
                raise
    wide = {f"rate of magnitude {edge:g}": column for edge, column in layout.bins.items()}
    if len(wide) < len(layout.bins):
        raise InputError("two columns are for the same magnitude", table.shape.header_line)
    numeric = dict(layout.roles)
    tile = {"tile": numeric.pop("tile")} if "tile" in numeric else {}

    def check(rows: int) -> None:
        upload.source.limits.check_bins(rows * max(len(wide), 1))

    watch = watch_repeats(*layout.roles.keys() - {"rate", "flag"})
    found = table.read(numeric | wide, tile, faults, check, watch=watch)
    if wide:
        found.numbers["rate"] = rates = np.empty((len(found.places), len(wide)))
        for index, name in enumerate(wide):
            rates[:, index] = found.numbers.pop(name)
        edges = magnitude_edges(list(layout.bins))
        # In floatCSEP's layouts, a header is known to be the lower edge.
        found.numbers["magnitude" if CENTRE[0] in numeric else "mag_min"] = edges
    return assemble(rows_of(found, upload, faults, layout.by_place), upload, faults)


def _by_cell(
    cells: Floats, magnitudes: Floats, rates: Floats, flags: Bools | None, upload: ForecastUpload
) -> Rows:
    (count, bins), columns = rates.shape, dict(zip(CSEP, cells, strict=False))
    lows = ordered_bins(magnitudes[0], magnitudes[1], Places(1 + np.arange(bins)))
    found = Columns(
        Places(1 + bins * np.arange(count)), columns | {"mag_min": lows, "rate": rates}, {}
    )
    return replace(rows_of(found, upload, Faults(), by_place=True), flags=flags)


def rows_of(found: Columns, upload: ForecastUpload, faults: Faults, by_place: bool) -> Rows:
    """Where `rate` has a column for each magnitude, the magnitudes are those of its columns."""
    columns, rates = found.numbers, found.numbers["rate"]
    bounds = _bounds(found, upload, faults, by_place)
    if "mag_min" in columns:
        magnitudes = columns["mag_min"]
    elif "magnitude" in columns:
        faults.add(~np.isfinite(columns["magnitude"]), found.places, "the magnitude is missing")
        faults.check()
        magnitudes = lower_edges(columns["magnitude"], upload)
    else:
        magnitudes, rates = np.array([stated_magnitude(upload)]), rates[:, None]
    return Rows(
        found.places,
        bounds,
        magnitudes,
        rates,
        flags=columns.get("flag"),
        depths=np.stack([columns[name] for name in DEPTHS]) if DEPTHS[0] in columns else None,
        upper_magnitudes=columns.get("mag_max") if "mag_min" in columns else None,
    )


def _bounds(found: Columns, upload: ForecastUpload, faults: Faults, by_place: bool) -> Floats:
    source, options, has_centres = upload.source, upload.options, CENTRE[0] in found.numbers
    if not by_place:
        upload.ignores("a file that names its coordinates", "latitude_first")
    if not has_centres:
        upload.ignores("a file that gives the cells' edges", "cell_size", "corners")
    if "tile" in found.texts:
        return from_quadkeys(found.texts["tile"].to_list(), found.places, faults)
    both = np.stack([found.numbers.pop(name) for name in (CENTRE if has_centres else BOUNDS)])
    first, second = np.split(both, 2)
    if by_place and latitude_is_first(first, second, options.latitude_first, source):
        both = np.concatenate((second, first))
    return from_points(both[0], both[1], upload, found.places, faults) if has_centres else both


def _named(layout: str) -> Format[ForecastOptions, Forecast]:
    def detect(upload: ForecastUpload) -> bool:
        return upload.found_table is not None and layout_of(upload.table) == layout

    return Format(layout, detect, read, ("columns", "latitude_first", "cell_size", "corners"))


FORMATS = [_named(layout) for layout in ("gridded_csv", "quadtree_csv", "csep_ascii", "map")]
