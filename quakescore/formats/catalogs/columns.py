"""Which column of a catalog's table holds what."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from quakescore.formats.catalogs.time_columns import is_clock, one_time
from quakescore.formats.format import CatalogUpload
from quakescore.formats.options import CatalogColumn
from quakescore.formats.tables.event_times import PARTS
from quakescore.formats.tables.headers import candidates, is_role, plain
from quakescore.formats.tables.numbers import HEMISPHERES
from quakescore.formats.tables.table import Table

UNNAMED = ("hour_minute", "decimals", "magnitude_type")  # known only by their headers
OTHER_MAGNITUDE = "magnitude "
EVENT_TYPES = {"earthquake", "eq", "quarry blast", "qb", "explosion", "nuke"}
MAGNITUDE_TYPE = re.compile(r"m[lbswdcj]\w{0,3}")
ZONE = re.compile(r"[a-z]{1,3}[tc]|z|[a-z]+/[\w/]+|(utc|gmt)?[+-]\d\d?(:?\d\d)?(?<!-\d{3})")


def roles_of(table: Table, upload: CatalogUpload) -> dict[str, int]:
    named, given = table.named, table.given()
    rest = [r for r in (*get_args(CatalogColumn), "catalog_id", *UNNAMED) if r not in named]
    others = _without_magnitude_types(_spelled_out(table.open_headers()))
    others = one_time(table, others, upload.options.time_zone)
    magnitudes = [] if "magnitude" in named else candidates(others, "magnitude")
    others = ["" if i in magnitudes[1:] else name for i, name in enumerate(others)]
    roles = Table(table.source, replace(table.shape, headers=others)).find(*rest)
    roles = _by_values(table, roles, others, rest) | given
    roles |= {f"{OTHER_MAGNITUDE}{column}": column for column in magnitudes[1:]}
    if "hour_minute" in roles:
        roles["hour"] = roles["minute"] = roles.pop("hour_minute")
    if set(PARTS) <= set(roles) and "time" not in roles and "date" not in given:
        roles.pop("date", None)  # which may hold the time as well

    # A time of day beside a year, month and day is of no use alone, and those need no date.
    dated = {"year", "month", "day"} <= set(roles)
    if "date" in roles or ("time" in roles and not (dated and is_clock(table, roles["time"]))):
        unused = PARTS if "time" in roles else PARTS[:3]
        roles = {role: column for role, column in roles.items() if role not in unused}
    elif "year" in roles and not {"month", "day", "hour"} & set(roles):
        roles["time"] = roles.pop("year")  # decimal years
    elif not dated:
        roles.pop("time", None)
    has_time = dated or {"date", "time"} & set(roles)
    lacking = [role for role in ("longitude", "latitude", "magnitude") if role not in roles]
    if not has_time:
        lacking += (
            [part for part in PARTS[:3] if part not in roles] if "year" in roles else ["time"]
        )
    lacking += [a for a, b in pairwise(PARTS[3:]) if b in roles and a not in roles]
    table.require({}, *lacking)
    return roles


def _spelled_out(headers: list[str]) -> list[str]:
    """M and MM are the month after a year and the minute after an hour, and never a magnitude."""
    names = [*map(plain, headers), ""]
    spelled = list(headers)
    for i, name in enumerate(names[1:-1], 1):
        if name in ("m", "mm") and (names[i - 1] in ("h", "hh") or is_role(names[i - 1], "hour")):
            spelled[i - 1 : i + 1] = "hour", "minute"
            spelled[i + 1 : i + 2] = ["second"] if names[i + 1] == "s" else spelled[i + 1 : i + 2]
        elif name in ("m", "mm") and (names[i - 1] in ("y", "yy") or is_role(names[i - 1], "year")):
            spelled[i - 1 : i + 1] = "year", "month"
            spelled[i + 1 : i + 2] = ["day"] if names[i + 1] == "d" else spelled[i + 1 : i + 2]
    return spelled


def _without_magnitude_types(headers: list[str]) -> list[str]:
    """Of several columns that are called type, one before a magnitude is that one's."""
    types, names = candidates(headers, "type"), [*map(plain, headers), ""]
    own = [i for i in types[1:] if is_role(names[i + 1], "magnitude")]
    return ["" if i in own else header for i, header in enumerate(headers)]


def _by_values(
    table: Table, roles: dict[str, int], headers: list[str], open_roles: list[str]
) -> dict[str, int]:
    """Columns that are known by what they hold, whatever their headers."""
    roles = dict(roles)
    for column, header in enumerate(headers):
        values = set(map(str.lower, table.texts(column))) - {""}
        if not values or not header:
            continue
        if column == roles.get("type") and all(map(MAGNITUDE_TYPE.fullmatch, values)):
            roles.setdefault("magnitude_type", roles.pop("type"))
        elif column in roles.values():
            continue
        elif "type" in open_roles and {value.replace("_", " ") for value in values} & EVENT_TYPES:
            roles.setdefault("type", column)
        elif values <= {"am", "pm"}:
            roles["half_day"] = column
        elif plain(header) in ("timezone", "zone", "tz", "utcoffset") and all(
            map(ZONE.fullmatch, values)
        ):
            roles["zone"] = column
        for role, letters in HEMISPHERES.items():
            if values <= set(letters) and roles.get(role) == column - 1:
                roles[f"{role}_side"] = column
    return roles


def repaired(table: Table) -> Table:
    """With a header for a column that its writer left without one."""
    return _with_event_type(_with_clock_column(table))


def _with_clock_column(table: Table) -> Table:
    """Where blanks separate the fields, "2006-05-24 04:20" under one header is two columns."""
    shape = table.shape
    if shape.separator == " " and shape.rows and len(shape.rows[0]) == len(shape.headers) + 1:
        for column in table.find("time", "date").values():
            if is_clock(table, column + 1):
                headers = [*shape.headers[:column], "date", "time", *shape.headers[column + 1 :]]
                return replace(table, shape=replace(shape, headers=headers))
    return table


def _with_event_type(table: Table) -> Table:
    """Some FDSN servers add the event type as a 14th field, and not to the header."""
    shape = table.shape
    if shape.separator == "|" and len(shape.headers) == 13 and {len(r) for r in shape.rows} == {14}:
        return replace(table, shape=replace(shape, headers=[*shape.headers, "EventType"]))
    return table
