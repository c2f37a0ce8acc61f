"""A row per cell and a column per magnitude bin. Cells are boxes, or the tiles of a quadtree."""

import numpy as np
import polars as pl

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import BOUNDS
from quakescore.errors import InputError
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts.assembly import Rows, assemble
from quakescore.formats.forecasts.cells import from_quadkeys
from quakescore.formats.forecasts.csep_ascii import DEPTHS
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables.numbers import read_numbers
from quakescore.formats.tables.table import Table, watch_repeats
from quakescore.support.wording import quoted


def _is_gridded(upload: ForecastUpload) -> bool:
    table = upload.found_table
    return table is not None and table.has("lon_min") and not table.has("mag_min")


def _is_quadtree(upload: ForecastUpload) -> bool:
    table = upload.found_table
    return table is not None and table.has("tile") and not table.has("lon_min")


def read(upload: ForecastUpload) -> Forecast:
    table, faults = upload.table, Faults()
    tile = {} if table.has(*BOUNDS) else table.find("tile")
    numeric = table.find(*(() if tile else BOUNDS), *DEPTHS, "flag")
    if not tile and (lacking := [name for name in BOUNDS if name not in numeric]):
        raise InputError(f"the header has no {', '.join(lacking)}", table.shape.header_line or 1)
    if len(set(DEPTHS) & set(numeric)) == 1:
        raise InputError(
            "the header has only one of depth_min and depth_max", table.shape.header_line
        )
    magnitudes = _magnitude_columns(table, {*numeric.values(), *tile.values()})
    rates = {f"rate of magnitude {edge:g}": column for edge, column in magnitudes.items()}
    if len(rates) < len(magnitudes):
        raise InputError("two columns are for the same magnitude", table.shape.header_line)

    def check(rows: int) -> None:
        upload.source.limits.check_bins(rows * len(rates))

    found = table.read(
        numeric | rates, tile, faults, check, watch=watch_repeats(*BOUNDS, *DEPTHS, "tile")
    )
    columns = found.numbers
    by_bin = np.empty((len(found.places), len(rates)))
    for index, name in enumerate(rates):
        by_bin[:, index] = columns.pop(name)
    rows = Rows(
        found.places,
        from_quadkeys(found.texts["tile"].to_list(), found.places, faults)
        if tile
        else np.stack([columns.pop(name) for name in BOUNDS]),
        magnitude_edges(list(magnitudes)),
        by_bin,
        flags=columns.get("flag"),
        depths=np.stack([columns[name] for name in DEPTHS]) if DEPTHS[0] in columns else None,
    )
    return assemble(rows, upload, faults)


def _magnitude_columns(table: Table, used: set[int]) -> dict[float, int]:
    """The column of each lower edge, in the order of the edges."""
    headers, line = table.shape.headers, table.shape.header_line
    edges = read_numbers(pl.Series(headers, dtype=pl.String).str.strip_chars("mM"))[0]
    found = sorted((float(edge), i) for i, edge in enumerate(edges) if np.isfinite(edge))
    if not found:
        raise InputError("no column is named by the lower edge of a magnitude bin", line)
    if len(dict(found)) < len(found):
        raise InputError("two columns are for the same magnitude", line)
    for column in sorted(set(range(len(headers))) - used - set(dict(found).values())):
        if headers[column][:1].isdigit():  # its rates would be lost
            raise InputError(f"the header {quoted(headers[column])} is not a magnitude", line)
        table.source.warn(f"The column {quoted(headers[column])} is not used.")
    return dict(found)


GRIDDED = Format("gridded_csv", _is_gridded, read)
QUADTREE = Format("quadtree_csv", _is_quadtree, read)
