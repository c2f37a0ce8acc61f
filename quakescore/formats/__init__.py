"""Files in and out, and catalogs from event services."""

from quakescore.formats.reading import ReadWarning, read_catalog, read_forecast

__all__ = ["ReadWarning", "read_catalog", "read_forecast"]
