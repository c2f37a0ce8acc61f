from collections.abc import Container
from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field, model_validator
from sqlalchemy import ColumnElement

from app.api.methods import MethodRequest, formats_of
from app.api.paging import Filter, Id, Page
from app.api.problems import Problem
from app.api.request_jobs import as_job
from app.api.requests import DELETED, Name, Wait
from app.api.service import Served, Service
from app.api.short_reads import short_read
from app.store import evaluations, jobs, statuses
from app.store.access import Access, Hidden
from app.store.resources import ConflictError
from app.store.tables import EvaluationRow, JobRow
from quakescore.data.window import utc
from quakescore.methods.registry import MAX_METHODS, METHODS, choose
from quakescore.processes.null import NullModel
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.progress import UNFINISHED, Status
from quakescore.support.seeds import Seed, resolve_seed

router = APIRouter(prefix="/v1/evaluations", tags=["evaluations"])
IDS = ("forecast_id", "fit_id", "catalog_id", "reference_id", "reference_fit_id")


class EvaluationRequest(Scope):
    forecast_id: str | None = None
    fit_id: str | None = Field(None, description="In place of forecast_id.")
    catalog_id: str
    reference_id: str | None = Field(None, description="A forecast to compare with.")
    reference_fit_id: str | None = Field(None, description="Or a fit.")
    name: Name | None = Field(None, description="Default: the forecast's.")
    seed: Seed | None = Field(None, description="Of the simulations. Default: drawn, and recorded.")
    methods: list[MethodRequest] | None = Field(
        None, min_length=1, max_length=MAX_METHODS, description="Default: the standard set."
    )

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.forecast_id is None) == (self.fit_id is None):
            raise ValueError("give forecast_id or fit_id, and not both")
        if self.reference_id is not None and self.reference_fit_id is not None:
            raise ValueError("give reference_id or reference_fit_id, and not both")
        return self


class EvaluationFilter(Filter):
    status: Status | None = None
    forecast_id: Id = None
    fit_id: Id = None
    catalog_id: Id = None
    reference_id: Id = None
    reference_fit_id: Id = None
    experiment_id: Id = None

    def has_status(self, status: Status) -> ColumnElement[bool]:
        return statuses.evaluation_is(status)


class Entry(BaseModel):
    """One method of an evaluation, in brief."""

    key: str
    method: str
    status: Status
    progress: float
    verdict: Verdict | None = None
    summary: str | None = None
    warnings: list[str] = []
    advice: list[str] = []
    assumes_independence: bool | None = None
    null_model: NullModel | None = None
    numbers: dict[str, Any] = Field({}, description="The main ones.")
    error: Problem | None
    links: dict[str, str] = Field(description="To the result, by format.")


class Evaluation(BaseModel):
    id: str
    name: str
    status: Status = Field(description="Failed only if every method has; see each of `results`.")
    progress: float
    created_at: datetime
    finished_at: datetime | None
    request: dict[str, Any] = Field(description="With every default filled in; can be sent again.")
    events: Tally = Field(description="How many were used, and how many left out for each reason.")
    warnings: list[str] = Field(description="Such as a catalog that ends before the window does.")
    results: list[Entry] = Field(
        description="For each method: its status, verdict, main numbers and links."
    )
    owner: str | None
    experiment_id: str | None = Field(description="If it is an entry's score.")
    links: dict[str, str] = Field(description="To its report and its bundle.")
    error: Problem | None


def entry(job: JobRow, service: Service) -> Entry:
    key, method = job.request["key"], job.request["method"]
    url = service.url(f"evaluations/{job.evaluation_id}/results/{key}")
    links = {"json": url} | {suffix: f"{url}.{suffix}" for suffix in formats_of(METHODS[method])}
    state = {"status": job.status, "progress": job.progress, "error": job.error, "links": links}
    return Entry.model_validate({"key": key, "method": method} | state | (job.outcome or {}))


def hidden_from(
    row: EvaluationRow, access: Access, in_doubt: Container[str | None] | None = None
) -> Hidden | None:
    """Results show the rates of the windows that they test, and so are sealed with those.

    `in_doubt` spares a list the look at each of its forecasts.
    """
    ids = [id for id in (row.forecast_id, row.reference_id) if in_doubt is None or id in in_doubt]
    found = access.hidden(*ids, until=utc(row.scope["end"])) if ids else None
    return found or access.hidden_fit(row.fit_id, row.reference_fit_id)


def hidden(row: EvaluationRow, service: Service) -> Hidden | None:
    return hidden_from(row, service.access)


def is_of_totals(method: str) -> bool:
    """Whether its summary and main numbers are sums over the map, and so tell no place's rate."""
    return method in METHODS and METHODS[method].family in ("consistency", "comparison")


