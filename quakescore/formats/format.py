"""What a reader is, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Generic, TypeVar

import numpy as np

from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.errors import InputError
from quakescore.formats.options import CatalogOptions, ForecastOptions, O
from quakescore.formats.source import Source
from quakescore.formats.tables.detection import find_shape
from quakescore.formats.tables.table import Table

T = TypeVar("T", covariant=True)
# The options that only some formats have a use for. A command gives the first to all its files.
FOR_ANY_FILE = ("latitude_first", "date_order", "time_zone")
FOR_REGIONS = ("latitude_first", "cell_size", "corners")
PARTICULAR = (
    *FOR_ANY_FILE, "cell_size", "corners", "columns", "catalog_count", "area_km2", "magnitude_types"
)  # fmt: skip


@dataclass
class Upload(Generic[O]):
    """A file and what the user says of it.

    Reading goes on without the options that only an evaluation needs, and lists them in `missing`.
    Only a `preview` is then not refused.
    """

    source: Source
    options: O
    preview: bool = False
    missing: dict[str, str] = field(default_factory=dict)  # the reason for each option
    testing_grid: Grid | Forecast | None = None  # for simulated catalogs
    dated_by_name: bool = False  # as the members of an archive are
    shared: bool = False  # whether the options are for other files too

    @cached_property
    def found_table(self) -> Table | None:
        named: dict[str, str] = getattr(self.options, "columns", {})
        head = self.source.head
        shape = (
            None if head.lstrip().startswith(("{", "<?xml")) else find_shape(head, named.values())
        )
        return None if shape is None else Table(self.source, shape, named)

    @property
    def table(self) -> Table:
        if self.found_table is None:
            raise InputError("the file holds no table: neither a header nor a row of numbers", 1)
        return self.found_table

    def lacks(self, reason: str, *options: str) -> None:
        self.missing.update(dict.fromkeys(options, reason))
        needs = f"{reason}, so it needs {' and '.join(options)}"
        self.source.warn(f"{needs[0].upper()}{needs[1:]} before it can be tested.")

    def check_missing(self) -> None:
        """One refusal for all that is missing."""
        if self.missing and not self.preview:
            needs = (
                f"{reason}, so it needs {' and '.join(option for option, _ in group)}"
                for reason, group in groupby(self.missing.items(), itemgetter(1))
            )
            raise InputError("; and ".join(needs))

    def ignores(self, what: str, *options: str) -> None:
        """Warn of those of these options that were given, and serve nothing else."""
        shared = self.shared or getattr(self.options, "shared", False)
        others = FOR_ANY_FILE * shared + FOR_REGIONS * (self.testing_grid is not None)
        for option in options:
            if getattr(self.options, option, None) and option not in others:
                self.source.warn(f"The option {option} is ignored, as it is not for {what}.")


ForecastUpload = Upload[ForecastOptions]
CatalogUpload = Upload[CatalogOptions]


@dataclass(frozen=True)
class Format(Generic[O, T]):
    name: str
    detect: Callable[[Upload[O]], bool]
    read: Callable[[Upload[O]], T]
    takes: tuple[str, ...] = PARTICULAR

    def load(self, upload: Upload[O]) -> T:
        with np.errstate(all="ignore"):  # wild numbers are refused by name, further on
            content = self.read(upload)
        upload.ignores(f"the format {self.name}", *(k for k in PARTICULAR if k not in self.takes))
        upload.check_missing()
        return content
