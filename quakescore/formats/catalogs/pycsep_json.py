"""pyCSEP's JSON: rows of id, milliseconds since 1970, latitude, longitude, depth and magnitude."""

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.xml_and_json import is_json, load_json


def read(upload: CatalogUpload) -> Catalog:
    document, listing = load_json(upload.source), Listing(upload, "event")
    rows = document.get("catalog") if isinstance(document, dict) else None
    if not isinstance(rows, list):
        raise InputError('the JSON has no list "catalog"')
    for number, row in enumerate(rows, 1):
        if isinstance(row, list) and len(row) == 6:
            name, time, latitude, longitude, depth, magnitude = row
            listing.add(number, Listed(time, longitude, latitude, depth, magnitude, name))
        else:
            listing.refuse(number, "it is not [id, time, latitude, longitude, depth, magnitude]")
    return listing.catalog()


FORMAT = Format("pycsep_json", lambda upload: is_json(upload.source, "catalog"), read)
