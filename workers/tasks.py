"""What each kind of job does. Each gives the function that stores its work."""

from collections.abc import Callable
from typing import Any

from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import blobs, catalogs, evaluations, experiments, fits, forecasts, resources
from app.store.database import Database
from app.store.jobs import Finish
from app.store.tables import EntryRow, EvaluationRow, JobRow, RevisionRow, ScoreRow, now
from quakescore.data.window import Window, short
from quakescore.errors import InputError
from quakescore.experiments.coverage import Coverage
from quakescore.experiments.standings import ScorePlan
from quakescore.formats import fdsn
from quakescore.formats.description import describe_forecast
from quakescore.methods import registry
from quakescore.methods.inputs import AnyInputs
from quakescore.models.kinds import options_of
from quakescore.support.progress import stage
from quakescore.support.records import Record
from quakescore.support.wording import quoted

# An evaluation's methods follow one another in the queue, and share their passes over the bins.
_last_inputs: dict[str, AnyInputs] = {}


def _storing(record: Record, outcome: dict[str, Any]) -> Finish:
    packed = blobs.Packed([memoryview(record.__pydantic_serializer__.to_json(record))])
    return lambda session: blobs.columns(session, {"result_blob": packed}) | {"outcome": outcome}


def run_method(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.evaluation_id is not None
    evaluation = evaluations.get(database, job.evaluation_id)
    if evaluation.id not in _last_inputs:
        _last_inputs.clear()
        _last_inputs[evaluation.id] = evaluations.load_inputs(database, evaluation)
    choice = registry.parse(job.request)
    result = choice.method.run(_last_inputs[evaluation.id], choice.options, evaluation.seed)
    return _storing(result, evaluations.outcome(result))


def import_catalog(database: Database, settings: Settings, job: JobRow) -> Finish:
    request = dict(job.request)
    source, name = request.pop("source"), request.pop("name")
    if source not in settings.event_services:
        raise InputError(f"this worker's settings name no source {quoted(source)}")
    service = settings.event_services[source]
    query = fdsn.Query(**request)
    began = now()
    catalog, report = fdsn.fetch(service, query, name or f"{source} {query.window}", settings)
    prepared = catalogs.Prepared.of(catalog, report)
    imported = {"source": source, "query": request, "fetched_at": began.isoformat()}

    def finish(session: Session) -> dict[str, Any]:
        if job.experiment_id:
            id = experiments.take_import(session, job.experiment_id, prepared, imported=imported)
        else:
            id = catalogs.add(session, prepared, imported=imported).id
        return {"outcome": {"catalog_id": id}}

    return finish


def run_fit(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.fit_id is not None
    catalog = catalogs.load(database, fits.get(database, job.fit_id).catalog_id)
    fit = options_of(job.request).fit(catalog)
    return _storing(fit, fit.report())


def forecast_from_fit(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.fit_id is not None
    forecasting = fits.forecasting(database, job.fit_id, job.request)
    with stage(0, 0.5):
        forecast = forecasting.run()
    with stage(0.5, 1):
        report = describe_forecast(forecast, warnings=forecasting.warnings)
        prepared = forecasts.Prepared.of(forecast, report)
    derivation = {"fit_id": job.fit_id, "fit_sha256": forecasting.fit.sha256} | job.request

    def finish(session: Session) -> dict[str, Any]:
        row = forecasts.add(session, prepared, derivation=derivation)
        return {"outcome": {"forecast_id": row.id}}

    return finish


def plan_score(database: Database, settings: Settings, job: JobRow) -> Finish:
    """Start the evaluation of an entry, up to where a revision's catalog is complete."""
    with database.read() as session:
        score = resources.find(session, ScoreRow, job.score_id or "")
        entry = resources.find(session, EntryRow, score.entry_id)
        revision = resources.find(session, RevisionRow, score.revision_id)
    experiment = experiments.get(database, entry.experiment_id)
    rules, until = experiments.rules_of(experiment), revision.complete_until
    if until <= rules.window.start:
        note = f"The catalog is complete until {short(until)}, before the first window."
        return lambda session: {"outcome": ScorePlan(notes=[note]).model_dump()}
    scored = Window(rules.window.start, until)
    forecast, baseline = (
        forecasts.load(database, id) for id in (score.forecast_id, experiment.baseline_id)
    )
    inputs = rules.inputs(forecast, baseline, catalogs.load(database, revision.catalog_id), scored)
    whole = rules.scope(scored)
    if inputs is None or whole is None:
        note = "It covers none of the time that is scored so far."
        nothing = ScorePlan(notes=[note], partial=True, coverage=0)
        return lambda session: {"outcome": nothing.model_dump()}

    coverage, (choices, notes) = Coverage.of(inputs, whole), rules.choices(inputs)
    if coverage.lacks:
        lacks = " and ".join(coverage.lacks)
        notes.insert(
            0, f"It lacks some of the {lacks}, so it has no rank; its gain is on the rest."
        )
    row = EvaluationRow(
        name=f"{entry.name} in {experiment.name}",
        forecast_id=score.forecast_id,
        reference_id=experiment.baseline_id,
        catalog_id=revision.catalog_id,
        experiment_id=experiment.id,
        seed=rules.seed,
    )
    evaluations.plan(database, row, inputs, choices)

    def finish(session: Session) -> dict[str, Any]:
        session.add(row)
        session.flush()
        resources.find(session, ScoreRow, score.id).evaluation_id = row.id
        plan = ScorePlan(notes=notes, partial=bool(coverage.lacks), coverage=coverage.share)
        return {"outcome": plan.model_dump()}

    return finish


TASKS: dict[str, Callable[[Database, Settings, JobRow], Finish]] = {
    "method": run_method,
    "import": import_catalog,
    "fit": run_fit,
    "forecast": forecast_from_fit,
    "score": plan_score,
}
