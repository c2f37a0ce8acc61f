"""GeoJSON as ComCat and INGV give it."""

from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.catalogs.event_by_event import Listed, Listing
from quakescore.formats.format import CatalogUpload, Format
from quakescore.formats.json_stream import JsonStream, is_json


def detect(upload: CatalogUpload) -> bool:
    return is_json(upload.source, "features") or is_json(upload.source, "Feature")


def _as_event(item: Any) -> Listed | None:
    if not isinstance(item, dict) or "geometry" not in item:
        return None
    if not isinstance(said := item.get("properties"), dict):
        return None
    geometry = item["geometry"]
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
    stream, listing = JsonStream(upload.source), Listing(upload, "feature")
    for number, item in enumerate(stream.items("features", ("geometry", "properties", "id")), 1):
        if event := _as_event(item):
            listing.add(number, event)
        else:
            listing.refuse(number, "it lacks geometry or properties")
    if not stream.has_list:
        if not (only := _as_event(stream.others)):
            raise InputError("the GeoJSON has no list of features")
        listing.add(1, only)
    return listing.catalog(may_lack_origin=True)


FORMAT = Format("geojson", detect, read)
