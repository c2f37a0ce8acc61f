import operator
from collections.abc import Iterator
from functools import reduce
from tempfile import TemporaryFile

from fastapi import APIRouter, Response

from app.api.drawings import kept_figure, report_file, result_file
from app.api.evaluations import entry, hidden
from app.api.files import UNCHANGED, download, files, tagged_files
from app.api.methods import formats_of
from app.api.request_jobs import as_job
from app.api.service import Served, Service
from app.store import evaluations
from app.store.resources import ConflictError, ForbiddenError, NotFoundError
from app.store.tables import EvaluationRow, JobRow
from quakescore import bundle
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import IMAGES
from quakescore.support.progress import UNFINISHED

router = APIRouter(prefix="/v1/evaluations/{id}", tags=["results"])
AnyResult = reduce(operator.or_, [method.result for method in METHODS.values()])
LIGHT = 500_000  # stored bytes of a result that is sent without a job


def visible(id: str, service: Service) -> EvaluationRow:
    row = evaluations.get(service.database, id)
    if found := hidden(row, service):
        raise ForbiddenError(found.reason)
    return row


def ended(id: str, service: Service) -> EvaluationRow:
    row = visible(id, service)
    if any(job.status in UNFINISHED for job in row.jobs):
        raise ConflictError("the evaluation is not finished; ask for it with ?wait=60 first")
    return row


def finished(id: str, key: str, service: Service) -> JobRow:
    return evaluations.finished_job(visible(id, service), key)


def _as_json(job: JobRow, service: Service) -> Response:
    head = entry(job, service).model_dump_json(include={"key", "status", "links"}).encode()
    # Joined as text, which leaves the stored numbers untouched and costs nothing for a large map.
    body = head[:-1] + b"," + evaluations.result_json(service.database, job)[1:]
    return service.tagged(body, "json")


def _kept_result(id: str, key: str, service: Service) -> Response | None:
    job = finished(id, key, service)
    return _as_json(job, service) if job.result_blob and job.size <= LIGHT else None


def _kept_file(id: str, key: str, suffix: str, service: Service) -> Response | None:
    if suffix == "json":
        return _kept_result(id, key, service)
    job = finished(id, key, service)
    if suffix not in (known := formats_of(METHODS[job.request["method"]])):
        raise NotFoundError(f"{key} comes as {', '.join(known)}, or as JSON without a suffix")
    drawn = kept_figure(service.database, job, suffix)
    return service.tagged(drawn, suffix) if drawn else None


@router.get(
    "/results/{key}.{suffix}",
    response_class=Response,
    responses=tagged_files(*IMAGES, "csv", "geojson", "json"),
)
@as_job("short", _kept_file)
def get_result_file(id: str, key: str, suffix: str, service: Served) -> Response:
    """The figure as png, svg or pdf; cells, points or curves as csv or geojson."""
    job = finished(id, key, service)
    if suffix == "json":
        return _as_json(job, service)
    return service.tagged(result_file(service.database, job, suffix), suffix)


@router.get("/results/{key}", response_model=AnyResult, responses=UNCHANGED)
@as_job("short", _kept_result)
def get_result(id: str, key: str, service: Served) -> Response:
    """One flat object: the method's fields, with `key`, `status` and `links`."""
    return _as_json(finished(id, key, service), service)


@router.get("/report", response_class=Response, responses=tagged_files("html"))
@as_job("short")
def get_report(id: str, service: Served) -> Response:
    """One HTML file that holds its figures, and needs nothing else."""
    return service.tagged(report_file(service.database, ended(id, service)), "html")


@router.get("/bundle", response_class=Response, responses=files("zip"))
@as_job("long")
def get_bundle(id: str, service: Served) -> Response:
    """The inputs, the request and the results, for `quakescore reproduce`."""
    row = ended(id, service)
    service.access.check(row.forecast_id, row.reference_id)  # it has the untested windows too

    def content() -> Iterator[bytes]:
        with TemporaryFile() as file:
            inputs = evaluations.load_inputs(service.database, row)
            bundle.write(file, inputs, evaluations.document(service.database, id))
            file.seek(0)
            yield from iter(lambda: file.read(1 << 20), b"")

    return download(content(), f"{row.name}.zip", "zip")
