"""What every fit finds, and the record that is stored."""

import hashlib
import os
from abc import abstractmethod
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.gutenberg_richter import GutenbergRichter
from quakescore.models.options import FitOptions
from quakescore.models.sample import Events
from quakescore.models.source_sums import SAME_TIME
from quakescore.models.sources import Sources
from quakescore.support.arrays import Bools
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.records import Number, Record


class FitReport(Record):
    """What a fit found."""

    model: str
    name: str
    summary: str
    warnings: list[str]
    catalog: dict[str, str] = Field(description="Its name and sha256.")
    version: str
    events: int = Field(description="Targets, history and boundary events.")
    target_events: int
    converged: bool
    parameters: dict[str, Number]
    standard_errors: dict[str, Number]
    log_likelihood: Number = Field(description="In days and degrees, less the magnitudes' term.")
    parameter_count: int | None = None
    aic: Number = None
    bic: Number = None
    branching_ratio: Number = None
    class_shares: list[float] | None = Field(None, description="Multiply each class's nu, A and K.")
    background_events: Number = Field(None, description="The targets' background probabilities.")
    b_value: float
    b_value_error: float
    magnitude_law: GutenbergRichter


class Fit(FitReport, NotebookMethods):
    """A fitted model. Any method that takes an intensity takes it in place of a forecast."""

    arrays: ClassVar[frozenset[str]] = frozenset({"history", "kernels"})

    request: FitOptions
    history: Events

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}: {self.summary})"

    __str__ = __repr__

    @property
    def sha256(self) -> str:
        named: Any = {"name": True, "request": {"name"}, "catalog": {"name"}}
        return hashlib.sha256(self.model_dump_json(exclude=named).encode()).hexdigest()

    @property
    def class_edges(self) -> list[float]:
        """The magnitudes at which the model changes."""
        return []

    @abstractmethod
    def independent(self) -> list[Sources]:
        """The part of the intensity that no event changes."""

    def triggered(self, events: Events) -> list[Aftershocks]:
        """The part that these events add."""
        return []

    def parts(self, events: Events) -> list[Sources]:
        return [*self.independent(), *self.triggered(events)]

    def triggers(self, catalog: Catalog, window: Window) -> tuple[Events, Bools]:
        """Every event up to the window's end, and which of the catalog's are the last of them.

        Where the catalog starts late, the events that were fitted stand in before it.
        """
        used = self.request.usable(catalog, window.end)
        own = Events.of(catalog.take(used), self.request)
        first = min([self.day(window.start), *own.time[:1]])
        earlier = self.history.time < first - SAME_TIME * (first < self.day(window.start))
        return Events.joined(self.history.take(earlier), own), used

    def day(self, instant: datetime) -> float:
        return (instant - self.request.window.start) / timedelta(days=1)

    def report(self) -> dict[str, Any]:
        """As JSON, without the arrays."""
        return self.model_dump(mode="json", exclude=set(self.arrays)) | {"sha256": self.sha256}

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, which `read_fit` reads."""
        Path(path).write_text(self.model_dump_json(), encoding="utf-8")
