"""The service's parts, and what every route does with them."""

import asyncio
import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Annotated, Protocol, TypeVar, cast

from fastapi import Depends, Request, Response
from pydantic import BaseModel
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.api.files import MEDIA_TYPES
from app.api.paging import Page, Paging
from app.api.short_reads import short_read
from app.settings import Settings
from app.store import jobs, keys, resources
from app.store.access import Access
from app.store.database import Database
from app.store.keys import Caller
from app.store.resources import R
from app.store.tables import Owned, ReplyRow

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
O = TypeVar("O", bound=Owned)  # noqa: E741
Row = TypeVar("Row")
LOOKS_A_SECOND = 60  # of all the requests that wait, together


class Dispatcher(Protocol):
    """What the routes need of whoever hands out work."""

    def wake(self, jobs: int = 1) -> None: ...


@dataclass
class Parts:
    settings: Settings
    database: Database
    dispatcher: Dispatcher


@dataclass
class Service(Parts):
    """The service as one request sees it."""

    request: Request
    response: Response

    @property
    def caller(self) -> Caller:
        caller: Caller = self.request.state.caller
        return caller

    @property
    def received(self) -> datetime:
        """When the request came, which for a job is before its turn."""
        return cast(datetime, self.request.state.received)

    def url(self, path: str) -> str:
        return f"{self._base}v1/{path}"

    @cached_property
    def _base(self) -> str:
        return str(self.request.base_url)

    @contextmanager
    def creating(self) -> Iterator[Session]:
        """A transaction that ends with `created`. Workers are woken once it is committed."""
        self.database.space.check()
        with self.database.write(self.caller.id, self.request.state.request_id) as session:
            yield session
        if session.info["jobs"]:
            self.dispatcher.wake(session.info["jobs"])

    def created(self, session: Session, path: str, body: M) -> M:
        """Hold the caller to its limits, and keep the reply with what it announces."""
        session.flush()
        if self.caller.id:
            keys.check_limits(session, self.caller.id, self.settings)
        self.response.headers["Location"] = self.url(path)
        if attempt := getattr(self.request.state, "attempt", None):
            reply = ReplyRow(
                key=attempt.key, request_sha256=attempt.sha256, location=self.url(path)
            )
            reply.status = self.request.scope["route"].status_code
            reply.body = body.model_dump_json().encode()
            session.add(reply)
        return body

    def own(self, session: Session, table: type[O], id: str, *where: ColumnElement[bool]) -> O:
        """What the caller may delete, cancel or add to."""
        row = resources.find(session, table, id, *where)
        self.caller.must_own(row)
        return row

    @property
    def access(self) -> Access:
        return Access(self.database, self.caller)

    def newest(
        self, table: type[R], paging: Paging, show: Callable[[R], T], *where: ColumnElement[bool]
    ) -> Page[T]:
        where = (*where, *paging.conditions(table))
        with self.database.read() as session:
            rows = resources.newest(session, table, paging.limit + 1, paging.cursor, *where)
            return self.page(rows, paging.limit, lambda row: row.serial, show)

    def page(
        self,
        rows: Sequence[Row],
        limit: int,
        cursor: Callable[[Row], int],
        show: Callable[[Row], T],
    ) -> Page[T]:
        """`rows` has one more than `limit` if there is a further page."""
        more = len(rows) > limit
        url = (
            str(self.request.url.include_query_params(cursor=cursor(rows[limit - 1])))
            if more
            else None
        )
        return Page(items=list(map(show, rows[:limit])), next=url)

    async def wait_for(self, which: ColumnElement[bool], seconds: float) -> None:
        """Until these jobs have ended, without holding a thread or a connection."""
        deadline = time.monotonic() + seconds
        pause = 0.02
        state = self.request.app.state
        state.waiting += 1
        try:
            while seconds and await short_read(jobs.any_unfinished, self.database, which):
                left = deadline - time.monotonic()
                if left <= 0 or state.stopping() or await self.request.is_disconnected():
                    return
                await asyncio.sleep(min(max(pause, state.waiting / LOOKS_A_SECOND), left))
                pause = min(pause * 1.05, 0.25)
        finally:
            state.waiting -= 1

    def tagged(self, content: bytes, suffix: str) -> Response:
        """With an ETag; a client that has this content gets a 304."""
        tag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
        headers = {"ETag": tag, "Cache-Control": "private, no-cache"}
        known = self.request.headers.get("if-none-match", "").replace("W/", "").split(",")
        if {tag, "*"} & {each.strip() for each in known}:
            return Response(None, 304, headers)
        return Response(content, 200, headers, MEDIA_TYPES[suffix])


async def _service(request: Request, response: Response) -> Service:
    return Service(**vars(request.app.state.parts), request=request, response=response)


Served = Annotated[Service, Depends(_service)]
