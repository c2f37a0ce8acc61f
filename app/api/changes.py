"""Changes as server-sent events."""

import asyncio
import json
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Header, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from sqlalchemy import select

from app.api.evaluations import hidden_from
from app.api.service import Served, Service
from app.store import changes
from app.store.access import Access
from app.store.database import OUTAGES, Database
from app.store.jobs import REQUEST
from app.store.keys import PUBLIC
from app.store.tables import EvaluationRow, JobRow, Json
from quakescore.errors import InputError

router = APIRouter(prefix="/v1/changes", tags=["changes"])

TICK, HEARTBEAT = 0.25, 10  # seconds
STREAM = "text/event-stream"


@dataclass(frozen=True)
class Change:
    serial: int
    owner: str | None
    is_public: bool
    text: str


class Feed:
    """A process's reading of the log. Listeners that are equally far share one query."""

    def __init__(self, database: Database) -> None:
        self._database, self._reading = database, asyncio.Lock()
        self._read: dict[int, tuple[float, list[Change]]] = {}

    async def after(self, serial: int) -> list[Change]:
        async with self._reading:
            now = time.monotonic()
            self._read = {k: read for k, read in self._read.items() if now - read[0] < TICK}
            if serial not in self._read:
                self._read[serial] = now, await run_in_threadpool(self._load, serial)
            return self._read[serial][1]

    def span(self) -> tuple[int, int]:
        with self._database.read() as session:
            return changes.span(session)

    def _load(self, serial: int) -> list[Change]:
        with self._database.read() as session:
            rows = changes.after(session, serial)
        public: dict[str, bool] = {}
        loaded = []
        for row in rows:
            if (whole := row.change.get("evaluation_id") or row.change["id"]) not in public:
                public[whole] = self._is_public(row.change)
            text = _event(row.change["kind"], row.serial, row.change)
            loaded.append(Change(row.serial, row.owner, public[whole], text))
        return loaded

    def _is_public(self, change: Json) -> bool:
        """Work on what is sealed is not, and nor is what has been deleted meanwhile."""
        anyone = Access(self._database, PUBLIC)
        with self._database.read() as session:
            if id := change.get("evaluation_id"):
                row = session.scalar(select(EvaluationRow).filter_by(id=id))
                return row is not None and bool(row.experiment_id or not hidden_from(row, anyone))
            if change["kind"] != "job" or change["work"] == REQUEST:
                return bool(change["kind"] != "job")
            job = session.scalar(select(JobRow).filter_by(id=change["id"]))
        return not (job is None or anyone.hides_job(job) or anyone.hidden_fit(job.fit_id))


def _event(kind: str, serial: int, data: Json) -> str:
    return f"id: {serial}\nevent: {kind}\ndata: {json.dumps(data)}\n\n"


async def _stream(service: Service, feed: Feed, serial: int, seconds: float) -> AsyncIterator[str]:
    request, caller = service.request, service.caller
    began = checked = time.monotonic()
    while not request.app.state.stopping():
        try:
            found = await feed.after(serial)
            if time.monotonic() - checked > HEARTBEAT:
                checked = time.monotonic()
                if not await run_in_threadpool(request.state.is_still_allowed):
                    return
                yield ": still here\n\n"
        except OUTAGES:
            return  # the listener comes back, with the last id that it saw
        if text := "".join(c.text for c in found if c.is_public or caller.acts_for(c.owner)):
            yield text
        serial = found[-1].serial if found else serial
        if len(found) < changes.AT_A_TIME:
            if time.monotonic() - began >= seconds:
                return
            await asyncio.sleep(TICK)


@router.get("", response_class=StreamingResponse, responses={200: {"content": {STREAM: {}}}})
async def follow_changes(
    service: Served,
    last_event_id: Annotated[str | None, Header(description="Go on after this event.")] = None,
    after: Annotated[int | None, Query(ge=0, lt=2**62, description="The same; 0 for all.")] = None,
    wait: Annotated[float, Query(ge=0, le=86_400, description="End after so many seconds.")] = 3600,
) -> StreamingResponse:
    """Each job, evaluation, entry and revision as it changes, as server-sent events.

    An event `reset` says that some have been forgotten, so read the lists again.
    """
    if last_event_id and not (last_event_id.isascii() and last_event_id.isdecimal()):
        raise InputError("Last-Event-ID must be the id of an event, which is a number")
    feed: Feed = service.request.app.state.feed
    first, last = await run_in_threadpool(feed.span)
    asked = int(last_event_id[:19]) if last_event_id else last if after is None else after
    serial = min(max(asked, first), last)

    async def events() -> AsyncIterator[str]:
        is_whole = serial == asked or not asked
        yield (
            f"retry: 1000\nid: {serial}\n\n"
            if is_whole
            else _event("reset", serial, {"kind": "reset"})
        )
        async for text in _stream(service, feed, serial, wait):
            yield text

    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}  # the latter is for nginx
    return StreamingResponse(events(), 200, headers, STREAM)
