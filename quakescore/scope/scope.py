"""The part of a forecast that is tested."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from quakescore.data.regions import Region
from quakescore.data.window import DAY, Instant, Window, clash, overlap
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

    window_days: float | None = Field(
        None,
        ge=1e-3,
        le=1e6,
        exclude_if=lambda days: days is None,
        description="The length of each, if it is not step_days.",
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
        if not self.step_days:
            return [self.window]
        steps = self.window.cut(self.step_days, MAX_WINDOWS)
        if not self.window_days:
            return steps
        length = timedelta(self.window_days)
        return [Window(s.start, s.start + length) for s in steps if self.end - s.start >= length]

    @model_validator(mode="after")
    def _holds_a_window(self) -> Self:
        if self.window_days and not (self.step_days and self.window_days <= self.window.days):
            raise ValueError("window_days needs step_days, and a period of at least that length")
        return self


def as_spans(windows: Sequence[Window]) -> list[Span]:
    """The same windows, with each run of equal ones as one span."""
    runs: list[tuple[Window, Window, timedelta | None]] = []  # the first, the last and the step
    for each in windows:
        length = each.end - each.start
        if runs:
            first, last, step = runs[-1]
            gap = each.start - last.start
            is_alike = last.end - last.start == length >= gap == (step or gap)
            if is_alike and _survives_as_days(length) and _survives_as_days(gap):
                runs[-1] = first, each, gap
                continue
        runs.append((each, each, None))
    return [
        Span(
            start=first.start,
            end=last.end,
            step_days=step / DAY if step else None,
            window_days=first.days if step and step < first.end - first.start else None,
        )
        for first, last, step in runs
    ]


@lru_cache(100)
def _survives_as_days(length: timedelta) -> bool:
    return length / DAY >= 1e-3 and timedelta(length / DAY) == length


def within(windows: Sequence[Window], whole: Window, may_overlap: bool) -> list[Window]:
    """Windows that overlap are tested whole or not at all. Others are cut to fit."""
    if may_overlap and overlap(windows):
        return list(filter(whole.covers, windows))
    return [part for window in windows if (part := window.within(whole))]


class Scope(Checked):
    """The test window, magnitudes and depths. Each defaults to the forecast's own."""

    start: Instant | None = Field(None, description="Start of the test window.")
    end: Instant | None = Field(None, description="End of the test window, itself left out.")
    min_magnitude: float | None = Field(
        None, description="Test from this magnitude up. It must be a bin's lower edge."
    )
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

    overlapping: bool = Field(
        False, exclude_if=lambda may: not may, description="Allow `windows` to overlap."
    )

    @field_validator("windows")
    @classmethod
    def _in_order(cls, windows: list[Span] | None) -> list[Span] | None:
        if (
            sum(span.window.days / (span.step_days or 1e9) for span in windows or ())
            > MAX_WINDOWS + 1
        ):
            raise ValueError(f"that makes more than {MAX_WINDOWS:,} windows")
        return windows and sorted(windows, key=lambda span: span.window.start)

    @model_validator(mode="after")
    def _apart(self) -> Self:
        spans = self.windows or []
        is_plain = not self.overlapping and not any(span.window_days for span in spans)
        windows = [span.window for span in spans] if is_plain else self.parts
        for earlier, later in pairwise(windows):
            if reason := clash(earlier, later, self.overlapping):
                raise ValueError(f"windows: {earlier} and {later} {reason}")
        return self

    @property
    def window(self) -> Window:
        """Of a scope that is resolved."""
        assert self.start and self.end  # noqa: PT018
        return Window(self.start, self.end)

    @property
    def parts(self) -> list[Window]:
        parts = (part for span in self.windows or () for part in span.parts)
        return sorted(parts, key=lambda part: part.start)

    def parts_of(self, whole: Window) -> list[Window]:
        """What `windows` leave of a window."""
        return [whole] if self.windows is None else within(self.parts, whole, self.overlapping)
