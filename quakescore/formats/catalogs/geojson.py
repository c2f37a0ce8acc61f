"""GeoJSON, as a table: a row for each feature, and a column for each property."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import polars as pl

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs import csv
from quakescore.formats.catalogs.assembly import Records, assemble, watch_waste
from quakescore.formats.catalogs.columns import roles_of
from quakescore.formats.catalogs.event_by_event import BATCH
from quakescore.formats.faults import Faults, Places
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.json_stream import JsonStream, is_json
from quakescore.formats.tables.detection import SAMPLE, Shape
from quakescore.formats.tables.headers import candidates, is_known
from quakescore.formats.tables.numbers import numbers
from quakescore.formats.tables.table import MAX_COLUMNS, Columns, Table, joined
from quakescore.formats.tables.times import from_epoch
from quakescore.support.wording import printable, quoted

Row = dict[str, Any]
# Columns for what stands outside the properties.
OUTSIDE = {
    "longitude": "geometry 1",
    "latitude": "geometry 2",
    "depth": "geometry 3",
    "id": "feature id",
}


def detect(upload: CatalogUpload) -> bool:
    return is_json(upload.source, "features") or is_json(upload.source, "Feature")


def read(upload: CatalogUpload) -> Catalog:
    faults, rows, watch = Faults(), _rows(upload), watch_waste()
    batches = iter(lambda: list(islice(rows, BATCH)), [])
    if not (first := next(batches, [])):
        none = np.zeros(0)
        records = Records(Places.counted(0, "feature"), from_epoch(none), none, none, none)
        return assemble(records, upload, faults)
    table = _as_table(first, upload)
    roles, names = roles_of(table, upload), table.shape.headers
    (numeric, textual), blocks, done = csv.by_type(roles), [], 0
    table.record_use(roles)
    for batch in chain([first], batches):
        places = Places(done + 1 + np.arange(len(batch)), "feature")
        upload.source.limits.check_events(done := done + len(batch))
        texts = {
            role: pl.Series([_text(row.get(names[column])) for row in batch], dtype=pl.String)
            for role, column in roles.items()
        }
        found = {role: numbers(texts[role], role, places, faults) for role in numeric}
        watch(block := Columns(places, found, {role: texts[role] for role in textual}))
        blocks.append(block)
        if faults.total >= 1000:
            faults.check()
        for late in filter(is_known, set().union(*batch) - {*names, *OUTSIDE.values()}):
            upload.source.warn(f"The property {quoted(late)} is not read: it starts too late.")
    whole = joined(blocks, numeric, textual)
    whole = replace(whole, places=replace(whole.places, noun="feature"))
    if "time" in textual and _in_milliseconds(values := _as_numbers(whole.texts["time"]), names):
        spelled = pl.Series(from_epoch(values.to_numpy(), 1000)).dt.to_string("%FT%T%.fZ")
        whole.texts["time"] = spelled.zip_with(values.is_not_null(), whole.texts["time"])
        roles.pop("zone", None)  # ComCat's is that of the place
    return csv.as_catalog(whole, table, roles, upload, faults, may_lack_origin=True)


def _rows(upload: CatalogUpload) -> Iterator[Row]:
    stream = JsonStream(upload.source)
    for number, item in enumerate(stream.items("features", ("geometry", "properties", "id")), 1):
        if (row := _as_row(item)) is None:
            raise InputError(f"feature {number}: it lacks geometry or properties")
        yield row
    if not stream.has_list:
        if (row := _as_row(stream.others)) is None:
            raise InputError("the GeoJSON has no list of features")
        yield row


def _as_row(item: Any) -> Row | None:
    if not isinstance(item, dict) or "geometry" not in item:
        return None
    if not isinstance(properties := item.get("properties"), dict):
        return None
    place = item["geometry"].get("coordinates") if isinstance(item["geometry"], dict) else None
    position = [*(place if isinstance(place, list) else ()), None, None, None]
    outside = *position[:3], item.get("id")
    return properties | dict(zip(OUTSIDE.values(), outside, strict=True))


def _as_table(rows: list[Row], upload: CatalogUpload) -> Table:
    names = list(dict.fromkeys(chain.from_iterable(rows)))
    names += ["time", "magnitude"] * (len(names) == len(OUTSIDE))  # then all are skipped
    if len(names) > MAX_COLUMNS:
        raise InputError(f"the features have more than {MAX_COLUMNS:,} properties")
    named = {}
    for role, name in OUTSIDE.items():
        # Where a property has the depth, the third coordinate is a height.
        filled = any(row[name] is not None for row in rows)
        has_property = bool(candidates([each for each in names if each != name], role))
        if (filled and role != "depth") or (not has_property and (filled or "itude" in role)):
            named[role] = name
        else:
            names.remove(name)
    sample = [[_text(row.get(name)) or "" for name in names] for row in rows[:SAMPLE]]
    shape = Shape(",", names, 0, 1, sample, [], [])
    return Table(
        upload.source, shape, named | {str(k): v for k, v in upload.options.columns.items()}
    )


def _text(value: object) -> str | None:
    return None if value is None else printable(str(value)[:500])


def _as_numbers(texts: pl.Series) -> pl.Series:
    return texts.cast(pl.Float64, strict=False)


def _in_milliseconds(times: pl.Series, names: list[str]) -> bool:
    """As ComCat's are. Others may give seconds, which as milliseconds would all be in 1970."""
    given = times.drop_nulls()
    return len(given) > 0 and ("updated" in names or not given.is_between(5e8, 1e10).all())


FORMAT = Format("geojson", detect, read, csv.TAKES)
