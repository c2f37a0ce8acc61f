"""What the routes share: the service's parts, and the shapes of lists, waits and downloads."""

import asyncio
import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Protocol, TypeVar
from urllib.parse import quote

from fastapi import Depends, Query, Request, Response, UploadFile
from fastapi.responses import StreamingResponse
from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.api.glances import glance
from app.api.studio import Studio
from app.settings import Settings
from app.store import jobs, keys, resources, seals
from app.store.database import Database
from app.store.keys import Caller
from app.store.resources import R
from app.store.tables import Owned, ReplyRow
from quakescore.formats.options import MAX_NAME
from quakescore.formats.source import printable

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
O = TypeVar("O", bound=Owned)  # noqa: E741
Row = TypeVar("Row")
LOOKS_A_SECOND = 60  # of all the requests that wait, together
MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "dat": "text/plain",
    "json": "application/json",
    "html": "text/html",
    "zip": "application/zip",
}


class Dispatcher(Protocol):
    """What the routes need of whoever hands out work."""

    def wake(self, jobs: int = 1) -> None: ...
    def check(self) -> None: ...
    def close(self) -> None: ...


@dataclass
class Parts:
    settings: Settings
    database: Database
    dispatcher: Dispatcher
    studio: Studio


@dataclass
class Service(Parts):
    """The service as one request sees it."""

    request: Request
    response: Response

    @property
    def caller(self) -> Caller:
        caller: Caller = self.request.state.caller
        return caller

    def url(self, path: str) -> str:
        return f"{self.request.base_url}v1/{path}"

    @contextmanager
    def creating(self) -> Iterator[Session]:
        """A transaction that ends with `created`. Workers are woken once it is committed."""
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
                key=attempt.key, request_sha256=attempt.sha256(), location=self.url(path)
            )
            reply.status, reply.body = (
                self.request.scope["route"].status_code,
                body.model_dump_json().encode(),
            )
            session.add(reply)
        return body

    def own(self, session: Session, table: type[O], id: str, *where: ColumnElement[bool]) -> O:
        """What the caller may delete, cancel or add to."""
        row = resources.find(session, table, id, *where)
        self.caller.must_own(row)
        return row

    def may_see(self, *forecast_ids: str | None) -> None:
        seals.check(self.database, self.caller, *forecast_ids)

    def newest(
        self, table: type[R], paging: "Paging", show: Callable[[R], T], *where: ColumnElement[bool]
    ) -> "Page[T]":
        if (name := getattr(paging, "name", None)) is not None:
            where = (*where, table.__table__.c.name == name)
        with self.database.read() as session:
            rows = resources.newest(session, table, paging.limit + 1, paging.cursor, *where)
            return self.page(rows, paging.limit, lambda row: row.serial, show)

    def page(
        self,
        rows: Sequence[Row],
        limit: int,
        cursor: Callable[[Row], int],
        show: Callable[[Row], T],
    ) -> "Page[T]":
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
        deadline, pause, state = time.monotonic() + seconds, 0.02, self.request.app.state
        state.waiting += 1
        try:
            while seconds and await glance(jobs.any_unfinished, self.database, which):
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
Name = Annotated[str, Field(max_length=MAX_NAME), AfterValidator(printable)]
Wait = Annotated[
    float, Query(ge=0, le=3600, description="Hold the reply for up to this many seconds.")
]


class Strict(BaseModel):
    """A request. Unknown fields are refused, since a misspelt one would silently do nothing."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Strict):
    limit: int = Field(50, ge=1, le=1000)
    cursor: int | None = Field(None, ge=0, lt=2**31, description="From the last page's `next`.")


class NamedPaging(Paging):
    name: Name | None = Field(None, description="Only those of exactly this name.")


Paged = Annotated[Paging, Query()]
NamedPaged = Annotated[NamedPaging, Query()]


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None


def download(content: Iterator[bytes], filename: str, suffix: str = "") -> StreamingResponse:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(filename, safe='')}"}
    return StreamingResponse(
        content, 200, headers, MEDIA_TYPES.get(suffix, "application/octet-stream")
    )


def files(*suffixes: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: a reply that is a file of one of these kinds."""
    kinds = [MEDIA_TYPES[suffix] for suffix in suffixes] or ["application/octet-stream"]
    return {200: {"content": {kind: {} for kind in kinds}}}


def tagged_files(*suffixes: str) -> dict[int | str, dict[str, Any]]:
    return files(*suffixes) | UNCHANGED


UNCHANGED: dict[int | str, dict[str, Any]] = {304: {"description": "As If-None-Match has it."}}
DELETED: dict[int | str, dict[str, Any]] = {204: {"description": "Deleted."}}


class FileForm(BaseModel):
    file: UploadFile
    dry_run: bool = Field(False, description="Report what the file holds, and store nothing.")

    @property
    def filename(self) -> str:
        return printable(self.file.filename or "")[-MAX_NAME:]
