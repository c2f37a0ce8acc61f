"""FDSN event services."""

from quakescore.formats.fdsn.connection import EventServiceError
from quakescore.formats.fdsn.download import fetch, fetch_catalog
from quakescore.formats.fdsn.query import Query
from quakescore.formats.fdsn.services import BUILT_IN, USGS, EventService

__all__ = [
    "BUILT_IN",
    "USGS",
    "EventService",
    "EventServiceError",
    "Query",
    "fetch",
    "fetch_catalog",
]
