"""What the routes share: the service's parts, and the shapes of lists, waits and downloads."""

import asyncio
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Protocol, TypeVar
from urllib.parse import quote

from fastapi import Depends, Query, Request, UploadFile
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from sqlalchemy import ColumnElement

from app.api.studio import Studio
from app.settings import Settings
from app.store import jobs, resources
from app.store.database import Database
from app.store.resources import R
from quakescore.formats.options import MAX_NAME
from quakescore.formats.source import printable

T = TypeVar("T")
Row = TypeVar("Row")
MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "dat": "text/plain",
    "json": "application/json",
}


class Dispatcher(Protocol):
    """What the routes need of whoever hands out work."""

    def wake(self, jobs: int = 1) -> None: ...
    def check(self) -> None: ...
    def close(self) -> None: ...


@dataclass
class Service:
    settings: Settings
    database: Database
    dispatcher: Dispatcher
    studio: Studio


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
Name = Annotated[str, Field(max_length=MAX_NAME), AfterValidator(printable)]


class Strict(BaseModel):
    """A request. Unknown fields are refused, since a misspelt one would silently do nothing."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Strict):
    limit: int = Field(50, ge=1, le=1000)
    cursor: int | None = Field(None, ge=0, lt=2**31, description="From the last page's `next`.")


class NamedPaging(Paging):
    name: Name | None = Field(None, description="Only those of exactly this name.")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None


def page_of(
    request: Request,
    rows: Sequence[Row],
    limit: int,
    cursor: Callable[[Row], int],
    show: Callable[[Row], T],
) -> Page[T]:
    """`rows` has one more than `limit` if there is a further page."""
    more = len(rows) > limit
    url = str(request.url.include_query_params(cursor=cursor(rows[limit - 1]))) if more else None
    return Page(items=list(map(show, rows[:limit])), next=url)


def list_newest(
    request: Request,
    service: Service,
    table: type[R],
    paging: Paging,
    show: Callable[[R], T],
    *where: ColumnElement[bool],
) -> Page[T]:
    if (name := getattr(paging, "name", None)) is not None:
        where = (*where, table.__table__.c.name == name)
    with service.database.read() as session:
        rows = resources.newest(session, table, paging.limit + 1, paging.cursor, *where)
        return page_of(request, rows, paging.limit, lambda row: row.serial, show)


Wait = Annotated[
    float, Query(ge=0, le=3600, description="Hold the reply for up to this many seconds.")
]


async def wait_for(
    request: Request, service: Service, which: ColumnElement[bool], seconds: float
) -> None:
    """Until these jobs have ended, without holding a thread or a connection."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while await run_in_threadpool(jobs.any_unfinished, service.database, which):
        left = deadline - time.monotonic()
        if left <= 0 or request.app.state.stopping() or await request.is_disconnected():
            return
        await asyncio.sleep(min(pause, left))
        pause = min(pause * 1.1, 0.25)


def url_of(request: Request, path: str) -> str:
    return f"{request.base_url}v1/{path}"


def download(content: Iterator[bytes], filename: str, suffix: str = "") -> StreamingResponse:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(filename, safe='')}"}
    return StreamingResponse(
        content, 200, headers, MEDIA_TYPES.get(suffix, "application/octet-stream")
    )


def files(*suffixes: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: a reply that is a file of one of these kinds."""
    kinds = [MEDIA_TYPES[suffix] for suffix in suffixes] or ["application/octet-stream"]
    return {200: {"content": {kind: {} for kind in kinds}}}


class FileForm(BaseModel):
    file: UploadFile
    dry_run: bool = Field(False, description="Report what the file holds, and store nothing.")

    @property
    def filename(self) -> str:
        return printable(self.file.filename or "")[-MAX_NAME:]
