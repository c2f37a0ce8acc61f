"""What every result holds, and the parts that several share."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from textwrap import shorten
from typing import Any, ClassVar, Self, TypedDict

import numpy as np
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, wrap
from quakescore.data.window import utc
from quakescore.processes.null import NullModel
from quakescore.releases import deciding_interval
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.arrays import Bools, Floats
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.records import Number, Numbers, Record
from quakescore.support.wording import number

EVENTS_NAMED = 20
HEADLINES = (
    "observed",
    "expected",
    "sequences",
    "quantile",
    "reference_quantile",
    "delta1",
    "delta2",
    "p_value",
    "total",
    "information_gain",
    "count_aware_interval",
    "sequence_interval",
    "area_skill",
    "score",
    "reference_score",
    "z",
    "adjusted_p_value",
    "temporal",
    "spatial",
    "miscalibration",
    "discrimination",
    "coverage",
    "log_score",
    "ranked_probability_score",
)
UNSETTLED = {"better": "leads", "worse": "trails"}
TOO_FEW_CATALOGS = "but in simulated catalogs that may only mean that there are too few"


class Source(Record):
    name: str
    sha256: str
    period: tuple[datetime, datetime] | None = Field(
        None, exclude_if=lambda period: not period, description="That a forecast's rates are for."
    )

    @classmethod
    def of(cls, given: Any) -> Self:
        """A file holds no period, so its hash does not say what it was read as."""
        window = getattr(given, "window", None)
        return cls(
            name=given.name,
            sha256=given.sha256,
            period=window and (window.start, window.end),
        )


class ClusteredRerun(Record):
    """A Poisson test again, with the clustered null, few simulations and a fixed seed."""

    verdict: Verdict | None
    p_value: Number
    simulations: int


class Approximation(Record):
    """Something that was cut because the inputs are large."""

    name: str = Field(description="The option or the part that was cut.")
    usual: Number = Field(None, description="Its value for small inputs.")
    used: Number = None
    description: str


class Judgement(TypedDict):
    verdict: Verdict
    summary: str


class Result(Record, NotebookMethods):
    """The finding of one method, and all that is needed to reproduce it."""

    curve_axis: ClassVar[str] = ""  # for a curve: the field that its other columns run along

    method: str = ""
    verdict: Verdict | None = Field(
        None,
        description="A test's is consistent or rejected, and a comparison's better or worse. "
        "Either can be undetermined. Null for a method that tests nothing.",
    )
    summary: str = Field(description="The finding, in sentences.")
    warnings: list[str] = Field(default_factory=list, description="What limits it.")
    advice: list[str] = Field(default_factory=list, description="What to change in the forecast.")
    approximations: list[Approximation] = Field(
        default_factory=list,
        description="What was cut because the inputs are large. Also in warnings.",
    )
    # The rest is filled in when the method is run.
    assumes_independence: bool | None = Field(
        None, description="Whether its level holds only if earthquakes do not cluster."
    )
    null_model: NullModel | None = Field(None, description="If its simulations cluster.")
    clustered_rerun: ClusteredRerun | None = Field(
        None, description="If the Poisson null rejects: the same test with the clustered null."
    )
    inputs: dict[str, Source] = Field(
        default_factory=dict, description="Each one's name and hash, and a forecast's period."
    )
    scope: dict[str, Any] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    seed: int = 0
    version: str = ""

    def __repr__(self) -> str:
        verdict = f"{self.verdict}. " if self.verdict else ""
        summary = shorten(self.summary, 400, placeholder=" …")
        return f"{type(self).__name__}({self.method}: {verdict}{summary})"

    __str__ = __repr__


def in_brief(result: Result) -> dict[str, Any]:
    """As an evaluation lists it."""
    words = {"verdict", "summary", "warnings", "advice", "assumes_independence", "null_model"}
    single = {
        k
        for k in (*HEADLINES, "rejects", "settled", "events_needed")
        if not isinstance(getattr(result, k, None), np.ndarray)
    }
    return result.model_dump(mode="json", include=words) | {
        "numbers": result.model_dump(mode="json", include=single)
    }


def headlines(result: Mapping[str, Any]) -> dict[str, str]:
    """The main numbers, in words, of a result as JSON or of its entry in an evaluation."""
    given, in_words = result.get("numbers") or result, {}
    for name in HEADLINES:
        # Residuals have a total, but only that of the deviances means much, and its summary has it.
        if name != "total" and isinstance(value := given.get(name), int | float | str):
            in_words[name] = number(float(value), 4)
    if interval := deciding_interval(given):
        in_words["interval"] = " to ".join(map(number, interval))
    return in_words


def shown_verdict(result: Mapping[str, Any]) -> str | None:
    """Of a result as JSON or of its entry in an evaluation: "leads" until a win is settled."""
    return as_shown(result.get("verdict"), (result.get("numbers") or result).get("settled"))


def as_shown(verdict: str | None, settled: bool | None) -> str | None:
    return UNSETTLED.get(verdict or "", verdict) if settled is False else verdict


class Event(Record):
    id: str
    time: datetime
    longitude: float
    latitude: float
    magnitude: float

    def __str__(self) -> str:
        named = f" ({self.id})" if self.id else ""
        return f"the M{self.magnitude:g} earthquake of {self.time.date()}{named}"


def event_at(events: Catalog, i: int) -> Event:
    return Event(
        id=events.id[i],
        time=utc(events.time[i]),
        longitude=events.longitude[i],
        latitude=events.latitude[i],
        magnitude=events.magnitude[i],
    )


def named_events(events: Catalog, which: Bools) -> list[Event]:
    """The first few of the chosen events."""
    return [event_at(events, i) for i in np.flatnonzero(which)[:EVENTS_NAMED]]


def zero_rate_summary(events: Sequence[Event], who: str = "The forecast") -> str:
    others = ", among others," if len(events) > 1 else ""
    return f"{who} gave {events[0]}{others} a rate of zero"


class Epicentres(Record):
    longitude: Numbers
    latitude: Numbers
    magnitude: Numbers

    @classmethod
    def of(cls, events: Catalog) -> Self:
        longitude = wrap(events.longitude)
        return cls(longitude=longitude, latitude=events.latitude, magnitude=events.magnitude)


class Boxes(Record):
    """Columns with a row per cell. A cell across 180 degrees has `lon_max` above 180."""

    lon_min: Numbers
    lon_max: Numbers
    lat_min: Numbers
    lat_max: Numbers

    @property
    def sides(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.lon_min, self.lon_max, self.lat_min, self.lat_max


class Border(Record):
    """A region's outline as straight segments, in longitudes that run on past 180."""

    lon_from: Numbers
    lat_from: Numbers
    lon_to: Numbers
    lat_to: Numbers

    @property
    def segments(self) -> Floats:
        """For each, its two ends as longitude and latitude."""
        ends = (self.lon_from, self.lat_from, self.lon_to, self.lat_to)
        return np.column_stack(ends).reshape(-1, 2, 2)

    @classmethod
    def of(cls, region: Grid) -> Self:
        across, up = region.outline.parallels.T, region.outline.meridians.T

        def both(first: Floats, second: Floats) -> Floats:
            return np.concatenate((first, second))

        return cls(
            lon_from=both(across[1], up[0]),
            lat_from=both(across[0], up[1]),
            lon_to=both(across[2], up[0]),
            lat_to=both(across[0], up[2]),
        )
