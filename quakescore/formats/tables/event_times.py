"""The times of a table's events, from one column or from several."""

from typing import Any

import numpy as np
import polars as pl

from quakescore.formats.faults import Faults
from quakescore.formats.format import Upload
from quakescore.formats.tables import units
from quakescore.formats.tables.table import Columns, Table
from quakescore.formats.tables.times import Clock
from quakescore.support.arrays import Times
from quakescore.support.wording import count

PARTS = ("year", "month", "day", "hour", "minute", "second")
# What a frame or a spreadsheet adds to a date alone, and to a time of day alone.
MIDNIGHT = r"[ T]0?0:00(:00(\.0+)?)?(Z|\+00:?00)?$"
NO_DAY = r"^(1899-12-3[01][ T]|0 days )"


def event_times(
    found: Columns, table: Table, roles: dict[str, int], upload: Upload[Any], faults: Faults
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
    if "date" in roles and ("time" in roles or "hour" in roles):
        texts = [
            texts[0].str.replace(MIDNIGHT, ""),
            *(t.str.replace(NO_DAY, "") for t in texts[1:]),
        ]
        if "time" in roles and _has_date(texts[1]):
            texts = texts[1:]
    suffixes = [found.texts[role].fill_null("") for role in ("half_day", "zone") if role in roles]
    if parts[0] is not None:
        faults.add(parts[0] < 100, found.places, "the year has two digits; write it in full")
    if texts or suffixes:
        times = clock.from_text(_joined(found, texts, "date" in roles, suffixes))
    else:
        zero = np.zeros(len(found.places))
        times = clock.from_parts(*(zero if part is None else part for part in parts))

    return times


def _has_date(times: pl.Series) -> bool:
    return bool(times.str.contains(r"\d[-/]\d+[-/]\d|\d{4}[ ,T-]+\d\d?:").any())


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
