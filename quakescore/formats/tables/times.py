"""The spellings of dates and times."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.options import UTC_OFFSET
from quakescore.formats.source import Source
from quakescore.formats.tables.numbers import MISSING, read_numbers, tidy
from quakescore.support.arrays import Bools, Floats, Times
from quakescore.support.wording import quoted

MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    name[:letters]: str(number)
    for number, name in enumerate(MONTHS.split(), 1)
    for letters in (3, 4, len(name))
}
# Only abbreviations with one meaning: CST and IST have several.
ZONES = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "jst": 9, "cet": 1, "cest": 2, "nzst": 12}
ZONES |= {"nzdt": 13, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "est": -5, "edt": -4}
PATTERN = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?<a>[0-9]{1,4}|[a-z]{3,9})[-/. ]+(?<b>[0-9]{1,2}|[a-z]{3,9})[-/., ]+(?<c>[0-9]{1,4})"
    r"(?:(?:t|[ ,_]+| +(?:[-@]|at) +)(?<hour>[0-9]{1,2}): ?(?<minute>[0-9]{1,2})"
    r"(?:: ?(?<second>[0-9]{1,2}(?:[.,][0-9]*)?)?)? *(?<half>am|pm)?"
    r" *\(?(?<zone>[a-z]{1,4})?\)? *"
    r"(?:(?<sign>[-+])(?<east>[01]?[0-9])(?::?(?<extra>[0-5][0-9]))?)?)?$"
)
ISO = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,6})?Z?$"
NO_TIME = np.datetime64("NaT", "us")


@dataclass(frozen=True)
class Clock:
    """Reads the times of one table. What cannot be read is added to `faults`."""

    source: Source
    places: Places
    faults: Faults
    date_order: str | None = None
    time_zone: str | None = None

    def from_text(self, texts: pl.Series) -> Times:
        """Dates, with or without times and zones. Blank is NaT."""
        if self.time_zone is None and self.date_order in (None, "ymd"):
            text = pl.col("text")  # as one query, so that both parts run at once
            parsed = text.str.strip_suffix("Z").str.to_datetime(
                "%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False, cache=False
            )
            quick, is_iso = texts.to_frame("text").select(parsed, iso=text.str.contains(ISO))
            if is_iso.all() and not quick.null_count():
                return quick.to_numpy()
        plain = _spelled_out(tidy(texts))
        given = ~plain.is_in(MISSING).to_numpy()
        values, not_numbers = read_numbers(plain)
        if given.any() and not not_numbers.any():
            return self._from_numbers(values)

        parts = plain.str.extract_groups(PATTERN).struct.unnest()
        hour, minute, second = (
            np.nan_to_num(read_numbers(parts[name])[0]) for name in ("hour", "minute", "second")
        )
        half = parts["half"]
        twelve = half.is_not_null().to_numpy()
        afternoon = half.eq_missing("pm").to_numpy()
        hour = np.where(twelve, np.where(hour > 12, np.nan, hour % 12 + 12 * afternoon), hour)
        times = compose(*self._dates(parts, texts), hour, minute, np.where(second < 61, second, -1))

        east, stated = _offsets(self._without_own_zone(parts))
        times = np.where(np.isnan(east), NO_TIME, times - _micro(np.nan_to_num(east) * 3600))
        bad = given & np.isnat(times)
        self.faults.add(
            bad, self.places, lambda row: f"{quoted(texts[row])} is not a date and time"
        )
        return self._in_utc(times, ~stated)

    def from_parts(self, *parts: Floats) -> Times:
        """Year, month, day, hour, minute and second."""
        times = compose(*parts)

        def detail(row: int) -> str:
            return f"{' '.join(f'{part[row]:g}' for part in parts)} is not a date and time"

        self.faults.add(np.isnat(times), self.places, detail)
        return self._in_utc(times, np.ones(len(times), bool))

    def _without_own_zone(self, parts: pl.DataFrame) -> pl.DataFrame:
        """An abbreviation such as IST has several meanings, and `time_zone` says which."""
        named = parts["zone"].drop_nulls().unique().to_list()
        own = [name for name in named if name not in ZONES]
        if self.time_zone and not re.fullmatch(UTC_OFFSET, self.time_zone):
            zone, year = ZoneInfo(self.time_zone), datetime.now(UTC).year
            seasons = [datetime(year, month, 1, tzinfo=zone) for month in (1, 7)]
            offsets = {str(at.tzname()).lower(): at.utcoffset() for at in seasons}
            unknown = [name for name in own if name not in offsets]
            # Manila's PST is not California's.
            local = [
                name
                for name in named
                if name in offsets and offsets[name] != timedelta(hours=ZONES.get(name, 99))
            ]
            own = local + unknown
            several = len(unknown) + bool(local) > 1
        else:
            several = len(own) > 1
        if own and (several or not self.time_zone):
            row = int(parts["zone"].is_in(own).fill_null(False).to_numpy().argmax())
            detail = (
                f"the time zone {quoted(parts['zone'][row].upper())} is not known by that name; "
            )
            advice = "write UTC offsets" if several else "set time_zone, as in Asia/Kolkata"
            self.faults.add(np.arange(len(parts)) == row, self.places, detail + advice)
        return parts.with_columns(zone=pl.when(~pl.col("zone").is_in(own)).then("zone"))

    def _dates(self, parts: pl.DataFrame, texts: pl.Series) -> tuple[Floats, Floats, Floats]:
        a, b, c = (read_numbers(parts[name].replace(MONTH_NUMBERS))[0] for name in "abc")
        named_a, named_b = (parts[n].is_in(list(MONTH_NUMBERS)).fill_null(False) for n in "ab")
        long_a, long_c = (parts[n].str.contains("^[0-9]{3}").fill_null(False) for n in "ac")
        year_first, month_first = long_a.to_numpy(), named_a.to_numpy()
        short_year = ~year_first & ~long_c.to_numpy() & ~np.isnan(a + b + c)
        unsure = ~year_first & ~month_first & ~named_b.to_numpy() & ~np.isnan(a + b + c)

        order = self.date_order
        if order is None and short_year.any():
            self._refuse(short_year, texts, "has a year of two digits, which could be any part")
        if order is None and (unsure & (a != b)).any():
            day_leads, day_follows = (a[unsure] > 12).any(), (b[unsure] > 12).any()
            if day_leads == day_follows:
                self._refuse(unsure & (a != b), texts, "could have the day or the month first")
            order = "dmy" if day_leads else "mdy"
            first = "day" if day_leads else "month"
            self.source.warn(f"Dates are read with the {first} first, as only that fits them all.")
        year_first = year_first | (short_year & ~month_first & (order == "ymd"))
        month_first = month_first | (unsure & ~year_first & (order == "mdy"))
        year = np.where(year_first, a, np.where(unsure & (order == "ymd"), np.nan, c))
        if short_year.any():
            now = datetime.now(UTC).year
            year = np.where(short_year, now - (now - year) % 100, year)
            self.source.warn(f"Years of two digits are read as {now - 99} to {now}.")
        day = np.where(year_first, c, np.where(month_first, b, a))
        return year, np.where(month_first, a, b), day

    def _refuse(self, rows: Bools, texts: pl.Series, cause: str) -> None:
        row = int(rows.argmax())
        detail = f"the date {quoted(texts[row])} {cause}; set date_order to dmy, mdy or ymd"
        raise InputError.listing([self.places.fault(row, detail)])

    def _from_numbers(self, values: Floats) -> Times:
        low = np.nanmin(values, initial=np.inf)
        high = np.nanmax(values, initial=-np.inf)
        largest, local = max(-low, high), np.ones(len(values), bool)
        if low >= 1000 and high < 2200:
            self.source.warn("Times are read as decimal years.")
            return self._in_utc(from_decimal_years(values), local)
        if low >= 10_000 and high < 80_000:
            self.source.warn("Times are read as a spreadsheet's days since 1899-12-30.")
            return self._in_utc(from_epoch(np.round((values - 25_569) * 86_400, 3)), local)
        for unit, scale in (("seconds", 1), ("milliseconds", 1000)):
            if 1e8 <= largest / scale < 1e10:
                self.source.warn(f"Times are read as {unit} since 1970.")
                return from_epoch(values, scale)
        detail = "the times are numbers of no known kind; write them as dates"
        raise InputError.listing([self.places.fault(0, detail)])

    def _in_utc(self, times: Times, local: Bools) -> Times:
        if self.time_zone is None:
            return times
        if offset := re.fullmatch(UTC_OFFSET, self.time_zone):
            minutes = int(offset[1] + "1") * (60 * int(offset[2]) + int(offset[3] or 0))
            return np.where(local, times - np.timedelta64(minutes, "m"), times)
        try:
            zoned = pl.Series(times).dt.replace_time_zone(
                self.time_zone, ambiguous="null", non_existent="null"
            )
        except pl.exceptions.PolarsError:
            raise InputError(f"the time zone {self.time_zone} is not known") from None
        moved = zoned.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        detail = f"the clocks changed in {self.time_zone} at this time; add its UTC offset"
        self.faults.add(local & np.isnat(moved) & ~np.isnat(times), self.places, detail)
        return np.where(local, moved, times)


def compose(
    year: Floats, month: Floats, day: Floats, hour: Floats, minute: Floats, second: Floats
) -> Times:
    """NaT for what is no date. Minute 60 and seconds over 60, which catalogs have, carry over."""
    valid = (second >= 0) & (second < 100)
    for part, low, high in (
        (year, 1, 9998),
        (month, 1, 12),
        (day, 1, 31),
        (hour, 0, 24),
        (minute, 0, 60),
    ):
        valid &= (part >= low) & (part <= high) & (part == np.floor(part))
    year, month, day, hour, minute, second = (
        np.where(valid, part, 1) for part in (year, month, day, hour, minute, second)
    )
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid &= days.astype("datetime64[M]") == months
    return np.where(valid, days + _micro(hour * 3600 + minute * 60 + second), NO_TIME)


def from_epoch(ticks: Floats, per_second: int = 1) -> Times:
    valid = np.abs(ticks) < 3e11 * per_second
    whole, rest = np.divmod(np.where(valid, ticks, 0), per_second)
    times = whole.astype(np.int64).astype("datetime64[s]") + _micro(rest / per_second)
    return np.where(valid, times, NO_TIME)


def from_decimal_years(years: Floats) -> Times:
    whole, zero = np.floor(years), np.zeros(len(years))
    start, end = (compose(whole + i, zero + 1, zero + 1, zero, zero, zero) for i in (0, 1))
    seconds = np.nan_to_num((years - whole) * ((end - start) / np.timedelta64(1, "s")))
    return np.asarray(start + _micro(np.round(seconds, 3)))


def _micro(seconds: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.timedelta64]]:
    return np.round(seconds * 1e6).astype(np.int64).astype("timedelta64[us]")


def _spelled_out(texts: pl.Series) -> pl.Series:
    """20060524T042026 and the like, with their punctuation put back."""
    date = r"^((?:1[5-9]|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])"
    return (
        texts.str.replace(date + r"([0-9]{6}(?:\.[0-9]+)?)$", "$1-$2-$3 $4")
        .str.replace(date + r"($|[t _])", "$1-$2-$3$4")
        .str.replace(r"([0-9][t _])([0-9]{2})([0-9]{2})([0-9]{2})($|[.z+-])", "$1$2:$3:$4$5")
    )


def _offsets(parts: pl.DataFrame) -> tuple[Floats, Bools]:
    """Hours east of UTC (NaN for an unknown zone), and whether each time states them."""
    zone, sign = parts["zone"], parts["sign"]
    named = zone.fill_null("z").replace_strict(ZONES, default=None, return_dtype=pl.Float64)
    hours, minutes = (np.nan_to_num(read_numbers(parts[name])[0]) for name in ("east", "extra"))
    east = np.where(sign.eq_missing("-").to_numpy(), -1, 1) * (hours + minutes / 60)
    stated = (zone.is_not_null() | sign.is_not_null()).to_numpy()
    hours = named.to_numpy()
    return np.where(sign.is_not_null().to_numpy() & ~np.isnan(hours), east, hours), stated
