"""GeoJSON as ComCat and INGV give it."""

from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.xml_and_json import is_json, load_json


def detect(upload: CatalogUpload) -> bool:
    return is_json(upload.source, "features") or is_json(upload.source, "Feature")


def _as_event(item: dict[str, Any]) -> Any:
    said, geometry = item.get("properties"), item.get("geometry")
    if "geometry" not in item or not isinstance(said, dict):
        return item
    place = geometry.get("coordinates") if isinstance(geometry, dict) else None
    longitude, latitude, depth = [*(place if isinstance(place, list) else ()), None, None, None][:3]
    return Listed(
        said.get("time"),
        longitude,
        latitude,
        said.get("depth", depth),  # where both are given, the third coordinate is a height
        said.get("mag", said.get("magnitude")),
        item.get("id", said.get("eventId")),
        said.get("evtype", said.get("type")),
        said.get("status"),
    )


def read(upload: CatalogUpload) -> Catalog:
    document = load_json(upload.source, _as_event)
    listing = Listing(upload, "feature")
    features = document.get("features") if isinstance(document, dict) else [document]
    if not isinstance(features, list):
        raise InputError("the GeoJSON has no list of features")
    for number, event in enumerate(features, 1):
        if isinstance(event, Listed):
            listing.add(number, event)
        else:
            listing.refuse(number, "it lacks geometry or properties")
    return listing.catalog(may_lack_origin=True)


FORMAT = Format("geojson", detect, read)
