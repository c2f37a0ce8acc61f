"""A POST with an Idempotency-Key is done once, however often it is sent.

The reply is stored in the transaction that does the work (see `Service.created`), so there is no
state in between for a crash to leave behind.
"""

import hashlib
import re

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.path_prefix import own_path
from app.store import idempotent_replies
from app.store.database import Database
from app.store.tables import ReplyRow
from quakescore.errors import InputError

MAX_LENGTH = 255
BEATEN = (404, 409, 422, 429)  # how a request fails whose twin has just been done


class Attempt:
    """A request's hash, less the boundary that a client draws anew for each multipart body."""

    def __init__(self, request: Request, key: str) -> None:
        self.key = hashlib.sha256(f"{request.state.caller.id} {key}".encode()).hexdigest()
        self._sha = hashlib.sha256(
            request.scope["raw_path"] + b"?" + request.scope["query_string"] + b" "
        )
        found = re.search(r'boundary="?([^";]+)', request.headers.get("content-type", ""))
        self._boundary = found[1].encode("latin-1") if found else b""
        self._held = b""

    def add(self, body: bytes) -> None:
        if not self._boundary:
            return self._sha.update(body)
        *whole, rest = (self._held + body).split(self._boundary)
        cut = max(len(rest) - len(self._boundary), 0)  # the end may be the start of a boundary
        self._sha.update(b"\0".join([*whole, rest[:cut]]))
        self._held = rest[cut:]

    @property
    def sha256(self) -> str:
        whole = self._sha.copy()
        whole.update(self._held)
        return whole.hexdigest()

    def replay(self, stored: ReplyRow) -> Response:
        if stored.request_sha256 != self.sha256:
            raise InputError("this Idempotency-Key was used for another request")
        headers = {"Location": stored.location, "Idempotent-Replayed": "true"}
        return Response(stored.body, stored.status, headers, "application/json")


class Idempotency:
    def __init__(self, app: ASGIApp, database: Database) -> None:
        self.app, self.database = app, database

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] != "http"
            or scope["method"] != "POST"
            or not own_path(scope).startswith("/v1/")
        ):
            return await self.app(scope, receive, send)
        request = Request(scope, receive)
        if (key := request.headers.get("idempotency-key")) is None:
            return await self.app(scope, receive, send)
        if not 0 < len(key) <= MAX_LENGTH:
            raise InputError(f"an Idempotency-Key has 1 to {MAX_LENGTH} characters")
        attempt = request.state.attempt = Attempt(request, key)
        if stored := await run_in_threadpool(idempotent_replies.find, self.database, attempt.key):
            async for body in request.stream():
                attempt.add(body)
            return await attempt.replay(stored)(scope, receive, send)
        rival: ReplyRow | None = None

        async def hashed() -> Message:
            message = await receive()
            attempt.add(message.get("body", b""))
            return message

        async def unless_beaten(message: Message) -> None:
            """Of two that come at once, one fails to commit, and gets the other's reply."""
            nonlocal rival
            if message["type"] == "http.response.start" and message["status"] in BEATEN:
                rival = await run_in_threadpool(idempotent_replies.find, self.database, attempt.key)
            if rival is None:
                await send(message)

        await self.app(scope, hashed, unless_beaten)
        if rival is not None:
            await attempt.replay(rival)(scope, receive, send)
