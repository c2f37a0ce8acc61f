from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api import jobs
from app.api.paging import Id, JobFilter, Page
from app.api.requests import DELETED, Name, Wait
from app.api.service import Served, Service
from app.store.tables import JobRow
from quakescore.errors import InputError
from quakescore.formats import fdsn
from quakescore.support.wording import quoted

router = APIRouter(prefix="/v1/catalogs/imports", tags=["catalogs"])
IS_IMPORT = JobRow.kind == "import"


class ImportRequest(fdsn.Query):
    source: str = Field(
        description=f"One of {', '.join(fdsn.BUILT_IN)}, or a name of the operator's."
    )
    name: Name | None = None


class ImportFilter(JobFilter):
    experiment_id: Id = None


class Import(jobs.Job):
    catalog_id: str | None = None


def check_source(source: str, service: Service) -> None:
    if source not in (known := service.settings.event_services):
        raise InputError(f"unknown source {quoted(source)}; there are {', '.join(known)}")


@router.post("", status_code=202)
def start_import(body: ImportRequest, service: Served) -> Import:
    """Fetch a catalog from an FDSN event service. The job ends with its `catalog_id`."""
    check_source(body.source, service)
    job = JobRow(kind="import", request=body.model_dump(mode="json"))
    return jobs.submit(job, "catalogs/imports", Import, service)


@router.get("")
def list_imports(paging: Annotated[ImportFilter, Query()], service: Served) -> Page[Import]:
    """Newest first."""
    return service.newest(JobRow, paging, Import.of, IS_IMPORT)


@router.get("/{id}")
async def get_import(id: str, service: Served, wait: Wait = 0) -> Import:
    return Import.of(await jobs.find(id, IS_IMPORT, service, wait))


@router.delete("/{id}", response_model=Import, responses=DELETED)
def delete_import(id: str, service: Served) -> Import | Response:
    """Cancel an unfinished import, or delete the record of an ended one. Its catalog stays."""
    job = jobs.cancel_or_delete(id, IS_IMPORT, service)
    return Import.of(job) if job else Response(status_code=204)
