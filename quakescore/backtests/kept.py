"""A model's windows in a folder, so that a stopped run goes on where it was."""

import itertools
import json
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from quakescore.backtests.fingerprint import fingerprint
from quakescore.baselines.setting import Setting
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast, member_class
from quakescore.data.grid import Grid
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.version import __version__

MANIFEST = "model.json"


def _replace(path: Path, write: Callable[[Any], object]) -> None:
    """A killed run leaves no half of a file."""
    unfinished = path.with_suffix(".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with unfinished.open("wb") as file:
            write(file)
        unfinished.replace(path)
    except OSError as error:
        raise CannotKeepError(f"cannot write {path}: {error.strerror}") from None


class CannotKeepError(InputError):
    """The folder is at fault, and not a model."""


def _read(manifest: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(manifest.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {"parts": {}, "changing": []}


def kept_seed(out: Path) -> int | None:
    """That of the last run."""
    manifests = sorted(out.glob(f"*/{MANIFEST}"), key=lambda path: path.stat().st_mtime_ns)
    return _read(manifests[-1]).get("seed") if manifests else None


class Kept:
    """A model or a setting that has changed gets a new folder, and the old one stays."""

    def __init__(self, out: Path, name: str, model: object, setting: Setting) -> None:
        self.name, self.model, self.setting, self.changed = name, model, setting, list[str]()
        self.parts = fingerprint(model) | {
            "name": name,
            "region": str(setting.grid.digest),
            "min_magnitude": repr(setting.threshold),
            "max_depth": repr(setting.depth),
            "start": str(setting.windows[0].start),
            "step_days": repr(setting.windows[0].days),
            "refit_days": repr(setting.refit_days),
            "seed": str(setting.seed),
            "version of Quakescore": __version__,
        }
        for number in itertools.count(1):
            self.folder = out / f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}-{number}"
            if not (self.folder / MANIFEST).exists():
                self.changing = set[str]()
                break
            theirs = _read(self.folder / MANIFEST)
            self.changing = set(theirs["changing"])
            changed = sorted(_differences(self.parts, theirs["parts"]) - self.changing)
            if "name" not in changed:
                self.changed = changed
            if not changed:
                break
        self.note_changes()

    def note_changes(self) -> None:
        """What a model changes as it runs, such as a cache, is no part of it."""
        self.changing |= {k for k, v in fingerprint(self.model).items() if self.parts.get(k) != v}
        stated = {"seed": self.setting.seed, "parts": self.parts, "changing": sorted(self.changing)}
        _replace(self.folder / MANIFEST, lambda file: file.write(json.dumps(stated).encode()))

    def _path(self, window: Window) -> Path:
        return self.folder / f"{window.start:%Y%m%dT%H%M%S}.npz"

    def keep(self, forecast: Forecast, past: Catalog) -> None:
        head: dict[str, Any] = {
            "past": past.sha256,
            "window": str(forecast.window),
            "count": forecast.count,
        }
        head |= {"factored": bool(forecast.factors), "depth": forecast.depth}
        arrays: dict[str, Any] = forecast.arrays() | {"magnitudes": forecast.magnitudes}
        arrays |= {} if forecast.grid == self.setting.grid else {"cells": forecast.grid.sides}
        arrays["head"] = json.dumps(head)
        _replace(self._path(forecast.window), lambda file: np.savez(file, **arrays))

    def read(self, window: Window, past: Catalog) -> Forecast | None:
        """If it was made from this very past."""
        try:
            with self._path(window).open("rb") as file:
                arrays = dict(np.load(file))
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None
        head = json.loads(arrays["head"].item())
        if head["past"] != past.sha256:
            self.changed = ["catalog"]
        if (head["past"], head["window"]) != (past.sha256, str(window)):
            return None
        grid = Grid.from_bounds(*arrays["cells"]) if "cells" in arrays else self.setting.grid
        more = {"covered": arrays.get("covered"), "depth": head["depth"], "name": self.name}
        return member_class(head["count"] is not None, head["factored"]).from_arrays(
            grid, arrays["magnitudes"], window, arrays.__getitem__, head["count"], **more
        )


def _differences(ours: Mapping[str, str], theirs: Mapping[str, str]) -> set[str]:
    return {name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name)}
