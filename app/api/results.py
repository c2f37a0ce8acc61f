import asyncio
import operator
from collections.abc import Iterator
from functools import reduce
from tempfile import TemporaryFile

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from app.api.drawings import report_file, result_file
from app.api.evaluations import entry, hidden
from app.api.files import UNCHANGED, download, files, tagged_files
from app.api.methods import formats_of
from app.api.service import Served, Service
from app.store import evaluations
from app.store.resources import ConflictError, ForbiddenError, NotFoundError
from app.store.tables import EvaluationRow, FigureRow, JobRow
from quakescore import bundle
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import IMAGES
from quakescore.support.progress import UNFINISHED

router = APIRouter(prefix="/v1/evaluations/{id}", tags=["results"])
AnyResult = reduce(operator.or_, [method.result for method in METHODS.values()])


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


async def file_of(job: JobRow, suffix: str, service: Service) -> bytes:
    def kept() -> bytes | None:
        with service.database.read() as session:
            drawn = session.get(FigureRow, (job.id, suffix))
            return None if drawn is None else drawn.data

    return await run_in_threadpool(kept) or await service.drawing_pool.make(
        result_file, job.id, suffix
    )


@router.get(
    "/results/{key}.{suffix}",
    response_class=Response,
    responses=tagged_files(*IMAGES, "csv", "geojson", "json"),
)
async def get_result_file(id: str, key: str, suffix: str, service: Served) -> Response:
    """The figure as png, svg or pdf; cells, points or curves as csv or geojson."""
    if suffix == "json":
        return await run_in_threadpool(get_result, id, key, service)
    job = evaluations.finished_job(await run_in_threadpool(visible, id, service), key)
    if suffix not in (known := formats_of(METHODS[job.request["method"]])):
        raise NotFoundError(f"{key} comes as {', '.join(known)}, or as JSON without a suffix")
    return service.tagged(await file_of(job, suffix, service), suffix)


@router.get("/results/{key}", response_model=AnyResult, responses=UNCHANGED)
def get_result(id: str, key: str, service: Served) -> Response:
    """One flat object: the method's fields, with `key`, `status` and `links`."""
    job = evaluations.finished_job(visible(id, service), key)
    head = entry(job, service).model_dump_json(include={"key", "status", "links"}).encode()
    # Joined as text, which leaves the stored numbers untouched and costs nothing for a large map.
    body = head[:-1] + b"," + evaluations.result_json(service.database, job)[1:]
    return service.tagged(body, "json")


@router.get("/report", response_class=Response, responses=tagged_files("html"))
async def get_report(id: str, service: Served) -> Response:
    """One HTML file that holds its figures, and needs nothing else."""
    row = await run_in_threadpool(ended, id, service)
    await asyncio.gather(*(file_of(job, "png", service) for job in row.jobs if job.outcome))
    return service.tagged(await service.drawing_pool.make(report_file, id), "html")


@router.get("/bundle", response_class=Response, responses=files("zip"))
def get_bundle(id: str, service: Served) -> Response:
    """The inputs, the request and the results, for `quakescore reproduce`."""
    row = ended(id, service)
    service.access.check(row.forecast_id, row.reference_id)  # it has the untested windows too
    file = TemporaryFile()  # noqa: SIM115
    inputs = evaluations.load_inputs(service.database, row)
    bundle.write(file, inputs, evaluations.document(service.database, id))

    def content() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(lambda: file.read(1 << 20), b"")

    return download(content(), f"{row.name}.zip", "zip")
