"""What each kind of job does."""

from collections.abc import Callable
from typing import Any

from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import blobs, catalogs, evaluations, fits, forecasts
from app.store.database import Database
from app.store.jobs import Finish
from app.store.tables import JobRow, now
from quakescore import fdsn
from quakescore.errors import InputError
from quakescore.formats.report import describe_forecast
from quakescore.inputs import AnyInputs
from quakescore.methods import registry
from quakescore.models import options_of
from quakescore.progress import steps
from quakescore.wording import quoted

# An evaluation's methods follow one another in the queue, and share their passes over the bins.
_last_inputs: dict[str, AnyInputs] = {}


def run_method(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.evaluation_id is not None
    evaluation = evaluations.get(database, job.evaluation_id)
    if evaluation.id not in _last_inputs:
        _last_inputs.clear()
        _last_inputs[evaluation.id] = evaluations.load_inputs(database, evaluation)
    choice = registry.parse(job.request)
    result = choice.method.run(_last_inputs[evaluation.id], choice.options, evaluation.seed)
    packed = blobs.Packed([result.model_dump_json().encode()])

    def finish(session: Session) -> dict[str, Any]:
        return {"result_blob": blobs.put(session, packed), "outcome": evaluations.outcome(result)}

    return finish


def import_catalog(database: Database, settings: Settings, job: JobRow) -> Finish:
    request = dict(job.request)
    source, name = request.pop("source"), request.pop("name")
    if source not in settings.event_services:
        raise InputError(f"this worker's settings name no source {quoted(source)}")
    service, query, began = settings.event_services[source], fdsn.Query(**request), now()
    catalog, report = fdsn.fetch(service, query, name or f"{source} {query.window}", settings)
    prepared = catalogs.Prepared.of(catalog, report)
    imported = {"source": source, "query": request, "fetched_at": began.isoformat()}

    def finish(session: Session) -> dict[str, Any]:
        return {"outcome": {"catalog_id": catalogs.add(session, prepared, imported=imported).id}}

    return finish


def run_fit(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.fit_id is not None
    catalog = catalogs.load(database, fits.get(database, job.fit_id).catalog_id)
    fit = options_of(job.request).fit(catalog)
    packed = blobs.Packed([fit.model_dump_json().encode()])
    return lambda session: {"result_blob": blobs.put(session, packed), "outcome": fit.report()}


def forecast_from_fit(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.fit_id is not None
    forecasting = fits.forecasting(database, job.fit_id, job.request)
    for stage in steps(range(2)):
        if stage == 0:
            forecast = forecasting.run()
        else:
            report = describe_forecast(forecast, warnings=forecasting.warnings)
            prepared = forecasts.Prepared.of(forecast, report)
    derivation = {"fit_id": job.fit_id, "fit_sha256": forecasting.fit.sha256} | job.request

    def finish(session: Session) -> dict[str, Any]:
        row = forecasts.add(session, prepared, derivation=derivation)
        return {"outcome": {"forecast_id": row.id}}

    return finish


TASKS: dict[str, Callable[[Database, Settings, JobRow], Finish]] = {
    "method": run_method,
    "import": import_catalog,
    "fit": run_fit,
    "forecast": forecast_from_fit,
}
