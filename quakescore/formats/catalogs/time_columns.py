"""Choosing among a table's several columns of times."""

import copy
import re

import numpy as np
import polars as pl

from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.tables.headers import candidates, is_role, plain, says_utc
from quakescore.formats.tables.table import Table
from quakescore.formats.tables.times import Clock
from quakescore.support.arrays import Times
from quakescore.support.wording import quoted


def is_clock(table: Table, column: int) -> bool:
    """Whether a column holds only the time of day."""
    return any(re.match(r"\d\d?:\d", text) for text in table.texts(column)[:1])


def one_time(table: Table, headers: list[str], time_zone: str | None) -> list[str]:
    """The headers, blank where a column only says again what another does."""
    if "time" in table.named:
        return headers
    headers = _in_one_zone(table, headers, time_zone in (None, "UTC"))
    times = sorted(candidates(headers, "time"), key=lambda i: -len("".join(table.texts(i))))
    again = [i for i in times[1:] if _agree(table, times[0], i)]
    return ["" if i in again else header for i, header in enumerate(headers)]


def _in_one_zone(table: Table, headers: list[str], utc: bool) -> list[str]:
    """Of local and UTC columns, the latter, unless the user has given the zone of the former."""
    dates, times = (
        [i for i, header in enumerate(headers) if is_role(plain(header), role)]
        for role in ("date", "time")
    )
    others = set()
    for columns in (dates, times):
        if len({says_utc(headers[i]) for i in columns}) == 2:
            others |= {i for i in columns if says_utc(headers[i]) != utc}
    kept = [i for i in (*dates, *times) if i not in others]
    mixed = len({says_utc(headers[i]) for i in kept}) == 2
    if others and mixed and all(is_clock(table, i) for i in kept if i in times):
        raise InputError(
            f"of the columns {' and '.join(quoted(headers[i]) for i in kept)}, only one is in UTC; "
            "name a date and a time of one zone with the option columns, and set time_zone",
            table.shape.header_line,
        )
    return ["" if i in others else header for i, header in enumerate(headers)]


def _agree(table: Table, fullest: int, other: int) -> bool:
    pairs = list(zip(table.texts(fullest), table.texts(other), strict=False))
    if is_clock(table, other):
        return all(part in whole for whole, part in pairs)
    try:
        first, second = (_times(table, texts) for texts in zip(*pairs, strict=True))
    except (InputError, ValueError):
        return False
    return bool((np.abs(first - second) < np.timedelta64(1, "s")).all())


def _times(table: Table, texts: tuple[str, ...]) -> Times:
    unheard = copy.copy(table.source)
    unheard.warnings = []
    return Clock(unheard, Places.counted(len(texts), "row"), Faults()).from_text(pl.Series(texts))
