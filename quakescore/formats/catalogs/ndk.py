"""The Global CMT project's NDK: five lines to an event, the first with its hypocentre."""

import math
import re

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import TAKES, Listed, Listing
from quakescore.formats.format import CatalogUpload, Format

HYPOCENTRE = re.compile(r".{0,5}?(\d{4}/\d\d/\d\d +[\d:.]+)" + r" *(-?\d+\.\d+)" * 3)


def detect(upload: CatalogUpload) -> bool:
    return re.search(r"^CENTROID:", upload.source.head[:2000], re.M) is not None


def read(upload: CatalogUpload) -> Catalog:
    listing, lines = Listing(upload), []
    for number, line in upload.source.lines():
        if line.strip():
            lines.append((number, line[:200]))
        if len(lines) == 5:
            listing.add(lines[0][0], _event(lines))
            lines = []
    if lines:
        raise InputError(f"the last event has {len(lines)} of its 5 lines", lines[0][0])
    return listing.catalog()


def _event(lines: list[tuple[int, str]]) -> Listed:
    (number, first), (_, second), (_, third), (_, fourth), (last_number, fifth) = lines
    found = HYPOCENTRE.match(first)
    if not found or not third.startswith("CENTROID"):
        raise InputError("this is not the first of an event's five lines", number)
    try:
        log_moment = math.log10(float(fifth[49:56])) + int(fourth[:2]) - 7  # from dyne cm to N m
    except ValueError:
        raise InputError("the scalar moment or its exponent is not a number", last_number) from None
    time, latitude, longitude, depth = found.groups()
    return Listed(time, longitude, latitude, depth, 2 / 3 * (log_moment - 9.1), second.split()[0])


FORMAT = Format("ndk", detect, read, TAKES)
