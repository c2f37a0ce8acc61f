"""ComCat CSV, and any other table whose headers are known or named by the user."""

import re
from dataclasses import replace

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.assembly import Records, assemble, watch_waste
from quakescore.formats.catalogs.columns import repaired, roles_of
from quakescore.formats.catalogs.magnitudes import one_of
from quakescore.formats.faults import Faults
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.tables import units
from quakescore.formats.tables.detection import is_number
from quakescore.formats.tables.event_times import PARTS, event_times
from quakescore.formats.tables.headers import plain
from quakescore.formats.tables.numbers import HEMISPHERES
from quakescore.formats.tables.table import Columns, Table
from quakescore.support.arrays import Floats

NUMERIC = ("longitude", "latitude", "depth", "magnitude", *PARTS)
FREE_TEXT = re.compile(
    r"place|\w*(location|region)(name)?|comments?|remarks?|description|notes?|yer"
)


class SeveralCatalogsError(InputError):
    pass


def detect(upload: CatalogUpload) -> bool:
    table = upload.found_table
    if table is None or table.has("lon_min") or table.has("tile") or table.has("rate"):
        return False
    return bool(table.shape.headers or upload.options.columns)


def read(upload: CatalogUpload) -> Catalog:
    table, faults = repaired(upload.table), Faults()
    roles = roles_of(table, upload)
    numeric, textual = by_type(roles)
    check, guards = upload.source.limits.check_events, _guards(table)
    open_ended = guards is not None
    found = table.read(
        numeric,
        textual,
        faults,
        check,
        open_ended=open_ended,
        guards=guards or (),
        watch=watch_waste(),
    )
    return as_catalog(found, table, roles, upload, faults)


def by_type(roles: dict[str, int]) -> tuple[dict[str, int], dict[str, int]]:
    """The columns of numbers, and those of text."""
    numeric = {role: column for role, column in roles.items() if role.split()[0] in NUMERIC}
    return numeric, {role: column for role, column in roles.items() if role not in numeric}


def as_catalog(
    found: Columns,
    table: Table,
    roles: dict[str, int],
    upload: CatalogUpload,
    faults: Faults,
    may_lack_origin: bool = False,
) -> Catalog:
    magnitudes = {
        i: found.numbers[role] for role, i in roles.items() if role.split()[0] == "magnitude"
    }

    if "catalog_id" in found.texts and found.texts["catalog_id"].drop_nulls().n_unique() > 1:
        raise SeveralCatalogsError(
            "the file holds several catalogs; simulated catalogs are a forecast"
        )
    depth = found.numbers.get("depth")
    if depth is not None and units.in_cells(table, roles["depth"]):
        upload.ignores("depths that state their unit", "depth_unit")
        upload = replace(upload, options=upload.options.model_copy(update={"depth_unit": "km"}))
    elif depth is not None and upload.options.depth_unit is None:
        depth = units.in_km(depth, table, roles["depth"])
    times = event_times(found, table, roles, upload, faults)
    if len(times) > 3 and (times == times.astype("datetime64[D]")).all():
        upload.source.warn("No event has a time of day: all are read as midnight.")
    records = Records(
        found.places,
        times,
        _place("longitude", found, table, roles),
        _place("latitude", found, table, roles),
        one_of(magnitudes, table) if len(magnitudes) > 1 else found.numbers["magnitude"],
        depth,
        id=found.texts.get("id"),
        type=found.texts.get("type"),
        status=found.texts.get("status"),
        updated=found.texts.get("updated"),
        magnitude_type=found.texts.get("magnitude_type"),
        may_lack_origin=may_lack_origin,
    )
    return assemble(records, upload, faults)


def _guards(table: Table) -> list[int] | None:
    """None unless rows may have more fields than the header; then the columns of words.

    A last column of free text may hold separators, and the ISC adds further magnitudes.
    """
    shape, names = table.shape, list(map(plain, table.shape.headers))
    if names[-3:] == ["author", "type", "mag"]:
        return [len(names) - 3]
    if not names or not FREE_TEXT.fullmatch(names[-1]):
        return None
    rows = [row for row in shape.rows if len(row) >= len(names)]
    words = [i for i in range(len(names) - 1) if not any(is_number(row[i]) for row in rows[:1])]
    return [] if shape.separator == " " else [*words, len(names) - 1]


def _place(role: str, found: Columns, table: Table, roles: dict[str, int]) -> Floats:
    values = units.signed(found.numbers[role], role, table, roles[role])
    if (side := found.texts.get(f"{role}_side")) is None:
        return values
    negative = side.str.to_lowercase().eq_missing(HEMISPHERES[role][1]).to_numpy()
    return np.where(negative, -np.abs(values), values)


def _starts_with(upload: CatalogUpload, *headers: str) -> bool:
    own = upload.table.shape.headers[: len(headers)] if detect(upload) else []
    return tuple(map(plain, own)) == headers


TAKES = ("columns", "date_order", "time_zone")
FORMAT = Format("csv", detect, read, TAKES)
# These are tables like any other, under names of their own.
FDSN_TEXT = Format(
    "fdsn_text", lambda upload: _starts_with(upload, "eventid", "time", "latitude"), read, TAKES
)
SCEDC = Format("scedc", lambda upload: _starts_with(upload, "date", "hhmmssss", "et"), read, TAKES)
