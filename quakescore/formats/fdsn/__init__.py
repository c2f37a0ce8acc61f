"""FDSN event services."""

from quakescore.formats.fdsn.connection import EventServiceError
from quakescore.formats.fdsn.download import fetch
from quakescore.formats.fdsn.query import USGS, EventService, Query

__all__ = ["USGS", "EventService", "EventServiceError", "Query", "fetch"]
