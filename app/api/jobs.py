"""What the routes share for jobs that stand alone, such as an import."""

from datetime import datetime
from typing import Any, Self

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from sqlalchemy import ColumnElement

from app.api.problems import Problem
from app.api.service import Service, url_of, wait_for
from app.store import jobs, resources
from app.store.tables import JobRow, Status

DELETED: dict[int | str, dict[str, Any]] = {204: {"description": "Deleted."}}


class Job(BaseModel):
    id: str
    status: Status
    progress: float
    created_at: datetime
    finished_at: datetime | None
    request: dict[str, Any]
    error: Problem | None

    @classmethod
    def of(cls, job: JobRow, **more: Any) -> Self:
        own = {name: getattr(job, name) for name in Job.model_fields}
        return cls.model_validate(own | (job.outcome or {}) | more)


def submit(
    job: JobRow, path: str, service: Service, request: Request, response: Response
) -> JobRow:
    with service.database.write() as session:
        session.add(job)
    service.dispatcher.wake()
    response.headers["Location"] = url_of(request, f"{path}/{job.id}")
    return job


async def find(
    id: str, kind: ColumnElement[bool], service: Service, request: Request, wait: float
) -> JobRow:
    def read() -> JobRow:
        with service.database.read() as session:
            return resources.find(session, JobRow, id, kind)

    await run_in_threadpool(read)
    await wait_for(request, service, JobRow.id == id, wait)
    return await run_in_threadpool(read)


def cancel_or_delete(id: str, kind: ColumnElement[bool], service: Service) -> JobRow | None:
    """The job, if it was unfinished and is now cancelled."""
    with service.database.write() as session:
        job = resources.find(session, JobRow, id, kind)
        if jobs.dismiss(session, JobRow.id == id):
            session.refresh(job)
            return job
        resources.remove(session, job)
    return None
