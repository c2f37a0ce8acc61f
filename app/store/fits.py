"""Fits in the database. The fitted model is the result of the fit's job."""

from typing import Any

from sqlalchemy.orm import Session

from app.store import blobs, catalogs, forecasts, resources
from app.store.database import Database
from app.store.resources import ConflictError
from app.store.tables import FitRow, JobRow
from quakescore.models.fit import Fit
from quakescore.models.forecasting import Forecasting, ForecastingOptions
from quakescore.models.kinds import fit_in_json
from quakescore.support.progress import UNFINISHED


def get(database: Database, id: str) -> FitRow:
    with database.read() as session:
        return resources.find(session, FitRow, id)


def saved(database: Database, id: str) -> bytes:
    """As `Fit.save` writes it."""
    job = get(database, id).job
    if job.status in UNFINISHED:
        raise ConflictError(f"the fit {id} is not finished; ask for it with ?wait=60 first")
    if job.result_blob is None:
        cause = f"failed: {job.error['detail']}" if job.error else "was cancelled"
        raise ConflictError(f"the fit {id} {cause}")
    return blobs.get(database, job.result_blob)


def load(database: Database, id: str) -> Fit:
    return fit_in_json(saved(database, id))


def forecasting(database: Database, id: str, request: dict[str, Any]) -> Forecasting:
    """From the options of a forecast, with `catalog_id` and `grid_of`."""
    options = {name: value for name, value in request.items() if name != "private"}
    catalog_id, grid_of = options.pop("catalog_id"), options.pop("grid_of")
    return Forecasting(
        load(database, id),
        catalogs.load(database, catalog_id or get(database, id).catalog_id),
        forecasts.load(database, grid_of) if grid_of else None,
        ForecastingOptions.parse(options),
    )


def delete(session: Session, row: FitRow) -> None:
    making = session.query(JobRow).filter(JobRow.fit_id == row.id, JobRow.status.in_(UNFINISHED))
    if job := making.first():
        raise ConflictError(f"a forecast is being made from this fit; cancel {job.id} first")
    cited = blobs.cited_by([row.job])
    resources.remove(session, row)
    blobs.drop_unused(session, cited)
