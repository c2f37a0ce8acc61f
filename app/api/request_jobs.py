"""Routes whose work is a job. The request waits for it, or gets a 202 if it prefers that."""

import asyncio
import inspect
import json
import pickle
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field
from starlette.requests import ClientDisconnect

from app.api import jobs
from app.api.files import Download, files
from app.api.job_calls import packed, pieces_of, response_of, scope_of
from app.api.job_pool import Job, JobPool, Lane, stopping
from app.api.path_prefix import own_path
from app.api.problems import MEDIA_TYPE, to_reply
from app.api.requests import DELETED, Wait
from app.api.service import Served, Service
from app.store import blobs, keys, request_replies
from app.store.database import OUTAGES
from app.store.jobs import Claim
from app.store.request_replies import IS_REQUEST
from app.store.resources import ConflictError
from app.store.space import DiskFullError
from app.store.tables import JobRow
from quakescore.errors import TooLargeError

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])
P = ParamSpec("P")
T = TypeVar("T")
REFUSAL_PAUSE = 0.3  # seconds; or a client that asks again at once would keep this process busy


class RequestJob(jobs.Job):
    result: str = Field(description="Gives the request's own reply, once the job has ended.")
    location: str | None = Field(None, description="Of what the request has created.")


def as_job(
    lane: Lane, first: Callable[..., object] | None = None, shared: bool = True
) -> Callable[[Callable[P, T]], Callable[P, Awaitable[T]]]:
    """Run a route in a job's process.

    `first` runs here, with those of the route's arguments that it names. It refuses what is past a
    limit, or gives the reply if that is at hand. With `shared`, equal requests have one job.
    """
    names = inspect.signature(first).parameters if first else ()

    def declare(route: Callable[P, T]) -> Callable[P, Awaitable[T]]:
        async def waiting(**arguments: Any) -> Any:
            try:
                named = {name: arguments[name] for name in names}
                found = await run_in_threadpool(first, **named) if first else None
            except TooLargeError:
                await asyncio.sleep(REFUSAL_PAUSE)
                raise
            return await run_as_job(route, lane, shared, **arguments) if found is None else found

        vars(waiting).update(lane=lane)
        return wraps(route)(waiting)  # type: ignore[return-value]

    return declare


async def run_as_job(
    work: Callable[..., T], lane: Lane, shared: bool = True, *, service: Service, **arguments: Any
) -> Response | T:
    request, caller = service.request, service.caller
    # Public readers take their turns as one key.
    who = None if caller is keys.OPERATOR else caller.id or "public"
    if lane == "list" and who is None:  # the only user, who would wait for a process for nothing
        return await run_in_threadpool(work, service=service, **arguments)
    pool: JobPool = request.app.state.pool
    call, sent = await packed(work, arguments, service, pool.folder)
    key: object = object()
    if attempt := getattr(request.state, "attempt", None):
        key = attempt.key, attempt.sha256
    elif shared and not sent:
        key = work, who, pickle.dumps((arguments, scope_of(request)))
    # One with an Idempotency-Key goes on, as its client will come back for the reply.
    tries, goes_on = 1 + (request.method == "GET"), attempt is not None
    job = pool.add(Job(key, who, lane, call, sent, tries, goes_on))
    job.waiters += 1

    async def has_left() -> bool:
        if request.app.state.stopping():
            raise stopping()
        return await request.is_disconnected()

    try:
        if _prefers_async(service):
            job.deferred = job.deferred or asyncio.ensure_future(_defer(job, pool, service))
            shown: RequestJob = await job.deferred
            headers = {
                "Location": service.url(f"jobs/{shown.id}"),
                "Preference-Applied": "respond-async",
            }
            return Response(shown.model_dump_json(), 202, headers, "application/json")
        if (reply := await pool.reply(job, has_left)) is None:
            raise ClientDisconnect
        return response_of(reply)
    finally:
        pool.leave(job)


def _prefers_async(service: Service) -> bool:
    """Not for a route that answers with a 202 of its own, nor for a caller who can own nothing."""
    request = service.request
    asks = "respond-async" in ",".join(request.headers.getlist("prefer")).lower()
    may = own_path(request.scope).startswith("/v1/") and service.caller is not keys.PUBLIC
    return asks and may and request.scope["route"].status_code != 202


async def _defer(job: Job, pool: JobPool, service: Service) -> RequestJob:
    """Its record is in the database, so any of the service's processes can tell of it."""
    request = service.request

    def record() -> Claim:
        service.database.space.check()
        asked = {
            "method": request.method,
            "path": own_path(request.scope),
            "query": request.url.query,
        }
        with service.database.write(service.caller.id, request.state.request_id) as session:
            claim = request_replies.start(
                service.database, session, asked, service.settings.lease_seconds
            )
            if service.caller.id:
                keys.check_limits(session, service.caller.id, service.settings)
        return claim

    async def is_dismissed() -> bool:
        with suppress(*OUTAGES, DiskFullError):
            return not await run_in_threadpool(claim.renew, 0.0)
        return False

    async def keep() -> None:
        try:
            if reply := await pool.reply(job, is_dismissed):
                await run_in_threadpool(
                    request_replies.end, claim, reply.status, reply.headers, pieces_of(reply.body)
                )
        except Exception as error:
            failed = to_reply(error)
            with suppress(*OUTAGES, DiskFullError):  # then its lease lapses
                await run_in_threadpool(
                    request_replies.end, claim, failed.status_code, {}, [bytes(failed.body)]
                )
        finally:
            job.deferred = None
            pool.leave(job)

    claim = await run_in_threadpool(record)
    job.waiters += 1
    pool.in_background(keep())
    return _show(claim.job, service)


def _show(row: JobRow, service: Service) -> RequestJob:
    location = (row.outcome or {}).get("headers", {}).get("location")
    own = {name: getattr(row, name) for name in jobs.Job.model_fields}
    return RequestJob(**own, result=service.url(f"jobs/{row.id}/result"), location=location)


@router.get("/{id}")
async def get_job(id: str, service: Served, wait: Wait = 0) -> RequestJob:
    """A request that was sent with `Prefer: respond-async`. It is kept for a day."""
    service.caller.must_own(await jobs.find(id, IS_REQUEST, service, 0))
    return _show(await jobs.find(id, IS_REQUEST, service, wait), service)


@router.get("/{id}/result", response_class=Response, responses=files())
def get_job_result(id: str, service: Served) -> Response:
    """The reply that the request would have had, with its status."""
    with service.database.read() as session:
        row = service.own(session, JobRow, id, IS_REQUEST)
    if row.error:
        return Response(json.dumps(row.error), row.error["status"], None, MEDIA_TYPE)
    if not (row.outcome and row.result_blob):
        raise ConflictError(
            "the job was cancelled"
            if row.finished_at
            else "the job is not finished; ask for it with ?wait=60 first"
        )
    return Download(
        blobs.stream(service.database, row.result_blob),
        row.outcome["status"],
        row.outcome["headers"],
    )


@router.delete("/{id}", response_model=RequestJob, responses=DELETED)
def delete_job(id: str, service: Served) -> RequestJob | Response:
    """Cancel an unfinished job, or delete the reply of an ended one. What it created stays."""
    row = jobs.cancel_or_delete(id, IS_REQUEST, service)
    return _show(row, service) if row else Response(status_code=204)
