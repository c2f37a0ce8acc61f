"""For formats that are read an event at a time: their texts go through the shared spellings."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from quakescore.data.catalog import Catalog
from quakescore.formats.catalogs.assembly import Records, assemble, watch_waste
from quakescore.formats.faults import Faults, Places
from quakescore.formats.format import CatalogUpload
from quakescore.formats.tables.numbers import numbers, read_numbers
from quakescore.formats.tables.table import Columns
from quakescore.formats.tables.times import Clock, from_epoch
from quakescore.support.wording import printable

BATCH = 20_000
TAKES = ("columns", "time_zone")


class Listed(NamedTuple):
    time: object = None
    longitude: object = None
    latitude: object = None
    depth: object = None
    magnitude: object = None
    id: object = None
    type: object = None
    magnitude_type: object = None


@dataclass
class Listing:
    upload: CatalogUpload
    noun: str = "line"
    faults: Faults = field(default_factory=Faults)
    _places: "array[int]" = field(default_factory=lambda: array("q"))
    _watch: Callable[[Columns], None] = field(default_factory=watch_waste)
    _batch: list[list[str | None]] = field(default_factory=list)
    _frames: list[pl.DataFrame] = field(default_factory=list)

    def add(self, place: int, event: Listed) -> None:
        self._places.append(place)
        self._batch.append([None if each is None else printable(str(each)[:500]) for each in event])
        self.upload.source.limits.check_events(len(self._places))
        if len(self._batch) == BATCH:
            self._pack()

    def refuse(self, place: int, detail: str) -> None:
        self.faults.add(np.ones(1, bool), Places(np.array([place]), self.noun), detail)
        if self.faults.total >= 1000:
            self.faults.check()

    def _pack(self) -> None:
        schema = dict.fromkeys(Listed._fields, pl.String)
        self._frames.append(texts := pl.DataFrame(self._batch, schema, orient="row"))
        self._batch = []
        found = {k: read_numbers(texts[k])[0] for k in ("longitude", "latitude", "magnitude")}
        self._watch(Columns(Places.counted(len(texts), self.noun), found, texts.to_dict()))

    def catalog(self, *, depth_unit: float = 1, may_lack_origin: bool = False) -> Catalog:
        """A time that is a plain number is in milliseconds since 1970."""
        self._pack()
        texts, faults = pl.concat(self._frames), self.faults
        places = Places(np.array(self._places, np.int64), self.noun)
        epoch = texts["time"].cast(pl.Float64, strict=False)
        clock = Clock(self.upload.source, places, faults, None, self.upload.options.time_zone)
        spelled = clock.from_text(texts["time"].set(epoch.is_not_null(), None))
        longitude, latitude, magnitude, depth = (
            numbers(texts[role], role, places, faults)
            for role in ("longitude", "latitude", "magnitude", "depth")
        )
        time = np.where(epoch.is_null().to_numpy(), spelled, from_epoch(epoch.to_numpy(), 1000))
        if self.upload.options.depth_unit:  # then that is applied, in place of the format's own
            depth_unit = 1
        ids = None if self.upload.options.columns.get("id") == "none" else texts["id"]
        if self.upload.options.columns != {"id": "none"}:
            self.upload.ignores("a file that is no table", "columns")
        records = Records(
            places, time, longitude, latitude, magnitude, depth / depth_unit,
            ids, texts["type"], magnitude_type=texts["magnitude_type"],
            may_lack_origin=may_lack_origin,
        )  # fmt: skip
        return assemble(records, self.upload, faults)
