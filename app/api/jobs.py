"""What the routes share for jobs that stand alone, such as an import."""

from datetime import datetime
from typing import Any, Self, TypeVar

from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from sqlalchemy import ColumnElement

from app.api.problems import Problem
from app.api.service import (
    Service,
)
from app.store import blobs, jobs, resources
from app.store.tables import JobRow
from quakescore.support.progress import Status


class Job(BaseModel):
    id: str
    status: Status
    progress: float
    created_at: datetime
    owner: str | None
    finished_at: datetime | None
    request: dict[str, Any]
    error: Problem | None

    @classmethod
    def of(cls, job: JobRow, **more: Any) -> Self:
        own = {name: getattr(job, name) for name in Job.model_fields}
        return cls.model_validate(own | (job.outcome or {}) | more)


J = TypeVar("J", bound=Job)


def submit(job: JobRow, path: str, kind: type[J], service: Service) -> J:
    with service.creating() as session:
        session.add(job)
        session.flush()
        return service.created(session, f"{path}/{job.id}", kind.of(job))


async def find(id: str, kind: ColumnElement[bool], service: Service, wait: float) -> JobRow:
    def read() -> JobRow:
        with service.database.read() as session:
            return resources.find(session, JobRow, id, kind)

    job = await run_in_threadpool(read)
    if not wait:
        return job
    await service.wait_for(JobRow.id == id, wait)
    return await run_in_threadpool(read)


def cancel_or_delete(id: str, kind: ColumnElement[bool], service: Service) -> JobRow | None:
    """The job, if it was unfinished and is now cancelled."""
    with service.database.write() as session:
        job = service.own(session, JobRow, id, kind)
        if jobs.dismiss(session, JobRow.id == id):
            session.refresh(job)
            return job
        resources.remove(session, job)
        blobs.drop_unused(session, blobs.cited_by([job]))
    return None
