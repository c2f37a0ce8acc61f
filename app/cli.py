"""The entry point that the `quakescore` script of an editable install of 0.1.0 names."""

from quakescore.cli.main import main

__all__ = ["main"]
