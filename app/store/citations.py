"""What uses a forecast, a catalog or a fit, and what one was made from."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Text, cast, or_, select

from app.store import resources
from app.store.access import Access
from app.store.tables import (
    CatalogRow,
    EntryRow,
    EvaluationRow,
    ExperimentRow,
    FitRow,
    ForecastRow,
    MemberRow,
    RevisionRow,
    ScoreRow,
)

MOST = 20  # of each kind
TABLES: tuple[Any, ...] = (ExperimentRow, EvaluationRow, FitRow, ForecastRow, CatalogRow)


@dataclass(frozen=True)
class Citation:
    kind: str
    id: str
    name: str | None  # None for what is private

    def __str__(self) -> str:
        return (
            f"the {self.kind} {self.name!r} ({self.id})" if self.name else f"a private {self.kind}"
        )


def derived_from(id: str) -> ColumnElement[bool]:
    """Forecasts that were made from this forecast or fit."""
    named = cast(ForecastRow.derivation, Text).contains(f'"{id}"')
    return (ForecastRow.parent_id == id) | (ForecastRow.derivation.is_not(None) & named)


def users_of(id: str, access: Access) -> list[Citation]:
    """Newest first. A score or a window is named by its experiment or series."""
    series = select(MemberRow.series_id).filter_by(forecast_id=id)
    held = ForecastRow.id.in_(series) | (ForecastRow.list_id == id)
    forecasts = select(ForecastRow.id).where((ForecastRow.id == id) | held)
    scored = select(ScoreRow.entry_id).where(ScoreRow.forecast_id.in_(forecasts))
    entered = EntryRow.forecast_id.in_(forecasts) | EntryRow.id.in_(scored)
    tested = ("forecast_id", "reference_id", "fit_id", "reference_fit_id", "catalog_id")
    conditions = (
        (ExperimentRow.baseline_id == id)
        | ExperimentRow.id.in_(select(EntryRow.experiment_id).where(entered))
        | ExperimentRow.id.in_(select(RevisionRow.experiment_id).filter_by(catalog_id=id)),
        EvaluationRow.experiment_id.is_(None)
        & or_(*(EvaluationRow.__table__.c[name] == id for name in tested)),
        FitRow.catalog_id == id,
        ForecastRow.listed & (derived_from(id) | held),
        CatalogRow.parent_id == id,
    )
    return _cited(conditions, access)


def named(ids: list[str], access: Access) -> list[Citation]:
    """Those that still exist, in this order."""
    ids = list(filter(resources.is_id, ids))[:MOST]
    found = _cited(tuple(table.id.in_(ids) for table in TABLES), access)
    return sorted(found, key=lambda each: ids.index(each.id))


def _cited(conditions: tuple[ColumnElement[bool], ...], access: Access) -> list[Citation]:
    found = []
    with access.database.read() as session:
        for table, condition in zip(TABLES, conditions, strict=True):
            rows = select(table.id, table.name).where(condition).order_by(table.serial.desc())
            found += [Citation(table.noun, *row) for row in session.execute(rows.limit(MOST))]
    return [
        Citation(each.kind, each.id, None)
        if each.kind == "forecast" and (hidden := access.hidden(each.id)) and hidden.private
        else each
        for each in found
    ]
