"""Who may ask what. This stands before everything that reads a body."""

import ipaddress
import time

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.body_limit import is_multipart
from app.api.path_prefix import own_path
from app.api.problems import reply
from app.api.short_reads import short_read
from app.settings import Settings
from app.store import keys
from app.store.database import Database
from app.store.keys import OPERATOR, PUBLIC, Caller
from app.store.resources import ForbiddenError, LimitError
from quakescore.support.wording import quoted

COOKIE = "quakescore_key"  # a session, and never the key itself
READING = ("GET", "HEAD", "OPTIONS")
HEALTH = ("/health", "/ready")
FOR_SIGNING_IN = ("/sign-in", "/sign-out")
UNKNOWN, MISSING = "the key is unknown or revoked", "send a key, as Authorization: Bearer KEY"


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


class RateLimit:
    """A bucket for each caller that holds a minute's requests, and refills evenly."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._full_at: dict[str, float] = {}

    def take(self, who: str) -> None:
        now = time.monotonic()
        if len(self._full_at) > 100_000:
            self._full_at = {k: full for k, full in self._full_at.items() if full > now}
        full_at = max(self._full_at.get(who, now), now) + 60 / self._per_minute
        if full_at - now > 60 + 1e-6:
            raise LimitError(
                f"the limit is {self._per_minute:,} requests a minute", full_at - now - 60
            )
        self._full_at[who] = full_at


class Authentication:
    def __init__(self, app: ASGIApp, settings: Settings, database: Database) -> None:
        self.app, self.settings, self.database = app, settings, database
        self.pace = RateLimit(settings.requests_per_minute)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] != "http"
            or own_path(scope) in HEALTH
            or own_path(scope).startswith("/static/")
        ):
            return await self.app(scope, receive, send)
        request = Request(scope)
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        bearer = bearer.strip() if scheme.lower() == "bearer" else ""
        cookie = "" if bearer else request.cookies.get(COOKIE, "")
        caller = known = await short_read(self._identify, bearer, cookie)
        request.state.is_still_allowed = lambda: self._identify(bearer, cookie) == known
        if caller is OPERATOR:
            self._check_host(request)
        # A browser sends its cookie, or needs none, whichever site made the request.
        if caller is OPERATOR or (request.method not in READING and not bearer):
            self._check_origin(request, caller is OPERATOR)
        signing_in = own_path(scope) in FOR_SIGNING_IN
        if caller is None and (
            signing_in
            or (self.settings.public_reading and not bearer and request.method in READING)
        ):
            caller = PUBLIC
        if caller is None:
            return await reply(401, UNKNOWN if bearer else MISSING, {"WWW-Authenticate": "Bearer"})(
                scope, receive, send
            )
        if caller is not OPERATOR:
            self.pace.take(caller.id or (request.client.host if request.client else ""))
        is_own_job = request.method == "DELETE" and own_path(scope).startswith("/v1/jobs/")
        if request.method not in READING and not signing_in and not is_own_job:
            await self._check_writing(request, caller)
        request.state.caller = caller
        await self.app(scope, receive, send)

    def _identify(self, secret: str, cookie: str) -> Caller | None:
        """This always asks the database, so no request gets further while that is away."""
        if secret and (caller := keys.caller_of(self.database, secret)):
            return caller
        if cookie and (caller := keys.caller_in_session(self.database, cookie)):
            return caller
        return None if keys.any_exist(self.database) else OPERATOR

    def _check_host(self, request: Request) -> None:
        host = request.headers.get("host", "localhost")
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if not is_loopback(name.lower()) or not is_loopback(request.client and request.client.host):
            raise ForbiddenError(
                f"a service without keys answers only on loopback, and not as {quoted(host)}; "
                "make one with `quakescore keys create`"
            )

    def _check_origin(self, request: Request, listed_too: bool) -> None:
        origin = request.headers.get("origin")
        if origin is None or (listed_too and origin.lower() in self.settings.cors_origins):
            return
        if origin.partition("://")[2] != request.headers.get("host"):
            raise ForbiddenError(
                f"a page of {quoted(origin)} must be listed in QUAKESCORE_CORS_ORIGINS, and send "
                "its key in the Authorization header"
            )

    async def _check_writing(self, request: Request, caller: Caller) -> None:
        if caller.role == "read":
            raise ForbiddenError("this key may only read; that takes the role submit")

        def room(owner: str) -> None:
            with self.database.read() as session:
                keys.check_storage(session, owner, self.settings, size)

        # An upload that cannot be kept is refused before it is sent, unless it was sent before.
        size = int(request.headers.get("content-length", 0))
        is_upload = is_multipart(request.headers)
        if (
            caller.id
            and is_upload
            and "idempotency-key" not in request.headers
            and size <= self.settings.max_upload_bytes
        ):
            await run_in_threadpool(room, caller.id)
