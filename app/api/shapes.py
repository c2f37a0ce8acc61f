"""The shapes that requests and replies share: forms, lists, waits and downloads."""

from collections.abc import Iterator
from typing import Annotated, Any, Generic, TypeVar
from urllib.parse import quote

from fastapi import Query, UploadFile
from fastapi.responses import StreamingResponse
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from quakescore.wording import MAX_NAME, printable

T = TypeVar("T")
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
