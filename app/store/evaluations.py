"""Evaluations in the database."""

from collections.abc import Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, cast

from sqlalchemy import ColumnElement, Select, bindparam, exists, select, update
from sqlalchemy.orm import Session

from app.store import blobs, catalogs, fits, forecasts, resources, scores
from app.store.access import IN_DOUBT
from app.store.database import Database
from app.store.resources import ConflictError, NotFoundError
from app.store.space import DiskFullError
from app.store.tables import EntryRow, EvaluationRow, ForecastRow, JobRow, ScoreRow
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast
from quakescore.evaluation import Evaluation
from quakescore.experiments.scoring import SHARED
from quakescore.methods.inputs import Inputs
from quakescore.methods.registry import METHODS, Choice, parse
from quakescore.methods.results import Result
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.scope.catalog_coverage import EFFECT
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.progress import UNFINISHED
from quakescore.support.records import json_pieces
from quakescore.support.wording import quoted
from quakescore.version import __version__

_OWN, _OF_JOB = (table.__table__.c for table in (EvaluationRow, JobRow))
_WITH_JOBS = (
    select(*_OWN, *_OF_JOB)
    .where(EvaluationRow.id == bindparam("id"), JobRow.evaluation_id == EvaluationRow.id)
    .order_by(JobRow.serial)
)
_TESTED = ForecastRow.id.in_([EvaluationRow.forecast_id, EvaluationRow.reference_id])
_POLL = _WITH_JOBS.add_columns(exists().where(_TESTED, IN_DOUBT))


def load_inputs(database: Database, row: EvaluationRow) -> ModelInputs:
    def model(forecast_id: str | None, fit_id: str | None) -> Model | None:
        if forecast_id is not None:
            return forecasts.load_any(database, forecast_id)
        return None if fit_id is None else fits.load(database, fit_id)

    tested = model(row.forecast_id, row.fit_id)
    assert tested is not None
    catalog = catalogs.load(database, row.catalog_id)
    reference, scope = model(row.reference_id, row.reference_fit_id), Scope.parse(row.scope)
    if not row.experiment_id:
        return inputs_of(tested, catalog, reference, scope)
    with database.read() as session:
        sums_blob = (
            select(EntryRow.sums_blob).join(ScoreRow).where(ScoreRow.evaluation_id == row.id)
        )
        kept = session.scalar(sums_blob)
    if (earlier := scores.sums_in(database, kept).get(SHARED)) is None:
        return inputs_of(tested, catalog, reference, scope)
    entry, baseline = cast(tuple[AnyForecast, AnyForecast], (tested, reference))
    return Inputs(entry, catalog, baseline, scope, earlier)


def plan(
    database: Database,
    row: EvaluationRow,
    inputs: ModelInputs,
    choices: Sequence[Choice],
    notes: Sequence[str] = (),
) -> None:
    """Fill in a new evaluation from its inputs, with a job per method."""
    row.name = row.name or inputs.name
    row.scope = inputs.resolved_scope.model_dump(mode="json")
    warnings = [*inputs.warnings, *notes]
    stored = catalogs.get(database, row.catalog_id).created_at
    end = inputs.resolved_scope.end or stored
    if stored < end <= (inputs.catalog.complete_until or end):
        warnings.append(
            f"The catalog was stored on {stored.date()}, before the window's end: {EFFECT}."
        )
    row.findings = {
        "events": inputs.tally.model_dump(),
        "warnings": warnings,
        "version": __version__,
    }
    row.jobs = [JobRow(kind="method", request=choice.as_request()) for choice in choices]


def get(database: Database, id: str) -> EvaluationRow:
    return _read(database, _WITH_JOBS, id)[0]


def poll(database: Database, id: str) -> tuple[EvaluationRow, bool]:
    """And whether its models are plainly open to everyone. If not, `Access` decides."""
    row, (in_doubt,) = _read(database, _POLL, id)
    return row, not (in_doubt or row.fit_id or row.reference_fit_id)


def _read(database: Database, query: Select[Any], id: str) -> tuple[EvaluationRow, Sequence[Any]]:
    """With any further columns. One statement without the ORM, as every poll comes here."""
    with database.short_reads.connect() as connection:
        rows = connection.execute(query, {"id": id}).all() if resources.is_id(id) else []
    if not rows:
        raise resources.missing(EvaluationRow, id)
    own, of_job = _OWN.keys(), _OF_JOB.keys()
    jobs = [SimpleNamespace(**dict(zip(of_job, row[len(own) :], strict=False))) for row in rows]
    evaluation = dict(zip(own, rows[0], strict=False))
    return _with_jobs(evaluation, jobs), rows[0][len(own) + len(of_job) :]