def show(
    row: EvaluationRow, service: Service, in_doubt: Container[str | None] | None = None
) -> Evaluation:
    whole = _with_results(row, service)

    if service.caller.acts_for(row.owner) or not (
        found := hidden_from(row, service.access, in_doubt)
    ):
        return whole
    state = {"key", "method", "status", "progress", "links"}
    if row.experiment_id:  # an entry's verdicts are for everyone
        results = [
            each.model_copy(update={"warnings": []})
            if is_of_totals(each.method)
            else Entry(**each.model_dump(include={*state, "verdict"}), error=None)
            for each in whole.results
        ]
        return whole.model_copy(update={"results": results})
    results = [Entry(**each.model_dump(include=state), error=None) for each in whole.results]
    withheld = {"results": results, "events": Tally(used=0, excluded={}), "error": None}
    return whole.model_copy(
        update=withheld | {"warnings": [f"No result is shown: {found.reason}."]}
    )


def _with_results(row: EvaluationRow, service: Service) -> Evaluation:
    status = jobs.overall_status(row.jobs)
    asked = {name: getattr(row, name) for name in IDS} | row.scope
    failed = [job for job in row.jobs if job.error]
    failures = [
        f"{job.request['key']} failed: {job.error['detail']}" for job in failed if job.error
    ]
    ends = [job.finished_at for job in row.jobs if job.finished_at]
    return Evaluation(
        id=row.id,
        name=row.name,
        status=status,
        progress=sum(1 if job.finished_at else job.progress for job in row.jobs) / len(row.jobs),
        created_at=row.created_at,
        finished_at=None if status in UNFINISHED else max(ends),
        request=asked | {"seed": row.seed, "methods": [job.request for job in row.jobs]},
        events=row.findings["events"],
        warnings=row.findings["warnings"] + failures,
        results=[entry(job, service) for job in row.jobs],
        owner=row.owner,
        experiment_id=row.experiment_id,
        links={kind: service.url(f"evaluations/{row.id}/{kind}") for kind in ("report", "bundle")},
        error=Problem.model_validate(failed[0].error) if status == "failed" else None,
    )


@router.post("", status_code=202)
@as_job("short", shared=False)
def start_evaluation(body: EvaluationRequest, service: Served) -> Evaluation:
    """Test a forecast against a catalog. What the inputs cannot serve is refused here."""
    row = EvaluationRow(
        **body.model_dump(include={"name", *IDS}),
        scope=body.model_dump(mode="json", include=set(Scope.model_fields)),
        seed=resolve_seed(body.seed),
    )
    service.access.check(body.forecast_id, body.reference_id)
    service.access.check_fits(body.fit_id, body.reference_fit_id)
    inputs = evaluations.load_inputs(service.database, row)
    evaluations.plan(service.database, row, inputs, *choose(body.methods, inputs))

    with service.creating() as session:
        session.add(row)
        session.flush()
        return service.created(session, f"evaluations/{row.id}", show(row, service))


@router.get("")
@as_job("list", shared=False)
def list_evaluations(
    paging: Annotated[EvaluationFilter, Query()], service: Served
) -> Page[Evaluation]:
    """Newest first."""
    where = paging.conditions(EvaluationRow)
    rows = evaluations.newest(service.database, paging.limit + 1, paging.cursor, *where)
    cited = {id for row in rows for id in (row.forecast_id, row.reference_id) if id}
    in_doubt = service.access.hidden_among(cited, None)
    return service.page(
        rows, paging.limit, lambda row: row.serial, lambda row: show(row, service, in_doubt)
    )


@router.get("/{id}")
async def get_evaluation(id: str, service: Served, wait: Wait = 0) -> Evaluation:
    row, is_open = await short_read(evaluations.poll, service.database, id)
    if wait and jobs.overall_status(row.jobs) in UNFINISHED:
        await service.wait_for(JobRow.evaluation_id == id, wait)
        row, is_open = await short_read(evaluations.poll, service.database, id)
    if is_open or service.caller.acts_for(row.owner):
        return _with_results(row, service)
    return await run_in_threadpool(show, row, service)


@router.delete("/{id}", response_model=Evaluation, responses=DELETED)
def delete_evaluation(id: str, service: Served) -> Evaluation | Response:
    """Cancel an unfinished evaluation, which keeps its finished results. Delete an ended one."""
    with service.database.write() as session:
        row = service.own(session, EvaluationRow, id)
        if row.experiment_id:
            raise ConflictError(
                f"this is a score, and stays with the experiment {row.experiment_id}"
            )
        dismissed = jobs.dismiss(session, JobRow.evaluation_id == id)
        session.refresh(row)
        if dismissed:
            return show(row, service)
        evaluations.delete(session, row)
    return Response(status_code=204)
