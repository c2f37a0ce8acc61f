"""An evaluation as one HTML file. The dashboard shares its templates and its style."""

from quakescore.report.rendering import environment, render

__all__ = ["environment", "render"]
