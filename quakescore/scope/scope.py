"""The part of a forecast that is tested."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from pydantic import Field, field_validator, model_validator

from quakescore.data.regions import Region
from quakescore.data.window import DAY, Instant, Window
from quakescore.errors import Checked

MAX_WINDOWS = 20_000


class Span(Checked):
    """A window as a request gives it: an object, or a pair."""

    start: Instant
    end: Instant
    step_days: float | None = Field(
        None,
        ge=1e-3,
        le=1e6,
        exclude_if=lambda days: days is None,
        description="Cuts it into windows.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        is_pair = isinstance(value, list | tuple) and len(value) == 2
        return {"start": value[0], "end": value[1]} if is_pair else value

    @cached_property
    def window(self) -> Window:
        return Window(self.start, self.end)

    @cached_property
    def parts(self) -> list[Window]:
        return self.window.cut(self.step_days, MAX_WINDOWS) if self.step_days else [self.window]


def as_spans(windows: Sequence[Window]) -> list[Span]:
    """The same windows, with each run of equal ones as one span."""
    runs: list[tuple[datetime, datetime, timedelta]] = []
    for each in windows:
        length = each.end - each.start
        if runs and runs[-1][1:] == (each.start, length) and _survives_as_days(length):
            runs[-1] = runs[-1][0], each.end, length
        else:
            runs.append((each.start, each.end, length))
    return [
        Span(start=start, end=end, step_days=length / DAY if end - start > length else None)
        for start, end, length in runs
    ]


@lru_cache(100)
def _survives_as_days(length: timedelta) -> bool:
    return length / DAY >= 1e-3 and timedelta(length / DAY) == length


def in_order(spans: list[Span]) -> list[Span]:
    ordered = sorted(spans, key=lambda span: span.window.start)
    for earlier, later in pairwise(ordered):
        if later.start < earlier.end:
            raise ValueError(f"{earlier.window} and {later.window} overlap")
    return ordered


class Scope(Checked):
    """The test window, magnitudes and depths. Each defaults to the forecast's own."""

    start: Instant | None = Field(None, description="Start of the test window.")
    end: Instant | None = Field(None, description="End of the test window, itself left out.")
    min_magnitude: float | None = Field(None, description="A lower edge of a magnitude bin.")
    max_depth: float | None = Field(
        None, gt=0, le=10_000, description="Depth limit in km, for a forecast that states none."
    )
    allow_outside_period: bool = Field(
        False, description="Test outside the forecast's period, at the same rate per day."
    )
    windows: list[Span] | None = Field(
        None,
        min_length=1,
        max_length=MAX_WINDOWS,
        description="Test only these parts of the window.",
    )
    shared_bins: bool = Field(
        False, description="Run every method on the bins that the reference also covers."
    )
    region: Region | None = Field(
        None,
        exclude_if=lambda region: region is None,
        description="Test only the cells whose centres are in this: a name, GeoJSON or a circle.",
    )
    skip_incomplete: bool = Field(
        False,
        exclude_if=lambda skip: not skip,
        description="Leave out the events and the rates that large earthquakes hide for a while.",
    )

    @field_validator("windows")
    @classmethod
    def _apart(cls, windows: list[Span] | None) -> list[Span] | None:
        if (
            sum(span.window.days / (span.step_days or 1e9) for span in windows or ())
            > MAX_WINDOWS + 1
        ):
            raise ValueError(f"that makes more than {MAX_WINDOWS:,} windows")
        return windows and in_order(windows)

    def parts_of(self, whole: Window) -> list[Window]:
        """What `windows` leave of a window."""
        if self.windows is None:
            return [whole]
        return [part for span in self.windows for own in span.parts if (part := own.within(whole))]
