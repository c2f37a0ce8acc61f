"""The output of UCERF3-ETAS: one simulated catalog to a file, alone or in an archive."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.errors import InputError
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts import simulated
from quakescore.formats.format import ForecastUpload, Format, Upload
from quakescore.formats.packing import Member
from quakescore.formats.source import Source
from quakescore.formats.tables.headers import plain
from quakescore.formats.tables.times import Clock
from quakescore.support.wording import count, quoted

PARTS = ("year", "month", "day", "hour", "minute", "second")
COLUMNS = ("longitude", "latitude", "magnitude", "depth")


@contextmanager
def _opened(upload: ForecastUpload, member: Member) -> Iterator[ForecastUpload]:
    source = upload.source
    try:
        with (
            member.open() as file,
            closing(Source(file, member.name, source.limits, source.allowance)) as inner,
        ):
            yield Upload(inner, upload.options)
    except InputError as error:
        raise error.within(quoted(member.name, 200)) from None


def detect(upload: ForecastUpload) -> bool:
    if members := upload.source.members:
        named = [each for each in members if "simulatedEvents" in each.name]
        with _opened(upload, (named or members)[0]) as inner:
            return not inner.source.members and detect(inner)
    table = upload.found_table
    return table is not None and {"parid", "gen"} <= set(map(plain, table.shape.headers))


def _events(upload: ForecastUpload, number: int) -> simulated.Events:
    table, faults = upload.table, Faults()
    roles = table.find(*PARTS, *COLUMNS)
    if lacking := [role for role in (*PARTS, *COLUMNS) if role not in roles]:
        raise InputError(f"the header has no {', '.join(lacking)}", table.shape.header_line)
    found = table.read(roles, {}, faults, upload.source.limits.check_events)
    time = Clock(upload.source, found.places, faults).from_parts(*(found.numbers[k] for k in PARTS))
    longitude, latitude, magnitude, depth = (found.numbers[role] for role in COLUMNS)
    events = simulated.Events(
        np.full(len(time), number), time, longitude, latitude, magnitude, depth
    )
    events.check(np.ones(len(time), bool), found.places, faults)
    faults.check()
    return events


def read(upload: ForecastUpload) -> SimulatedCatalogs:
    source = upload.source
    parts, events = [] if source.members else [_events(upload, 0)], 0
    for member in source.members:
        with _opened(upload, member) as inner:
            if not inner.source.members and detect(inner):
                parts.append(_events(inner, len(parts)))
                source.limits.check_events(events := events + len(parts[-1].time))
    if not parts:
        raise InputError("no file of the archive is a catalog of UCERF3-ETAS")
    if (others := len(source.members) - len(parts)) > 0:
        source.warn(f"Left out {count(others, 'file')} of the archive, as no simulated catalog.")
    every = simulated.Events(*map(np.concatenate, zip(*parts, strict=True)))
    return simulated.as_forecast(upload, every, upload.options.catalog_count or len(parts))


FORMAT = Format("ucerf3_etas", detect, read)
