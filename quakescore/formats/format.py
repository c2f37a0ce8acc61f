"""What a reader is, and what it is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.errors import InputError
from quakescore.formats.options import CatalogOptions, ForecastOptions, O
from quakescore.formats.source import Source
from quakescore.formats.tables.detection import find_shape
from quakescore.formats.tables.table import Table

T = TypeVar("T", covariant=True)


@dataclass
class Upload(Generic[O]):
    """A file and what the user says of it.

    A `preview` goes on without the options that only an evaluation needs, and lists them in
    `missing`.
    """

    source: Source
    options: O
    preview: bool = False
    missing: list[str] = field(default_factory=list)
    testing_grid: Grid | Forecast | None = None  # for simulated catalogs
    dated_by_name: bool = False  # as the members of an archive are

    @cached_property
    def found_table(self) -> Table | None:
        named: Iterable[str] = getattr(self.options, "columns", {}).values()
        head = self.source.head
        shape = None if head.lstrip().startswith(("{", "<?xml")) else find_shape(head, named)
        return None if shape is None else Table(self.source, shape)

    @property
    def table(self) -> Table:
        if self.found_table is None:
            raise InputError("the file holds no table: neither a header nor a row of numbers", 1)
        return self.found_table

    def lacks(self, reason: str, *options: str) -> None:
        needs = f"{reason}, so it needs {' and '.join(options)}"
        if not self.preview:
            raise InputError(needs)
        self.missing.extend(options)
        self.source.warn(f"{needs[0].upper()}{needs[1:]} before it can be tested.")


ForecastUpload = Upload[ForecastOptions]
CatalogUpload = Upload[CatalogOptions]


@dataclass(frozen=True)
class Format(Generic[O, T]):
    name: str
    detect: Callable[[Upload[O]], bool]
    read: Callable[[Upload[O]], T]
