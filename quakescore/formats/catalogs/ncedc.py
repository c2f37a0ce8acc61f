"""The readable listing of ANSS and the NCEDC: fixed widths, perhaps inside an HTML page."""

import re

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import TAKES, Listed, Listing
from quakescore.formats.format import CatalogUpload, Format

HEADER = re.compile(
    r"Date +Time +Lat +(Lon) +(Depth) +(Mag) +Magt\b.*?(SRC)?(?: +Event ID)? *$", re.M | re.I
)
ROW = re.compile(
    r" *(\d{4}/\d\d/\d\d +[\d:]+(?:\.\d*)?) +(-?\d+\.\d+)(?: +|(?=-))(-?\d+\.\d+)(?![^ -])"
)
DECIMAL = re.compile(r" *(-?\d+\.\d+)")


def read(upload: CatalogUpload) -> Catalog:
    listing, header = Listing(upload), None
    for number, marked_up in upload.source.lines():
        line = re.sub(r"<[^<>]*>", "", marked_up[:1000]).expandtabs()
        if found := HEADER.search(line):
            header = found
        elif header and (row := ROW.match(line)):
            if event := _event(line, row, header):
                listing.add(number, event)
            else:
                listing.refuse(number, "the depth or the magnitude is not a number")
        elif header and re.search(r"\d[/:]\d+[/:]\d|^\s*\d", line):
            listing.refuse(number, "the row does not start with a date, a time and a place")
    if header is None:
        raise InputError("the header Date Time Lat Lon Depth Mag Magt is missing")
    return listing.catalog()


def _event(line: str, row: re.Match[str], header: re.Match[str]) -> Listed | None:
    shift = row.end() - header.end(1)  # numbers end where their headers do
    first = DECIMAL.match(line, row.end())
    second = first and DECIMAL.match(line, first.end())
    depth, magnitude = first and first[1], second and second[1]
    if first and not second and 2 * (first.end() - shift) > header.end(2) + header.end(3):
        depth, magnitude = None, first[1]
    end = (second or first or row).end()
    if not second and line[end : header.end(3) + shift].strip():
        return None
    if magnitude == "0.00" and line[end:].split()[:1] == ["Unk"]:
        magnitude = None
    last = line[header.end(4) + shift :].split()[-1:] if header[4] else []
    name = last[0] if last and re.fullmatch(r"\w*\d{3}\w*", last[0]) else None
    return Listed(row[1], row[3], row[2], depth, magnitude, name)


FORMAT = Format(
    "ncedc", lambda upload: HEADER.search(upload.source.head[:20_000]) is not None, read, TAKES
)
