"""Forecasts of counts: making them, and finding the rows that a catalog can test."""
