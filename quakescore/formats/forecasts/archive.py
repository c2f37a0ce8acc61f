"""A series as an archive with a forecast per window, dated or numbered by day."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from quakescore.data.forecast import Forecast
from quakescore.data.series import AnyForecast, Series
from quakescore.data.window import DAY, Window
from quakescore.errors import InputError
from quakescore.formats.forecasts.assembly import UNDATED, forecast_name
from quakescore.formats.forecasts.dated_names import dates_in, day_in
from quakescore.formats.format import ForecastUpload
from quakescore.formats.source import Source
from quakescore.support.wording import count, quoted

# Gives None for a file that is no forecast, unless it is told that the file must be one.
ReadMember = Callable[[ForecastUpload, bool], AnyForecast | None]
WARNINGS_SHOWN = 5


def read(upload: ForecastUpload, read_member: ReadMember) -> Series:
    source, given = upload.source, upload.options
    if not source.members:
        raise InputError("a series is a zip or tar archive of several files")
    own_format = None if given.format == "series" else given.format
    options = given.model_copy(
        update={"name": None, "start": None, "end": None, "format": own_format}
    )
    warnings: dict[str, list[str]] = {}

    def members() -> Iterator[Forecast]:
        for member in source.members:
            with source.opened(member) as inner:
                day = _numbered_day(member.name, upload)
                part = replace(
                    upload,
                    source=inner,
                    options=options.model_copy(update=vars(day)) if day else options,
                    dated_by_name=not day,
                )
                found = read_member(part, bool(day or dates_in(member.name)))
                if isinstance(found, Series):
                    raise InputError("an archive cannot hold a series")
            for warning in inner.warnings if found else ["It is not a forecast, and is left out."]:
                warnings.setdefault(warning, []).append(member.name)
            if found:
                yield found

    series = Series.of(
        members(), forecast_name(upload), source.sha256, overlapping=given.overlapping
    )
    warn_of_members(source, warnings)
    own = series.window.start, series.window.end
    numbered = any(day_in(member.name) is not None for member in source.members)
    if not numbered and not given.shared and (given.start or own[0], given.end or own[1]) != own:
        source.warn(f"The series keeps its own dates, {series.window}, and not those given.")
    return series


def warn_of_members(source: Source, warnings: Mapping[str, list[str]]) -> None:
    """Each warning once, with the names of the files that have it."""
    for warning, names in list(warnings.items())[:WARNINGS_SHOWN]:
        others = f" and {count(len(names) - 1, 'other file')}" if len(names) > 1 else ""
        source.warn(f"{quoted(names[0])}{others}: {warning}")
    if len(warnings) > WARNINGS_SHOWN:
        source.warn("Further warnings are not shown; inspect a file alone for its own.")


def _numbered_day(name: str, upload: ForecastUpload) -> Window | None:
    if (day := day_in(name)) is None:
        return None
    if upload.options.start is None and "start" not in upload.missing:
        upload.lacks("the files are numbered by day", "start")
    start = upload.options.start or UNDATED.start
    if start.year > 9000:
        raise InputError("start is too late")
    return Window(start + day * DAY, start + (day + 1) * DAY)
