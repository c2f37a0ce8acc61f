"""Simulated catalogs with one to a file, as UCERF3-ETAS and many other programs write them."""

from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.errors import InputError
from quakescore.formats.forecasts import simulated
from quakescore.formats.forecasts.dated_names import dates_in, day_in
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.packing import Member
from quakescore.formats.source import EmptyFileError
from quakescore.formats.tables.headers import plain
from quakescore.support.wording import count

LOOKED_AT = 20  # files, before an archive is taken for something else


def is_ucerf3(upload: ForecastUpload) -> bool:
    if upload.source.members:
        return any("simulatedEvents" in each.name for each in upload.source.members)
    table = upload.found_table
    return table is not None and {"parid", "gen"} <= set(map(plain, table.shape.headers))


def is_archive_of_simulations(upload: ForecastUpload) -> bool:
    """Files with different dates in their names are the windows of a series."""
    members = upload.source.contents
    dates = {(*dates_in(each.name), day_in(each.name)) for each in members}
    if len(members) < 2 or len(dates - {(None,)}) > 1:
        return False
    lists = 0
    for member in members[:LOOKED_AT]:
        try:
            with upload.source.opened(member) as inner:
                lists += _lists_events(replace(upload, source=inner))
        except EmptyFileError:
            lists += bool(lists)
        if lists > 1:
            return True
    return lists == 1 and dates == {(None,)}


def _lists_events(upload: ForecastUpload) -> bool:
    table = upload.found_table
    if table is None or table.has("rate") or table.has("lambd"):
        return False
    is_timed = any(map(table.has, ("time", "date", "year")))
    return (table.has("longitude", "magnitude") and is_timed) or simulated.detect(upload)


def read(upload: ForecastUpload) -> SimulatedCatalogs:
    source, parts, events = upload.source, list[simulated.Events](), 0
    suffixes, empty = set(), []  # a file with nothing in it is a catalog if its name is like one's
    if not source.members:
        parts.append(simulated.read_events(upload, numbered=False)[0])
    for member in source.contents:
        try:
            with source.opened(member) as inner:
                if not _lists_events(part := replace(upload, source=inner)):
                    continue
                parts.append(simulated.read_events(part, numbered=False)[0])
        except EmptyFileError:
            empty.append(member)
            continue
        for warning in inner.warnings[: max(10 - len(source.warnings), 0)]:
            source.warn(warning)
        suffixes.add(_suffix(member))
        source.limits.check_events(events := events + len(parts[-1].time))
    if not parts:
        raise InputError("no file of the archive is a simulated catalog")
    files = len(parts) + sum(_suffix(member) in suffixes for member in empty)
    if (others := len(source.members) - files) > 0:
        source.warn(f"Left out {count(others, 'file')} of the archive, as no simulated catalog.")
    every = simulated.Events(*map(np.concatenate, zip(*parts, strict=True)))
    sizes = [len(part.time) for part in parts]
    if any(len(np.unique(part.catalog)) > 1 for part in parts):  # then they are numbered through
        joints = np.cumsum(sizes)[:-1]
        return simulated.as_forecast(upload, *simulated.numbered_from_zero(every, joints, upload))
    if (catalogs := upload.options.catalog_count or files) < files:
        raise InputError(f"catalog_count is {catalogs:,}, but there are {files:,} files of one")
    every = every._replace(catalog=np.arange(len(parts), dtype=float).repeat(sizes))

    return simulated.as_forecast(upload, every.without_empty(), catalogs)


def _suffix(member: Member) -> str:
    return PurePosixPath(member.name).suffix


UCERF3 = Format("ucerf3_etas", is_ucerf3, read, simulated.TAKES)
ARCHIVE = Format("catalog_files", is_archive_of_simulations, read, simulated.TAKES)
