"""Forecasts in the database. A series is a row that lists other rows."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import blobs, resources
from app.store.blobs import IN_MEMORY, Packed
from app.store.database import Database
from app.store.members import Members, members_of
from app.store.tables import ForecastRow, Json, MemberRow
from quakescore.data.forecast import magnitude_edges
from quakescore.data.grid import Grid
from quakescore.data.model import Array, Model, from_parts
from quakescore.data.series import AnyForecast, Series
from quakescore.formats.description import ForecastReport, describe_forecast
from quakescore.support.progress import steps
from quakescore.support.spool import Spool


@dataclass(frozen=True)
class Prepared:
    """A forecast packed for storing."""

    report: ForecastReport
    layout: Json
    blobs: dict[str, Packed | None]
    members: Sequence["Prepared | str"]  # new ones, or the ids of stored ones

    @classmethod
    def of(
        cls,
        forecast: Model,
        report: ForecastReport,
        source: Packed | None = None,
        member_ids: Sequence[str] = (),
        spool: Spool | None = None,
    ) -> Self:
        layout: Json = {
            "window": [end.isoformat() for end in vars(forecast.domain.period).values()]
        }
        if not isinstance(forecast, AnyForecast):
            arrays: dict[str, Array] = {}
            layout["settings"] = forecast.to_parts(arrays.__setitem__)
            whole = {"grid_blob": Packed([]), "events_blob": Packed.of_named(arrays)}
            return cls(report, layout, {"source_blob": source, **whole}, ())
        # Rates in bins have a row for each window, which series share, and a blob for each array.
        layout |= {
            "cells": len(forecast.grid),
            "magnitudes": forecast.magnitudes.tolist(),
            "depth": forecast.depth,
        }
        packed = {
            "source_blob": source,
            "grid_blob": Packed.of_arrays(*forecast.grid.sides, spool=spool),
        }
        if isinstance(forecast, Series):
            spool = Spool(IN_MEMORY)
            parts = map(forecast.member, steps(range(len(forecast.windows))))
            members: Sequence[Prepared | str] = member_ids or [
                cls.of(part, describe_forecast(part), spool=spool) for part in parts
            ]
            return cls(report, layout, packed, members)
        arrays = forecast.arrays()
        if forecast.factors:
            arrays = {"rates": arrays["factors"]}
            layout["factors"] = len(arrays["rates"])
        for name in arrays.keys() & {"rates", "covered"}:
            packed[f"{name}_blob"] = Packed.of_arrays(arrays.pop(name), spool=spool)
        if arrays:
            layout |= {"catalogs": forecast.count, "events": len(arrays["time"])}
            columns = (column.view(np.int64) for column in arrays.values())
            packed["events_blob"] = Packed.of_arrays(*columns, spool=spool)
        return cls(report, layout, packed, ())


def add(session: Session, prepared: Prepared, **columns: Any) -> ForecastRow:
    row = ForecastRow(
        name=prepared.report.name,
        report=prepared.report.model_dump(mode="json"),
        layout=prepared.layout,
        **blobs.columns(session, prepared.blobs),
        **columns,
    )
    session.add(row)
    session.flush()
    _list(session, row.id, prepared.members, 0, row.private)
    return row


def _list(
    session: Session, id: str, members: Iterable[Prepared | str], first: int, private: bool
) -> None:
    for position, member in enumerate(members, first):
        own = (
            member
            if isinstance(member, str)
            else add(session, member, listed=False, private=private).id
        )
        session.add(MemberRow(series_id=id, position=position, forecast_id=own))


def get(database: Database, id: str) -> ForecastRow:
    with database.read() as session:
        return resources.find(session, ForecastRow, id)


def load_any(database: Database, id: str) -> Model:
    if "settings" not in (row := get(database, id)).layout:
        return load(database, id)
    arrays = blobs.get_named(database, row.events_blob or "")
    return from_parts({"kind": row.report["kind"], **row.layout["settings"]}, arrays.__getitem__)


def load(database: Database, id: str) -> AnyForecast:
    """Refuses a kind that has no rates in bins."""
    row = get(database, id)
    series = _as_series(database, row, {})
    return series.member(0) if row.rates_blob or row.events_blob else series


def unread(database: Database, ids: Sequence[str]) -> list[Series]:
    """Each as a series, whose rates are read only while they are used. Equal grids are shared."""
    grids: dict[str, Grid] = {}
    return [_as_series(database, get(database, id), grids) for id in ids]


def _as_series(database: Database, row: ForecastRow, grids: dict[str, Grid]) -> Series:
    with database.read() as session:
        stored = Members(database, members_of(session, row), grids)
    first = stored.members[0]
    return Series(
        stored.grid(first),
        magnitude_edges(first.magnitudes),
        first.depth,
        first.simulated,
        tuple(member.window for member in stored.members),
        stored.load,
        row.report["expected_count"],
        row.name,
        row.report["sha256"],
    )


def join(database: Database, ids: Sequence[str], name: str, overlapping: bool) -> Prepared:
    """Stored forecasts as one series. A series among them gives its members."""
    if "settings" in get(database, ids[0]).layout:
        first, *others = (load_any(database, id) for id in ids)
        return Prepared.of(whole := first.joined(others, name), describe_forecast(whole))
    with database.read() as session:
        rows = (resources.find(session, ForecastRow, id) for id in ids)
        stored = Members(database, [member for row in rows for member in members_of(session, row)])
    series = stored.as_series(name, overlapping)
    report = describe_forecast(series, series.contents(stored.alike()))
    return Prepared.of(series, report, member_ids=[member.id for member in stored.members])


def continued(database: Database, before: ForecastRow | None, later: Series) -> Prepared:
    """A stored series with further windows, which are on its bins and have no masks."""
    new = Prepared.of(later, describe_forecast(later))
    if before is None:
        return new
    with database.read() as session:
        old = members_of(session, before)
    whole = replace(
        later,
        windows=(*(member.window for member in old), *later.windows),
        expected_count=before.report["expected_count"] + later.expected_count,
        sha256=hashlib.sha256(f"{before.report['sha256']} {later.sha256}".encode()).hexdigest(),
    )
    report = describe_forecast(whole, whole.contents({0: 1}))
    ids = [member.id for member in old]
    return replace(Prepared.of(whole, report, member_ids=ids), members=[*ids, *new.members])


def add_continued(
    session: Session, prepared: Prepared, before: ForecastRow | None, **columns: Any
) -> ForecastRow:
    """A series that holds all of `before`. It shares that one's list of members, if it can."""
    if not prepared.members:
        return add(session, prepared, **columns)
    layout = prepared.layout | {"members": len(prepared.members)}
    list_id = (before.list_id or before.id) if before else ""
    listed = set(session.scalars(select(MemberRow.forecast_id).filter_by(series_id=list_id)))
    if not before or len(listed) != before.layout.get("members"):  # not made here, or continued
        return add(session, replace(prepared, layout=layout), **columns)
    row = add(session, replace(prepared, layout=layout, members=()), list_id=list_id, **columns)
    new = (each for each in prepared.members if not isinstance(each, str) or each not in listed)
    _list(session, list_id, new, len(listed), row.private)
    return row


def delete(session: Session, row: ForecastRow) -> None:
    members = select(ForecastRow).join(MemberRow, MemberRow.forecast_id == ForecastRow.id)
    unlisted = session.scalars(
        members.where(MemberRow.series_id == row.id, ~ForecastRow.listed)
    ).all()
    cited = blobs.cited_by([row, *unlisted])
    resources.remove(session, row)
    for member in unlisted:
        with suppress(resources.ConflictError):  # a longer series has taken it over
            resources.remove(session, member)
    blobs.drop_unused(session, cited)
