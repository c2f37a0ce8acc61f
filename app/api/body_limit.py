"""Refusing a body that is too large, before it is parsed or even sent."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import reply

MAX_JSON_BYTES = 2 << 20
AT_A_TIME = 2 << 20  # since each piece of a file costs a hand-over to a thread


def is_multipart(headers: Headers) -> bool:
    return headers.get("content-type", "").lower().startswith("multipart/form-data")


class BodyLimit:
    def __init__(self, app: ASGIApp, max_upload_bytes: int) -> None:
        self.app, self.max_upload_bytes = app, max_upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        # Only these routes spool a body to disk; any other would hold it in memory.
        is_upload = (
            scope["path"]
            .rstrip("/")
            .endswith(("/forecasts", "/catalogs", "/entries", "/inspections", "/uploads"))
        )
        is_upload &= is_multipart(headers)
        limit = self.max_upload_bytes if is_upload else MAX_JSON_BYTES
        detail = f"the body passes the limit of {limit:,} bytes"
        if not is_upload:
            detail += "; a file goes in the field `file` of a multipart form"
        if int(headers.get("content-length", 0)) > limit:
            return await reply(413, detail)(scope, receive, send)
        seen = 0

        async def counted() -> Message:
            nonlocal seen
            parts, until = [], seen + AT_A_TIME
            while (message := await receive())["type"] == "http.request":
                parts.append(message.get("body", b""))
                seen += len(parts[-1])
                if seen > limit:
                    raise HTTPException(413, detail)
                if seen >= until or not message.get("more_body"):
                    return {**message, "body": b"".join(parts)}
            return message

        await self.app(scope, counted, send)
