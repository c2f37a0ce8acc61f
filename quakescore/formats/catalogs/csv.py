"""ComCat CSV, and any other table whose headers are known or named by the user."""

import re

import numpy as np
import polars as pl

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.assembly import Records, assemble, watch_waste
from quakescore.formats.catalogs.columns import PARTS, repaired, roles_of
from quakescore.formats.catalogs.magnitudes import one_of
from quakescore.formats.faults import Faults
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.tables import units
from quakescore.formats.tables.detection import is_number
from quakescore.formats.tables.headers import plain
from quakescore.formats.tables.numbers import HEMISPHERES
from quakescore.formats.tables.table import Columns, Table
from quakescore.formats.tables.times import Clock
from quakescore.support.arrays import Floats, Times
from quakescore.support.wording import count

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
    numeric = {role: column for role, column in roles.items() if role.split()[0] in NUMERIC}
    textual = {role: column for role, column in roles.items() if role not in numeric}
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
    magnitudes = {
        i: found.numbers[role] for role, i in roles.items() if role.startswith("magnitude")
    }

    if "catalog_id" in found.texts and found.texts["catalog_id"].drop_nulls().n_unique() > 1:
        raise SeveralCatalogsError(
            "the file holds several catalogs; simulated catalogs are a forecast"
        )
    depth = found.numbers.get("depth")
    if depth is not None and upload.options.depth_unit is None:
        depth = units.in_km(depth, table, roles["depth"])
    records = Records(
        found.places,
        _times(found, table, roles, upload, faults),
        _place("longitude", found, table, roles),
        _place("latitude", found, table, roles),
        one_of(magnitudes, table) if len(magnitudes) > 1 else found.numbers["magnitude"],
        depth,
        id=found.texts.get("id"),
        type=found.texts.get("type"),
        status=found.texts.get("status"),
        updated=found.texts.get("updated"),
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


def _times(
    found: Columns, table: Table, roles: dict[str, int], upload: CatalogUpload, faults: Faults
) -> Times:
    headed = [roles[role] for role in ("time", "date", "hour") if role in roles]
    zone = upload.options.time_zone or units.time_zone(table, headed)
    clock = Clock(upload.source, found.places, faults, upload.options.date_order, zone)
    texts = [found.texts[role] for role in ("date", "time") if role in found.texts]
    if "hour" in roles and roles["hour"] == roles.get("minute"):
        found.numbers["hour"], found.numbers["minute"] = np.divmod(found.numbers["hour"], 100)
    for part in PARTS[3:]:
        if part in found.numbers and (blank := np.isnan(found.numbers[part])).any():
            upload.source.warn(
                f"The {part} is blank for {count(int(blank.sum()), 'event')}, and read as 0."
            )
            found.numbers[part] = np.where(blank, 0, found.numbers[part])
    if "decimals" in roles and texts:
        whole = texts[-1].str.contains(r"\d:\s?\d+:\s?\d+$") & found.texts["decimals"].is_not_null()
        texts[-1] = (texts[-1] + "." + found.texts["decimals"]).zip_with(whole, texts[-1])
    parts = [found.numbers.get(part) for part in PARTS]
    if "date" in roles and "time" in roles and texts[1].str.contains(r"\d[-/]\d+[-/]\d").any():
        texts = texts[1:]  # the time has its own date
    suffixes = [found.texts[role].fill_null("") for role in ("half_day", "zone") if role in roles]
    if parts[0] is not None:
        faults.add(parts[0] < 100, found.places, "the year has two digits; write it in full")
    if texts or suffixes:
        times = clock.from_text(_joined(found, texts, "date" in roles, suffixes))
    else:
        zero = np.zeros(len(found.places))
        times = clock.from_parts(*(zero if part is None else part for part in parts))
    if len(times) > 3 and (times == times.astype("datetime64[D]")).all():
        upload.source.warn("No event has a time of day: all are read as midnight.")
    return times


def _joined(
    found: Columns, texts: list[pl.Series], dated: bool, suffixes: list[pl.Series]
) -> pl.Series:
    """The date, the time of day and what follows them, as one text."""

    def spelled(names: tuple[str, ...], between: str) -> pl.Series:
        columns = (found.numbers.get(name, np.zeros(len(found.places))) for name in names)
        first, *rest = (pl.Series(each).cast(pl.String).str.strip_suffix(".0") for each in columns)
        return first + between + rest[0] + between + rest[1]

    if "hour" in found.numbers and (dated or not texts):
        texts = [*texts, spelled(PARTS[3:], ":")]
    if "year" in found.numbers:
        texts = [spelled(PARTS[:3], "-"), *texts]
    whole = texts[0]
    for more in (*texts[1:], *suffixes):
        whole = whole + " " + more.fill_null("")
    return whole


def _starts_with(upload: CatalogUpload, *headers: str) -> bool:
    own = upload.table.shape.headers[: len(headers)] if detect(upload) else []
    return tuple(map(plain, own)) == headers


FORMAT = Format("csv", detect, read)
# These are tables like any other, under names of their own.
FDSN_TEXT = Format(
    "fdsn_text", lambda upload: _starts_with(upload, "eventid", "time", "latitude"), read
)
SCEDC = Format("scedc", lambda upload: _starts_with(upload, "date", "hhmmssss", "et"), read)
