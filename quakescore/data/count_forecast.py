"""A forecast of how many earthquakes will come, as agencies publish after a large one."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from quakescore.data import regions
from quakescore.data.count_distribution import RANGE, CountDistribution
from quakescore.data.model import Contents, Domain, Get, Model, Put, Settings
from quakescore.data.regions import Region
from quakescore.data.window import Window, microseconds, short, utc
from quakescore.errors import InputError
from quakescore.support.arrays import digest, offsets_of
from quakescore.support.wording import chance, count, number

NO_RATES = "a forecast of counts has no rates in cells"


@dataclass(frozen=True, eq=False)
class CountRow:
    """The number of earthquakes from a magnitude up, in a window and a region."""

    window: Window
    min_magnitude: float
    distribution: CountDistribution
    region: Region | None = None  # None is wherever the catalog has earthquakes
    issued: datetime | None = None
    mainshock_magnitude: float | None = None
    completeness: float | None = None  # that its maker states for the catalog

    def __post_init__(self) -> None:
        stated = (self.min_magnitude, self.mainshock_magnitude or 0, self.completeness or 0)
        if not all(-10 <= each <= 12 for each in stated):
            raise InputError("a magnitude must be from -10 to 12")
        vars(self)["issued"] = self.issued and utc(self.issued)

    def __str__(self) -> str:
        days = "day" if self.window.days == 1 else f"{number(self.window.days)} days"
        start = short(self.window.start.replace(microsecond=0))
        return f"M ≥ {self.min_magnitude:g} in the {days} from {start}"

    @cached_property
    def place(self) -> str:
        """The same text for the same region."""
        return json.dumps(self.region, sort_keys=True)

    @cached_property
    def key(self) -> Hashable:
        """What it counts. Files keep times to the millisecond."""
        ends = microseconds([self.window.start, self.window.end]) // 1000
        return *ends.tolist(), round(self.min_magnitude, 6), self.place

    @property
    def is_late(self) -> bool:
        return self.issued is not None and self.issued > self.window.start


def left_out(rows: Sequence[CountRow], why: str) -> str:
    """A warning that names them."""
    magnitudes = ", ".join(f"{m:g}" for m in sorted({row.min_magnitude for row in rows}))
    days = ", ".join(map(number, sorted({row.window.days for row in rows})[:6]))
    starts = sorted({row.window.start.date() for row in rows})
    when = str(starts[0]) + f" to {starts[-1]}" * (len(starts) > 1)
    which = f"{len(rows):,} rows (M ≥ {magnitudes}; {days} days; from {when})"
    return f"Left out, as {why}: {which if len(rows) > 1 else rows[0]}."


@dataclass(frozen=True, eq=False, repr=False)
class CountForecast(Model):
    """Rows of a region, a window, a magnitude threshold and a distribution of the count.

    They may be nested, and of many forecasts. `about` holds the `model` and the `observations` of
    the USGS's file, and `notes` what a reader of the table should know.
    """

    kind: ClassVar[str] = "counts"
    without_bins: ClassVar[str] = f"{NO_RATES}; count_test, t_test and compare take it"

    rows: Sequence[CountRow]
    name: str = "counts"
    notes: Sequence[str] = ()
    about: Mapping[str, Any] = field(default_factory=dict)
    sha256: str = ""

    def __post_init__(self) -> None:
        vars(self)["rows"] = rows = tuple(self.rows)
        if not rows:
            raise InputError("the forecast has no row")
        for row in rows:
            if self.by_key[row.key] is not row:
                raise InputError(f"two rows are of {row}, in the same region")
        if not self.sha256:
            arrays: dict[str, Any] = {}
            self.to_parts(arrays.__setitem__)
            vars(self)["sha256"] = digest(*arrays.values())

    def __repr__(self) -> str:
        return f"CountForecast({self.name!r}, {count(len(self.rows), 'row')}, {self.window})"

    @classmethod
    def of(cls, forecasts: Iterable[Model], name: str | None = None) -> Self:
        """Several as one. Of rows that count the same, the last that was issued in time stays."""
        given = list(forecasts)
        parts = [each for each in given if isinstance(each, CountForecast)]
        if len(parts) < len(given):
            raise InputError("a forecast of counts is joined only with others of its kind")
        every = [row for part in parts for row in part.rows]
        every.sort(key=lambda row: (not row.is_late, row.issued or row.window.start))
        rows = sorted({row.key: row for row in every}.values(), key=lambda row: row.window.start)
        notes = dict.fromkeys(note for part in parts for note in part.notes)
        if repeats := len(every) - len(rows):
            notes[f"Left out, as a later version has them too: {count(repeats, 'row')}."] = None
        return cls(rows, name or (parts[0].name if parts else "counts"), list(notes))

    def joined(self, others: Sequence[Model], name: str) -> Self:
        return self.of([self, *others], name)

    def with_rows(self, rows: Iterable[CountRow]) -> Self:
        return replace(self, rows=list(rows), sha256="")

    @cached_property
    def window(self) -> Window:
        windows = [row.window for row in self.rows]
        return Window(min(each.start for each in windows), max(each.end for each in windows))

    @cached_property
    def by_key(self) -> dict[Hashable, CountRow]:
        return {row.key: row for row in self.rows}

    @property
    def areas(self) -> list[Region | None]:
        return list({row.place: row.region for row in self.rows}.values())

    @property
    def region(self) -> Region | None:
        """That of all its rows."""
        if len(self.areas) > 1:
            raise InputError(f"{self.name} has {len(self.areas)} regions; they are its `areas`")
        return self.areas[0]

    @property
    def is_single(self) -> bool:
        """Whether it is one forecast: of one region, from one start."""
        return len({(row.place, row.window.start) for row in self.rows}) == 1

    @property
    def expected_count(self) -> float:
        """The mean of its largest row, as rows may be nested and cannot be added up."""
        return max((row.distribution for row in self.rows), key=lambda d: d.quantile(0.9)).mean

    @property
    def domain(self) -> Domain:
        return Domain(self.name, self.window, np.unique([row.min_magnitude for row in self.rows]))

    def contents(self) -> Contents:
        boxes = np.array([regions.bounds_of(each or regions.GLOBAL) for each in self.areas])
        (west, south), (east, north) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        box = (-180, south, 180, north) if east - west > 360 else (west, south, east, north)
        windows = len({row.window for row in self.rows})
        return Contents(self.expected_count, box, windows=windows, rows=len(self.rows))

    def table(self) -> Mapping[str, Any]:
        rows, laws = self.rows, [row.distribution for row in self.rows]
        ranges = [[None] * 3 if d.only_chance else list(map(int, d.quantile(RANGE))) for d in laws]
        columns: dict[str, Any] = {
            "start": microseconds([row.window.start for row in rows]).view("M8[us]"),
            "end": microseconds([row.window.end for row in rows]).view("M8[us]"),
            "min_magnitude": [float(row.min_magnitude) for row in rows],
            **{k: [each[i] for each in ranges] for i, k in enumerate(("low", "median", "high"))},
            "probability": [each.probability for each in laws],
        }
        circles = [regions.circle_of(row.region) for row in rows]
        more: dict[str, Any] = {
            k: [each.get(k) for each in circles] for k in regions.Circle.model_fields
        }
        more["region"] = [
            None if regions.circle_of(r.region) else r.region and r.place for r in rows
        ]
        more["issued"] = [row.issued and row.issued.replace(tzinfo=None) for row in rows]
        more |= {
            k: [getattr(row, k) for row in rows] for k in ("mainshock_magnitude", "completeness")
        }
        return columns | {k: v for k, v in more.items() if any(each is not None for each in v)}

    def in_words(self) -> dict[str, list[str]]:
        """The table that agencies publish."""
        own = self.table()
        ends = zip(own["low"], own["high"], strict=True)
        return {
            "Earthquakes": list(map(str, self.rows)),
            "Chance of one or more": list(map(chance, own["probability"])),
            "Median": ["" if each is None else f"{each:,}" for each in own["median"]],
            "95% range": ["" if low is None else f"{low:,} to {high:,}" for low, high in ends],
        }

    def to_parts(self, put: Put) -> Settings:
        laws = [row.distribution for row in self.rows]
        put("offsets", offsets_of([len(each.z) for each in laws]))
        put("counts", np.concatenate([each.counts for each in laws]))
        put("z", np.concatenate([each.z for each in laws]))
        places = {place: i for i, place in enumerate(dict.fromkeys(r.place for r in self.rows))}
        rows = [
            [
                *(each and each.isoformat() for each in (r.window.start, r.window.end, r.issued)),
                *(float(r.min_magnitude), r.mainshock_magnitude, r.completeness, places[r.place]),
                *(r.distribution.only_chance, r.distribution.independent),
            ]
            for r in self.rows
        ]
        put("rows", np.frombuffer(json.dumps([rows, self.areas]).encode(), np.uint8))
        return {
            "name": self.name,
            "notes": list(self.notes),
            "about": self.about,
            "sha256": self.sha256,
        }

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> Self:
        (stated, areas), offsets = json.loads(get("rows").tobytes()), get("offsets")
        areas = [each and regions.described(each) for each in areas]
        counts, z, rows = get("counts"), get("z"), []
        for i, (start, end, issued, lowest, mainshock, complete, area, *flags) in enumerate(stated):
            own = slice(offsets[i], offsets[i + 1])
            law = CountDistribution(counts[own], z[own], *map(bool, flags))
            rows.append(
                CountRow(Window(start, end), lowest, law, areas[area], issued, mainshock, complete)
            )
        notes = list(map(str, settings["notes"]))
        return cls(rows, settings["name"], notes, dict(settings["about"]), settings["sha256"])
