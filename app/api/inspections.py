"""What a file is, and what it lacks, before it is stored."""

import re
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter, File, Form, UploadFile
from pydantic import BaseModel, Field

from app.api.request_jobs import as_job
from app.api.service import Served
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.description import CatalogReport, ForecastReport
from quakescore.formats.forecasts.dated_names import window_in
from quakescore.formats.format import Upload
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import inspect, is_forecast
from quakescore.formats.source import Source, open_source
from quakescore.formats.tables.event_times import PARTS
from quakescore.formats.tables.headers import candidates
from quakescore.support.wording import printable

router = APIRouter(prefix="/v1/inspections", tags=["forecasts"])
ROWS, COLUMNS = 5, 40
ROLES = ("time", "date", *PARTS, "longitude", "latitude", "magnitude", "depth", "id")
# Each error that an option would settle names that option.
OPTIONS = re.compile(
    r"\b(columns|date_order|time_zone|depth_unit|overlapping|catalog_count|cell_size)\b"
)


class FirstRows(BaseModel):
    headers: list[str]
    rows: list[list[str]]
    roles: dict[str, int] = Field(description="The columns that are clear, numbered from 1.")


class Inspection(BaseModel):
    kind: Literal["forecast", "catalog"]
    lacks: list[str] = Field(description="The options that an upload of it needs.")
    report: ForecastReport | CatalogReport | None = None
    problem: str | None = Field(None, description="Why it cannot be read as it is.")
    table: FirstRows | None = Field(None, description="If it lacks `columns`, or `kind` was given.")
    named_window: str | None = Field(None, description="The period in its name, as in a series.")


@router.post("")
@as_job("upload")
def inspect_file(
    file: Annotated[UploadFile, File()],
    service: Served,
    kind: Annotated[
        Literal["catalog"] | None, Form(description="If it was taken for a forecast.")
    ] = None,
) -> Inspection:
    """Tell a forecast from a catalog, and say which options it needs. Nothing is stored."""
    with open_source(file.file, printable(file.filename or ""), service.settings) as source:
        if kind and (table := _first_rows(source)):
            return Inspection(kind="catalog", lacks=["columns"], table=table)
        found = _inspected(source)
        with suppress(InputError):
            if found.kind == "forecast" and (window := window_in(source.filename)):
                found.named_window = str(window)
        return found


def _inspected(source: Source) -> Inspection:
    try:
        report = inspect(source, ForecastOptions(), CatalogOptions())
    except TooLargeError:
        raise
    except InputError as error:
        return _unread(source, str(error))
    if isinstance(report, CatalogReport):
        return Inspection(kind="catalog", lacks=[], report=report)
    lacks = [k for k in ("start", "end", "min_magnitude") if getattr(report, k) is None]
    is_unbinned = any("needs region" in each for each in report.warnings)
    return Inspection(kind="forecast", lacks=lacks + ["region"] * is_unbinned, report=report)


def _unread(source: Source, problem: str) -> Inspection:
    lacks = sorted(set(OPTIONS.findall(problem)))
    if is_forecast(source, ForecastOptions(), CatalogOptions()):
        return Inspection(kind="forecast", lacks=lacks, problem=problem)
    table = _first_rows(source) if "columns" in lacks else None
    return Inspection(kind="catalog", lacks=lacks, problem=problem, table=table)


def _first_rows(source: Source) -> FirstRows | None:
    if table := Upload(source, CatalogOptions()).found_table:
        headers, rows = table.shape.headers, table.shape.rows
    else:  # neither its headers nor its rows say that it is a table
        return None
    found = {role: candidates(headers, role) for role in ROLES}
    return FirstRows(
        headers=[printable(each)[:60] for each in headers[:COLUMNS]],
        rows=[[printable(each)[:60] for each in row[:COLUMNS]] for row in rows[:ROWS]],
        roles={role: own[0] + 1 for role, own in found.items() if len(own) == 1},
    )
