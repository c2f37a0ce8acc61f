"""What a column's header or unit says of its values: metres, a hemisphere, a time zone."""

import re
from zoneinfo import available_timezones

from quakescore.errors import InputError
from quakescore.formats.tables.table import Table
from quakescore.formats.tables.times import ZONES
from quakescore.support.arrays import Floats
from quakescore.support.wording import quoted

METRES = re.compile(r"(^|[\s_/(\[]|depth)(m|met(er|re)s?)[\s)\]]*$", re.I)
NEGATIVE = {"longitude": r"\b(w|west)\b", "latitude": r"\b(s|south)\b"}
POSITIVE = {"longitude": r"\b(e|east)\b", "latitude": r"\b(n|north)\b"}
OFFSET = re.compile(r"(?:utc|gmt|[(\[]) *([+-]) *([01]?\d)(?::?([0-5]\d)|\.(\d\d?))? *[)\]]?$")
# The words that a header can have and still mean UTC.
PLAIN = re.compile(
    r"utc?|gmt|z|in|of|and|the|iso|hours?|hr|ho|epoch|unix|(milli)?sec(ond)?s?|string|origin|event|"
    r"decimal|year|yr|t|(origin|event|date|utc|dec|decimal)*(time|date|year)(stamp|string|utc)?|[ymdhs]+"
)


def labels(table: Table, column: int) -> list[str]:
    """A column's header and unit."""
    return [row[column] for row in (table.shape.headers, table.shape.units) if column < len(row)]


def in_cells(table: Table, column: int) -> bool:
    """Whether depths have their own unit, as in 12 km. Those are read as km."""
    return any(re.search(r"[\d.]\s*k?m$", text.lower()) for text in table.texts(column))


def in_km(depth: Floats, table: Table, column: int) -> Floats:
    if in_cells(table, column) or not any(map(METRES.search, labels(table, column))):
        return depth
    table.source.warn("Depths are in metres, and were changed to km.")
    return depth / 1000


def signed(values: Floats, role: str, table: Table, column: int) -> Floats:
    """Negative where a longitude is headed west, or a latitude south."""
    label = " ".join(labels(table, column)).lower().replace("_", " ")
    if not re.search(NEGATIVE[role], label) or re.search(POSITIVE[role], label):
        return values
    if (values < 0).any():
        table.source.warn(f"The {role}s have signs, so the hemisphere in their header is ignored.")
        return values
    table.source.warn(f"The {role}s are made negative, as their header says.")
    return -values


def time_zone(table: Table, columns: list[int]) -> str | None:
    """The zone that the headers of the times state. One that is not understood is refused."""
    for label in (text for column in columns for text in labels(table, column)):
        if found := OFFSET.search(label.lower().strip()):
            minutes = int(found[3] or 0) + round(60 * float(f"0.{found[4] or 0}"))
            return f"{found[1]}{found[2]}:{minutes:02d}"
        if (named := re.search(r"\w+/[\w/]+", label)) and named[0] in available_timezones():
            return named[0]
        words = re.findall("[a-z]+", label.lower())
        if zones := [ZONES[word] for word in words if ZONES.get(word)]:
            return f"{zones[0]:+d}"
        # Only a qualifier can name a zone: a header of one word is just the column's name.
        qualified = len(words) > 1 and not {"utc", "gmt"} & set(words)
        if "local" in label.lower() or (qualified and not all(map(PLAIN.fullmatch, words))):
            raise InputError(
                f"the column {quoted(label)} may not be in UTC; set time_zone, to UTC if it is",
                table.shape.header_line,
            )
    return None
