"""Forecasts in the database. A series is a row that lists other rows."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import blobs, resources
from app.store.blobs import Packed, Spool
from app.store.database import Database
from app.store.tables import ForecastRow, Json, MemberRow
from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, Series
from quakescore.data.simulated_catalogs import SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import Window
from quakescore.formats.description import ForecastReport, describe_forecast
from quakescore.support.progress import steps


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
        forecast: AnyForecast,
        report: ForecastReport,
        source: Packed | None = None,
        member_ids: Sequence[str] = (),
        spool: Spool | None = None,
    ) -> Self:
        spool = spool or Spool()
        layout = {
            "cells": len(forecast.grid),
            "magnitudes": forecast.magnitudes.tolist(),
            "depth": forecast.depth,
            "window": [forecast.window.start.isoformat(), forecast.window.end.isoformat()],
        }
        packed = {
            "source_blob": source,
            "grid_blob": Packed.of_arrays(*forecast.grid.sides, spool=spool),
        }
        if isinstance(forecast, Series):
            parts = map(forecast.member, steps(range(len(forecast.windows))))
            members: Sequence[Prepared | str] = member_ids or [
                cls.of(part, describe_forecast(part), spool=spool) for part in parts
            ]
            return cls(report, layout, packed, members)
        if forecast.covered is not None:
            packed["covered_blob"] = Packed.of_arrays(forecast.covered, spool=spool)
        if isinstance(forecast, SimulatedCatalogs):
            layout |= {"catalogs": forecast.count, "events": len(forecast.events)}
            columns = (column.view(np.int64) for column in vars(forecast.events).values())
            packed["events_blob"] = Packed.of_arrays(*columns, spool=spool)
        else:
            packed["rates_blob"] = Packed.of_arrays(forecast.rates, spool=spool)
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
    for position, member in enumerate(prepared.members):
        id = member if isinstance(member, str) else add(session, member, listed=False).id
        session.add(MemberRow(series_id=row.id, position=position, forecast_id=id))
    return row


def get(database: Database, id: str) -> ForecastRow:
    with database.read() as session:
        return resources.find(session, ForecastRow, id)


def members_of(session: Session, row: ForecastRow) -> list[ForecastRow]:
    listing = MemberRow.forecast_id == ForecastRow.id
    query = select(ForecastRow).join(MemberRow, listing).where(MemberRow.series_id == row.id)
    return list(session.scalars(query.order_by(MemberRow.position)))


class _Stored(Sequence[Forecast]):
    """Forecasts that are read when they are asked for. Equal grids are read once."""

    def __init__(self, database: Database, rows: Sequence[ForecastRow]) -> None:
        self._database, self._rows = database, rows
        self._grids: dict[str, Grid] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def grid(self, row: ForecastRow) -> Grid:
        if row.grid_blob not in self._grids:
            sides = blobs.get_array(self._database, row.grid_blob, (4, row.layout["cells"]))
            self._grids[row.grid_blob] = Grid(*sides)
        return self._grids[row.grid_blob]

    def __getitem__(self, index: Any) -> Any:
        row, database = self._rows[index], self._database
        layout = row.layout
        grid = self.grid(row)
        magnitudes = layout["magnitudes"]
        window = Window(*layout["window"])
        shape = (len(grid), len(magnitudes))
        more = {"depth": layout["depth"], "name": row.name, "sha256": row.report["sha256"]}
        if row.covered_blob:
            more["covered"] = blobs.get_array(database, row.covered_blob, shape, bool)
        if row.rates_blob:
            return Forecast(
                grid, magnitudes, blobs.get_array(database, row.rates_blob, shape), window, **more
            )
        catalog, cell, magnitude, time, depth = blobs.get_array(
            database, row.events_blob, (5, layout["events"]), "<i8"
        )
        events = SimulatedEvents(catalog, cell, magnitude, time.view("<M8[us]"), depth.view("<f8"))
        return SimulatedCatalogs(grid, magnitudes, events, layout["catalogs"], window, **more)


def load(database: Database, id: str) -> AnyForecast:
    with database.read() as session:
        row = resources.find(session, ForecastRow, id)
        rows = members_of(session, row)
    stored = _Stored(database, rows or [row])
    if not rows:
        forecast: Forecast = stored[0]
        return forecast
    depth = row.layout["depth"]
    return Series(
        stored.grid(row),
        magnitude_edges(row.layout["magnitudes"]),
        depth and tuple(depth),
        rows[0].events_blob is not None,
        tuple(Window(*member.layout["window"]) for member in rows),
        stored.__getitem__,
        row.report["expected_count"],
        row.name,
        row.report["sha256"],
    )


def join(database: Database, ids: Sequence[str], name: str) -> Prepared:
    """Stored forecasts as one series. A series among them gives its members."""
    rows = []
    with database.read() as session:
        for id in ids:
            row = resources.find(session, ForecastRow, id)
            rows += members_of(session, row) or [row]
    rows.sort(key=lambda row: Window(*row.layout["window"]).start)
    series = Series.of(_Stored(database, rows), name)
    return Prepared.of(series, describe_forecast(series), member_ids=[row.id for row in rows])


def delete(session: Session, row: ForecastRow) -> None:
    unlisted = [member for member in members_of(session, row) if not member.listed]
    cited = blobs.cited_by([row, *unlisted])
    resources.remove(session, row)
    for member in unlisted:
        with suppress(resources.ConflictError):  # a longer series has taken it over
            resources.remove(session, member)
    blobs.drop_unused(session, cited)
