"""Files in requests and replies."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote

from fastapi import UploadFile
from fastapi.responses import StreamingResponse
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field
from starlette.datastructures import Headers
from starlette.routing import Match
from starlette.types import Scope

from app.api.body_limit import is_multipart
from quakescore.support.wording import MAX_NAME, printable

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


class Download(StreamingResponse):
    """It keeps its pieces, which a job writes to a file."""

    def __init__(
        self,
        pieces: Iterator[bytes],
        status: int,
        headers: Mapping[str, str],
        media_type: str | None = None,
    ) -> None:
        super().__init__(pieces, status, headers, media_type)
        self.pieces = pieces


def download(content: Iterator[bytes], filename: str, suffix: str = "") -> Download:
    name = quote(printable(filename), safe="")  # 0.1.0 stored names with marks of direction
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
    return Download(content, 200, headers, MEDIA_TYPES.get(suffix, "application/octet-stream"))


def files(*suffixes: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: a reply that is a file of one of these kinds."""
    kinds = [MEDIA_TYPES[suffix] for suffix in suffixes] or ["application/octet-stream"]
    return {200: {"content": {kind: {} for kind in kinds}}}


def tagged_files(*suffixes: str) -> dict[int | str, dict[str, Any]]:
    return files(*suffixes) | UNCHANGED


UNCHANGED: dict[int | str, dict[str, Any]] = {304: {"description": "As If-None-Match has it."}}


class FileForm(BaseModel):
    file: UploadFile
    dry_run: bool = Field(False, description="Report what the file holds, and store nothing.")

    @property
    def filename(self) -> str:
        return printable(self.file.filename or "")[-MAX_NAME:]


class MultipartRoute(APIRoute):
    """Takes only a form, and leaves other requests to a later route of the same path."""

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        return super().matches(scope) if is_multipart(Headers(scope=scope)) else (Match.NONE, {})
