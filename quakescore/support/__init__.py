"""Helpers that know no earthquakes and no statistics."""
