"""pyCSEP's JSON: rows of id, milliseconds since 1970, latitude, longitude, depth and magnitude."""

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import TAKES, Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.json_stream import JsonStream, is_json


def read(upload: CatalogUpload) -> Catalog:
    stream, listing = JsonStream(upload.source), Listing(upload, "event")
    for number, row in enumerate(stream.items("catalog"), 1):
        if isinstance(row, list) and len(row) == 6:
            name, time, latitude, longitude, depth, magnitude = row
            listing.add(number, Listed(time, longitude, latitude, depth, magnitude, name))
        else:
            listing.refuse(number, "it is not [id, time, latitude, longitude, depth, magnitude]")
    if not stream.has_list:
        raise InputError('the JSON has no list "catalog"')
    return listing.catalog()


FORMAT = Format("pycsep_json", lambda upload: is_json(upload.source, "catalog"), read, TAKES)
