"""An archive of many forecasts of counts, such as an agency's of a year."""

import re
from dataclasses import replace

from quakescore.data.count_forecast import CountForecast
from quakescore.errors import InputError
from quakescore.formats.forecasts import count_table, usgs_forecast
from quakescore.formats.forecasts.archive import warn_of_members
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload, Format

MEMBERS = (usgs_forecast.FORMAT, count_table.FORMAT)
TRIED = {"json": 5, "csv": 1}  # files of each kind, as opening one may take long


def detect(upload: ForecastUpload) -> bool:
    source = upload.source
    for suffix, most in TRIED.items():
        named = [m for m in source.contents if re.search(rf"\.{suffix}(\.gz)?$", m.name, re.I)]
        for member in named[:most]:
            with source.opened(member) as inner:
                if any(each.detect(replace(upload, source=inner)) for each in MEMBERS):
                    return True
    return False


def read(upload: ForecastUpload) -> CountForecast:
    source, parts, warnings = upload.source, [], dict[str, list[str]]()
    for member in source.members:
        with source.opened(member) as inner:
            part = replace(upload, source=inner)
            if chosen := next((each for each in MEMBERS if each.detect(part)), None):
                parts.append(chosen.read(part))
        for warning in (
            inner.warnings if chosen else ["It is no forecast of counts, and is left out."]
        ):
            warnings.setdefault(warning, []).append(member.name)
    if not parts:
        raise InputError("the file is no archive of forecasts of counts")
    warn_of_members(source, warnings)
    whole = CountForecast.of([replace(each, notes=()) for each in parts], forecast_name(upload))
    for note in whole.notes:
        source.warn(note)
    return replace(whole, notes=(), sha256=source.sha256)


FORMAT = Format("count_archive", detect, read, ())
