"""Instants and half-open spans of time, always in UTC."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from quakescore.errors import InputError
from quakescore.support.arrays import Bools, Floats, Ints, Times
from quakescore.support.wording import quoted

When = str | date | datetime | np.datetime64
DAY = timedelta(days=1)
EPOCH, TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
YEAR_DAYS = 365.25


def utc(when: object) -> datetime:
    """An instant from ISO 8601 text, a date (midnight) or a datetime (UTC if it has no zone)."""
    if type(when) is datetime and when.tzinfo is UTC:
        return when
    try:
        value = when.astype("datetime64[us]").item() if isinstance(when, np.datetime64) else when
        if isinstance(value, str):
            value = datetime.fromisoformat(value.strip())
        if isinstance(value, datetime):
            return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
        if isinstance(value, date):
            return datetime(value.year, value.month, value.day, tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise InputError(
        f"{quoted(when)} is not an ISO 8601 date or time, such as 2006-01-01 or "
        "2006-01-01T12:00:00Z"
    )


# pydantic's own parser would take the year "2006" for seconds since 1970.
Instant = Annotated[datetime, BeforeValidator(utc)]


def as_numpy(instant: datetime) -> np.datetime64:
    return np.datetime64(instant.replace(tzinfo=None), "us")


def microseconds(instants: Sequence[datetime]) -> Ints:
    """Since 1970."""
    return np.array([(instant - EPOCH) // TICK for instant in instants], np.int64)


def short(instant: datetime) -> str:
    """ISO 8601, without the time when that is midnight."""
    return instant.isoformat().replace("+00:00", "Z").removesuffix("T00:00:00Z")


@dataclass(frozen=True, init=False)
class Window:
    """The time from `start` up to, but not including, `end`."""

    start: datetime
    end: datetime

    def __init__(self, start: When, end: When) -> None:
        object.__setattr__(self, "start", utc(start))
        object.__setattr__(self, "end", utc(end))
        if self.end <= self.start:
            raise InputError(
                f"the window's end, {short(self.end)}, is not after its start, {short(self.start)}"
            )

    def __str__(self) -> str:
        return f"{short(self.start)} to {short(self.end)}"

    @property
    def days(self) -> float:
        return (self.end - self.start) / DAY

    def holds(self, times: Times) -> Bools:
        return (times >= as_numpy(self.start)) & (times < as_numpy(self.end))

    def covers(self, other: "Window") -> bool:
        return self.start <= other.start and other.end <= self.end

    def within(self, other: "Window") -> "Window | None":
        """The part of this window that is also in the other."""
        if other.covers(self):
            return self
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Window(start, end) if start < end else None

    def cut(self, days: float, most: int) -> list["Window"]:
        """Into at most `most` windows of this length; the last may be shorter."""
        if (n := math.ceil(self.days / days - 1e-9)) > most:
            raise InputError(f"that makes {n:,} windows, and the limit is {most:,}")
        starts = [self.start + i * timedelta(days) for i in range(n)]
        return list(map(Window, starts, [*starts[1:], self.end]))

    def days_to(self, times: Times) -> Floats:
        """Days from the window's start to each of the times."""
        return np.asarray((times - as_numpy(self.start)) / np.timedelta64(1, "D"), np.float64)


def overlap(windows: Sequence[Window]) -> int:
    """The most later windows that one of these, which are in order, shares time with."""
    starts, ends = (microseconds([vars(w)[side] for w in windows]) for side in ("start", "end"))
    return overlap_of(starts, ends)


def overlap_of(starts: Ints | Times, ends: Ints | Times) -> int:
    return int((np.searchsorted(starts, ends) - np.arange(len(starts))).max(initial=1)) - 1


def clash(earlier: Window, later: Window, overlapping: bool) -> str | None:
    """Why these cannot follow one another in a series."""
    if later.start >= earlier.end:
        return None
    if not overlapping:
        return "overlap; if they are meant to, set overlapping"
    if later.start == earlier.start or later.end < earlier.end:
        return "overlap, and one holds the other; a later window starts later and ends no earlier"
    return None


def disjoint_sets(windows: Sequence[Window]) -> list[list[Window]]:
    """Windows in order, each in the first set in which it overlaps no other."""
    sets: list[list[Window]] = []
    for window in windows:
        if own := next((each for each in sets if each[-1].end <= window.start), None):
            own.append(window)
        else:
            sets.append([window])
    return sets


def gaps(windows: Sequence[Window], whole: Window) -> list[Window]:
    """The parts of `whole` that these windows, which are in order and inside it, leave open."""
    ends = [whole.start, *(window.end for window in windows)]
    starts = [*(window.start for window in windows), whole.end]
    return [Window(end, start) for end, start in zip(ends, starts, strict=True) if end < start]


def gap_warning(found: Sequence[Window]) -> str:
    days = sum(gap.days for gap in found)
    listed = "; ".join(map(str, found[:3])) + (
        f"; and {len(found) - 3} more" if len(found) > 3 else ""
    )
    return f"There is no forecast for {days:g} days ({listed}). Gaps are left out of the tests."
