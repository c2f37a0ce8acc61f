"""The dates in the names of daily forecasts."""

import re
from datetime import UTC, datetime

from quakescore.data.window import DAY, Window
from quakescore.errors import InputError
from quakescore.support.wording import quoted

YEAR_FIRST = re.compile(
    r"(?<!\d)(\d{4})[-_](\d\d?)[-_](\d\d?)"
    r"(?:T(\d\d)[-_:]?(\d\d)(?:[-_:]?(\d\d)(?:\.(\d{6}))?)?)?(?!\d)"
)
COMPACT = re.compile(r"(?<!\d)((?:19|20)\d\d)(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)?)?(?!\d)")
MONTH_FIRST = re.compile(r"(?<!\d)(\d\d?)_(\d\d?)_(\d{4})(?!\d)")  # the testing centre's way


def dates_in(name: str) -> list[datetime]:
    name = name.rpartition("/")[2]
    found = [(year, month, day) for month, day, year in MONTH_FIRST.findall(name)]
    if not found or re.search(r"\d{4}-\d\d?-\d", name):  # as in v1_2_2020-03-05
        found = YEAR_FIRST.findall(name) or COMPACT.findall(name)
    try:
        return [datetime(*(int(part or 0) for part in parts), tzinfo=UTC) for parts in found]  # type: ignore[arg-type, misc]
    except ValueError:
        raise InputError(f"the name {quoted(name)} holds a date that does not exist") from None


def window_in(name: str) -> Window | None:
    """Two dates are a start and an end. One is the start of a day."""
    dates = dates_in(name)
    if len(dates) not in (1, 2) or dates[0].year > 9998:
        return None
    return Window(dates[0], dates[1] if len(dates) == 2 else dates[0] + DAY)


def day_in(name: str) -> int | None:
    """N in CSEP_day_N.csv, as the EarthquakeNPP benchmark names its days from a test's start."""
    found = re.search(r"(?<![a-z])day_?(\d{1,5})\.", name.rpartition("/")[2], re.IGNORECASE)
    return int(found[1]) if found and not dates_in(name) else None
