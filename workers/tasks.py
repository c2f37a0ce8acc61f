"""What each kind of job does. Each gives the function that stores its work."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import update
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import blobs, catalogs, evaluations, experiments, fits, forecasts
from app.store.database import Database
from app.store.house import Issue
from app.store.jobs import Finish
from app.store.scores import Scoring, is_worth_keeping
from app.store.tables import EvaluationRow, JobRow, ScoreRow, now
from quakescore.data.window import short
from quakescore.errors import InputError
from quakescore.experiments.rules import GAIN
from quakescore.experiments.scoring import Score
from quakescore.experiments.standings import ScorePlan
from quakescore.formats import fdsn
from quakescore.formats.description import describe_forecast
from quakescore.methods import registry
from quakescore.methods.results import in_brief
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.models.kinds import options_of
from quakescore.support.progress import stage
from quakescore.support.records import Record, json_pieces
from quakescore.support.wording import quoted

# An evaluation's methods follow one another in the queue, and share their passes over the bins.
_last_inputs: dict[str, ModelInputs] = {}


def _storing(record: Record, outcome: dict[str, Any]) -> Finish:
    packed = blobs.Packed(json_pieces(record))
    return lambda session: blobs.columns(session, {"result_blob": packed}) | {"outcome": outcome}


def run_method(database: Database, settings: Settings, job: JobRow) -> Finish:
    assert job.evaluation_id is not None
    evaluation = evaluations.get(database, job.evaluation_id)
    if evaluation.id not in _last_inputs:
        _last_inputs.clear()
        _last_inputs[evaluation.id] = evaluations.load_inputs(database, evaluation)
    choice = registry.parse(job.request)
    result = choice.method.run(_last_inputs[evaluation.id], choice.options, evaluation.seed)
    packed, outcome = blobs.Packed(json_pieces(result)), in_brief(result)

    def finish(session: Session) -> dict[str, Any]:
        is_kept = not evaluation.experiment_id or is_worth_keeping(session, job, packed.stored_size)
        return blobs.columns(session, {"result_blob": packed if is_kept else None}) | {
            "outcome": outcome
        }

    return finish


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


def issue_windows(database: Database, settings: Settings, job: JobRow) -> Finish:
    issue = Issue.of(database, job.experiment_id or "")

    def finish(session: Session) -> dict[str, Any]:
        issue.store(session)
        return {"outcome": {"windows": len(issue.due)}}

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
        row = forecasts.add(
            session, prepared, derivation=derivation, private=job.request.get("private", False)
        )
        return {"outcome": {"forecast_id": row.id}}

    return finish


def score_entry(database: Database, settings: Settings, job: JobRow) -> Finish:
    """An entry's gain at a revision. The other methods follow once all entries have theirs."""
    scoring = Scoring.of(database, job.score_id or "")
    if scoring.window is None:
        until = short(min(scoring.revision.complete_until, scoring.revision.created_at))
        note = f"The catalog is complete until {until}, before the first window"
        note += " ends." if scoring.rules.overlapping else "."
        return lambda session: {"outcome": ScorePlan(notes=[note]).model_dump()}
    found = scoring.compute(database)
    goes_on = found.inputs is not None and job.kind == "score"
    start = (
        _evaluating(database, scoring, found) if goes_on and not scoring.rules.methods[1:] else None
    )

    def finish(session: Session) -> dict[str, Any]:
        scoring.store(session, found)
        if goes_on and not start:
            session.add(JobRow(kind="plan", request={}, score_id=job.score_id))
        return start(session) if start else {"outcome": found.plan.model_dump()}

    return finish


def plan_score(database: Database, settings: Settings, job: JobRow) -> Finish:
    scoring = Scoring.of(database, job.score_id or "")
    return _evaluating(database, scoring, scoring.compute(database))


def _evaluating(database: Database, scoring: Scoring, found: Score) -> Finish:
    """Start the evaluation of an entry, with the methods that it can serve."""
    assert found.inputs is not None
    experiment, rules = scoring.experiment, scoring.rules
    choices, notes = rules.choices(found.inputs)
    row = EvaluationRow(
        name=f"{scoring.entry.name} in {experiment.name}",
        forecast_id=scoring.score.forecast_id,
        reference_id=experiment.baseline_id,
        catalog_id=scoring.revision.catalog_id,
        experiment_id=experiment.id,
        seed=rules.seed,
    )
    evaluations.plan(database, row, found.inputs, choices)
    # The gain's own result costs less than the job that would make it.
    place = [choice.key for choice in choices].index(GAIN)
    gain = choices[place].method.run(found.inputs, choices[place].options, rules.seed)

    def finish(session: Session) -> dict[str, Any]:
        ended = {"status": "successful", "progress": 1.0, "finished_at": now()}
        for name, value in (ended | _storing(gain, in_brief(gain))(session)).items():
            setattr(row.jobs[place], name, value)
        session.add(row)
        session.flush()
        session.execute(
            update(ScoreRow).filter_by(id=scoring.score.id).values(evaluation_id=row.id)
        )
        return {"outcome": found.plan.model_dump() | {"notes": found.plan.notes + notes}}

    return finish


TASKS: dict[str, Callable[[Database, Settings, JobRow], Finish]] = {
    "method": run_method,
    "import": import_catalog,
    "issue": issue_windows,
    "fit": run_fit,
    "forecast": forecast_from_fit,
    "score": score_entry,
    "gains": score_entry,  # again, for a score that no longer has them by earthquake
    "plan": plan_score,
}
