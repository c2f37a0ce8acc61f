"""From the records of any catalog format to a catalog."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from quakescore.data.catalog import RANGES, Catalog
from quakescore.data.event_types import is_earthquake, is_known, listed
from quakescore.data.window import short, utc
from quakescore.formats.catalogs.magnitudes import is_placeholder
from quakescore.formats.discarded_records import NO_EVENTS, DiscardedRecords
from quakescore.formats.faults import Faults, Places
from quakescore.formats.format import CatalogUpload
from quakescore.formats.tables.numbers import MISSING
from quakescore.formats.tables.table import Columns
from quakescore.support.arrays import Bools, Floats, Texts, Times
from quakescore.support.wording import count, printable, quoted

MAX_TEXT = 500
NO_DEPTH = (-99, -99.9, -999, -999.9, -9999)


@dataclass(frozen=True)
class Records:
    places: Places
    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    depth: Floats | None = None
    id: pl.Series | None = None
    type: pl.Series | None = None
    status: pl.Series | None = None
    updated: pl.Series | None = None
    magnitude_type: pl.Series | None = None
    # Some formats list events that were never located; in a table, that is a fault.
    may_lack_origin: bool = False


def watch_waste() -> Callable[[Columns], None]:
    """What to call with each block of records."""
    limit, read = DiscardedRecords(NO_EVENTS), 0

    def add(block: Columns) -> None:
        nonlocal read
        size = len(block.places)
        ids, types, status = (_text(block.texts.get(k), size) for k in ("id", "type", "status"))
        magnitudes = [v for role, v in block.numbers.items() if role.startswith("magnitude")]
        useful = np.any([~(np.isnan(v) | is_placeholder(v)) for v in magnitudes], axis=0)
        useful &= ~_is_deleted(types, status) & ~np.isnan(block.numbers["longitude"])
        useful &= ~np.isnan(block.numbers["latitude"])
        if "time" in block.texts:
            useful &= block.texts["time"].fill_null("").ne("").to_numpy()
        own = np.where((ids == "").to_numpy(), np.arange(read, read := read + size), -1)
        limit.add(size, pl.DataFrame({"id": ids, "row": own}).filter(useful))

    return add


def _is_deleted(types: pl.Series, status: pl.Series) -> Bools:
    gone = types.str.to_lowercase().str.replace("_", " ") == "not existing"
    return (gone | status.str.to_lowercase().is_in(["deleted", "rejected"])).to_numpy()


def assemble(records: Records, upload: CatalogUpload, faults: Faults) -> Catalog:
    source, size = upload.source, len(records.places)
    source.limits.check_events(size)
    ids, types, status = (_text(each, size) for each in (records.id, records.type, records.status))
    kept = np.ones(size, bool)

    def skip(reason: str, events: Bools) -> None:
        if (skipped := kept & events).any():
            source.skipped[reason] += int(skipped.sum())
            kept[skipped] = False
            first = records.places.name(int(skipped.argmax()))
            number = count(int(skipped.sum()), "event")
            source.warn(f"Skipped {number} ({reason.replace('_', ' ')}), the first at {first}.")

    skip("deleted", _is_deleted(types, status))
    lacks = {
        "time": np.isnat(records.time),
        "longitude": np.isnan(records.longitude),
        "latitude": np.isnan(records.latitude),
    }
    if records.may_lack_origin:
        skip("without_origin", np.logical_or.reduce(list(lacks.values())))
    skip("without_magnitude", np.isnan(records.magnitude) | is_placeholder(records.magnitude))
    if not records.may_lack_origin and not faults.total:  # what could not be read has had its fault
        for name, missing in lacks.items():
            faults.add(kept & missing, records.places, f"the {name} is missing")
    records = replace(records, depth=_depths(records.depth, upload))
    _check_ranges(records, kept, faults)
    faults.check()
    skip("repeated_id", _repeats(ids, kept, records, upload))

    with records.places[kept].named():
        catalog = Catalog(
            records.time[kept],
            records.longitude[kept],
            records.latitude[kept],
            records.magnitude[kept],
            depth=None if records.depth is None else records.depth[kept],
            id=_array(ids, kept),
            type=_array(types, kept),
            name=printable(upload.options.name or "") or source.stem or "catalog",
            sha256=source.sha256,
            unused_columns=source.unused_columns,
            complete_until=upload.options.complete_until,
        )
    source.warnings += type_warnings(catalog) + _identical(catalog)
    if records.magnitude_type is not None:
        scales = _text(records.magnitude_type, size).filter(kept).str.head(20)
        source.magnitude_types.update(dict(scales.filter(scales != "").value_counts().iter_rows()))
    if records.depth is None and source.unused_columns:
        unused = ", ".join(map(quoted, source.unused_columns[:30]))
        source.warn(
            f"No column is known to be the depth. If one of {unused} is, name it in columns."
        )
    if records.depth is not None and len(catalog) > 9 and (catalog.depth < 0).mean() > 0.9:
        source.warn("Nearly all depths are negative. Depths count downward, so check their sign.")
    return catalog


def type_warnings(catalog: Catalog) -> list[str]:
    kinds, found = Counter(catalog.type.tolist()), []
    if others := {kind: n for kind, n in kinds.items() if not is_earthquake(kind)}:
        found.append(f"These are no earthquakes, and will not be tested: {listed(others)}.")
    if unknown := {kind: n for kind, n in kinds.items() if not is_known(kind)}:
        found.append(f"These types are not known, and count as earthquakes: {listed(unknown)}.")
    return found


def _identical(catalog: Catalog) -> list[str]:
    """Such events are neighbours, as a catalog is sorted by all of these."""
    again = catalog.id[1:] == ""
    for column in (catalog.time, catalog.longitude, catalog.latitude, catalog.magnitude):
        again &= column[1:] == column[:-1]
    if not again.any():
        return []
    return [
        f"{count(int(again.sum()), 'row')} without an id: identical to another in time, place and "
        f"magnitude, the first at {short(utc(catalog.time[again.argmax()]))}. Each counts as an "
        "event; remove the repeated rows if they are copies."
    ]


def _depths(depth: Floats | None, upload: CatalogUpload) -> Floats | None:
    """In km. One wild value is a fault in its row, and no sign of metres."""
    if depth is None:
        return None
    if (missing := np.isin(depth, NO_DEPTH)).any():
        upload.source.warn(f"A depth of {depth[missing][0]:g} is read as unknown.")
        depth = np.where(missing, np.nan, depth)
    unit, known = upload.options.depth_unit, depth[~np.isnan(depth)]
    if unit is None and (known > RANGES["depth"][1]).sum() > max(len(known) / 4, 1):
        upload.source.warn("Depths are too large for km, and are read as metres.")
        unit = "m"
    return depth / 1000 if unit == "m" else depth


def _text(column: pl.Series | None, size: int) -> pl.Series:
    if column is None:
        return pl.Series([""], dtype=pl.String).new_from_index(0, size)
    text = column.fill_null("").str.replace_all(r"\p{Cc}+", " ").str.strip_chars()
    text = text.str.replace(r"^'([=+\-@])", "$1")  # as written to keep a formula from running
    return text.set(text.str.to_lowercase().is_in(MISSING), "").str.head(MAX_TEXT)


def _array(column: pl.Series, kept: Bools) -> Texts:
    return np.array(column.filter(pl.Series(kept)).to_list(), np.dtypes.StringDType())


def _check_ranges(records: Records, kept: Bools, faults: Faults) -> None:
    for name, (low, high) in RANGES.items():
        if (values := getattr(records, name)) is None:
            continue
        hint = {
            "depth": " km; if it is in metres, set depth_unit to m",
            "latitude": "; is it a longitude?",
        }.get(name, "")

        def detail(row: int) -> str:
            return f"the {name} {values[row]:g} is not from {low:g} to {high:g}{hint}"  # noqa: B023

        faults.add(kept & ((values < low) | (values > high)), records.places, detail)


def _repeats(ids: pl.Series, kept: Bools, records: Records, upload: CatalogUpload) -> Bools:
    """All but one of the events that share an id: the last updated, or else the first."""
    rows = np.flatnonzero(kept & (ids != "").to_numpy())
    repeated = np.zeros(len(kept), bool)
    if ids.gather(rows).n_unique() == len(rows):
        return repeated
    updated = _text(records.updated, len(kept))
    frame = pl.DataFrame({"id": ids, "updated": updated, "time": records.time}).with_row_index()
    frame = frame[rows].sort("updated", descending=True, maintain_order=True)
    apart = (pl.col("time") - pl.col("time").first().over("id")).abs() > pl.duration(minutes=5)
    later = frame.with_columns(apart=apart).filter(~pl.col("id").is_first_distinct())
    repeated[later["index"].to_numpy()] = True
    warning = f"The id {quoted(later['id'][0])} is repeated; each id is kept once."
    if later["apart"].any():
        warning += (
            " Events far apart in time share an id: if they are different events, read the file "
            "without its ids (columns: id=none)."
        )
    upload.source.warn(warning)
    return repeated