def newest(
    database: Database, limit: int, before: int | None, *where: ColumnElement[bool]
) -> list[EvaluationRow]:
    """Also without the ORM."""
    query = select(EvaluationRow.__table__).where(*where).order_by(EvaluationRow.serial.desc())
    query = query if before is None else query.where(EvaluationRow.serial < before)
    with database.read() as session:
        rows = session.execute(query.limit(limit)).all()
        jobs: dict[str, list[Any]] = {row.id: [] for row in rows}
        own = select(JobRow.__table__).where(JobRow.evaluation_id.in_(jobs))
        for job in session.execute(own.order_by(JobRow.serial)).all():
            jobs[job.evaluation_id].append(job)
    return [_with_jobs(row._asdict(), jobs[row.id]) for row in rows if jobs[row.id]]


def _with_jobs(columns: dict[str, Any], jobs: Sequence[Any]) -> EvaluationRow:
    return cast(EvaluationRow, SimpleNamespace(**columns, jobs=jobs, noun=EvaluationRow.noun))


def finished_job(row: EvaluationRow, key: str) -> JobRow:
    """The job that has this key's result."""
    job = next((job for job in row.jobs if job.request["key"] == key), None)
    if job is None:
        keys = ", ".join(job.request["key"] for job in row.jobs)
        raise NotFoundError(f"the evaluation has no result {quoted(key)}; it has {keys}")
    if job.status in UNFINISHED:
        raise ConflictError(f"{key} is not finished; ask for the evaluation with ?wait=60 first")
    if job.status != "successful":
        cause = f"failed: {job.error['detail']}" if job.error else "was cancelled"
        raise ConflictError(f"{key} {cause}")
    return job


def document(database: Database, id: str) -> Evaluation:
    """An evaluation that has ended, with every result."""
    row = get(database, id)
    done = {job.request["key"]: job for job in row.jobs if job.status == "successful"}
    errors = {
        job.request["key"]: job.error["detail"] if job.error else "it was cancelled"
        for job in row.jobs
        if job.status != "successful"
    }
    return Evaluation(
        row.name,
        [parse(job.request) for job in row.jobs],
        Scope.parse(row.scope),
        row.seed,
        Tally(**row.findings["events"]),
        row.findings["warnings"],
        {key: load_result(database, job) for key, job in done.items()},
        errors,
        _read_warnings(database, row),
    )


def _read_warnings(database: Database, row: EvaluationRow) -> dict[str, list[str]]:
    cited = {"forecast": row.forecast_id, "reference": row.reference_id}
    reports = {role: forecasts.get(database, id).report for role, id in cited.items() if id}
    reports["catalog"] = catalogs.by_todays_types(catalogs.get(database, row.catalog_id).report)
    return {role: report["warnings"] for role, report in reports.items()}


def result_json(database: Database, job: JobRow) -> bytes:
    if job.result_blob is not None:
        return blobs.get(database, job.result_blob)
    # A large result of an earlier revision. Once it is asked for, it is kept.
    row, choice = get(database, job.evaluation_id or ""), parse(job.request)
    result = choice.method.run(load_inputs(database, row), choice.options, row.seed)
    note = (
        f"This result of an earlier revision was not kept, and was computed again by Quakescore "
        f"{__version__}; it was first computed by {row.findings.get('version', '0.1.0')}."
    )
    text = b"".join(json_pieces(result.model_copy(update={"warnings": [*result.warnings, note]})))
    with suppress(DiskFullError), database.write() as session:
        stored = blobs.columns(session, {"result_blob": blobs.Packed([text])})
        session.execute(update(JobRow).filter_by(id=job.id).values(**stored))
    return text


def load_result(database: Database, job: JobRow) -> Result:
    return METHODS[job.request["method"]].result.model_validate_json(result_json(database, job))


def delete(session: Session, row: EvaluationRow) -> None:
    cited = blobs.cited_by(row.jobs)
    resources.remove(session, row)
    blobs.drop_unused(session, cited)
