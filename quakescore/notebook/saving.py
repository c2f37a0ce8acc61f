"""Forecasts, catalogs and reports as files."""

import os
from pathlib import Path
from typing import Any

from quakescore.data.regridding import DerivationWarning
from quakescore.formats import writers
from quakescore.formats.forecasts import saved
from quakescore.report import render
from quakescore.support.warning import warn


def save(thing: Any, path: str | os.PathLike[str]) -> None:
    writers.save(thing, Path(path))
    if getattr(thing, "simulated", False) and Path(path).suffix not in saved.SUFFIXES:
        note = "Simulated catalogs are saved as their mean rate; a name in .h5 keeps them."
        warn(note, DerivationWarning)


def report(thing: Any, path: str | os.PathLike[str] | None) -> str:
    page = render(thing)
    if path is not None:
        Path(path).write_text(page, encoding="utf-8")
    return page
