"""floatCSEP's time windows, and its way of scaling a rate to one."""

import calendar
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise, takewhile
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from quakescore.data.window import Window, utc
from quakescore.errors import InputError
from quakescore.scope.scope import MAX_WINDOWS
from quakescore.support.wording import quoted

Step = tuple[int, str]


def _instant(when: Any) -> datetime:
    """Its dates may lack zeros, as in 2020-1-1."""
    return utc(re.sub(r"\b(\d)\b", r"0\1", when) if isinstance(when, str) else when)


def _step(text: Any) -> Step:
    found = re.fullmatch(r"\s*(\d{1,6})\W*(year|month|week|day)s?\s*", str(text).lower())
    if not found or not int(found[1]):
        raise ValueError(f"{quoted(text)} is no length of time such as 1 day, 6 months or 5 years")
    return int(found[1]), found[2]


Date = Annotated[datetime, BeforeValidator(_instant)]
Length = Annotated[Step, BeforeValidator(_step)]
Count = Annotated[int, Field(ge=1, le=MAX_WINDOWS)]


class TimeConfig(BaseModel):
    start_date: Date | None = None
    end_date: Date | None = None
    exp_class: Literal["ti", "td"] = "ti"
    growth: Literal["incremental", "cumulative"] = "incremental"
    horizon: Length | None = None
    intervals: Count | None = None
    offset: Length | None = None
    timeintervals: Count | None = None
    timeoffset: Length | None = None
    time_windows: list[tuple[Date, Date]] | None = Field(None, max_length=MAX_WINDOWS)

    @property
    def ignored(self) -> list[str]:
        """As floatCSEP does, without a word."""
        unused = (
            ("intervals", "offset", "growth")
            if self.exp_class == "td"
            else ("offset", "timeintervals", "timeoffset")
        )
        return [name for name in unused if name in self.model_fields_set]

    def windows(self) -> list[Window]:
        """Their ends are cut to whole dates."""
        try:
            pairs = self.time_windows or self._pairs()
        except (OverflowError, ValueError) as error:
            raise InputError(f"time_config: {error}") from None
        if not pairs:
            raise InputError("time_config gives no whole window")
        if any(start.date() >= end.date() for start, end in pairs):
            raise InputError("time_config: every window must end on a later date than it starts")
        return list(dict.fromkeys(Window(start.date(), end.date()) for start, end in pairs))

    def _pairs(self) -> list[tuple[datetime, datetime]]:
        start, end, horizon = self.start_date, self.end_date, self.horizon
        is_td = self.exp_class == "td"
        count = self.timeintervals if is_td else self.intervals or (None if horizon else 1)
        if is_td and start and horizon and self.timeoffset and (end or count):
            pairs: list[tuple[datetime, datetime]] = []
            while (not pairs or pairs[-1][1] < end) if end else len(pairs) != count:
                pairs.append((start, _second(start, horizon)))
                start = _second(start, self.timeoffset)
                _check(len(pairs))
            return pairs
        if start and end and count and not horizon:
            limits = [start + (end - start) * i / count for i in range(count + 1)]
        elif start and end and horizon and not count:
            limits = list(
                islice(takewhile(lambda t: t <= end, _anchors(start, horizon)), MAX_WINDOWS + 2)
            )
        elif start and count and horizon and not end:
            limits = list(islice(_anchors(start, horizon), count + 1))
        else:
            number = "timeintervals" if is_td else "intervals"
            raise ValueError(f"give start_date, and two of end_date, horizon and {number}")
        _check(len(limits) - 1)
        cumulative = self.growth == "cumulative" and not is_td
        return [(limits[0] if cumulative else first, last) for first, last in pairwise(limits)]


def _check(windows: int) -> None:
    if windows > MAX_WINDOWS:
        raise ValueError(f"that makes more than {MAX_WINDOWS:,} windows")


def _anchors(start: datetime, step: Step) -> Iterator[datetime]:
    """From the first New Year, first of a month or Sunday that is not before `start`."""
    n, unit = step
    if unit in ("day", "week"):
        now = start + timedelta((6 - start.weekday()) * (unit == "week"))
        while True:
            yield now
            now += timedelta(n * (7 if unit == "week" else 1))
    size = 12 if unit == "year" else 1
    month = -(-(start.year * 12 + start.month - 1 + (start.day > 1)) // size) * size
    while True:
        yield start.replace(year=month // 12, month=month % 12 + 1, day=1)
        month += n * size


def _second(start: datetime, step: Step) -> datetime:
    return next(islice(_anchors(start, step), 1, None))


def years_in(window: Window) -> float:
    """The difference of the decimal years."""

    def decimal(when: datetime) -> float:
        passed = (when - datetime(when.year, 1, 1, tzinfo=UTC)) / timedelta(1)
        return when.year + passed / (365 + calendar.isleap(when.year))

    return decimal(window.end) - decimal(window.start)


def folder_name(window: Window) -> str:
    return f"{window.start.date()}_{window.end.date()}"
