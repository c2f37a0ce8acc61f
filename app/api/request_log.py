"""The outermost layer: each request gets an id, a line in the log, a count and a clean error."""

import logging
import re
import secrets
import time

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.api.problems import to_reply

logger = logging.getLogger(__name__)
METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS")
SECONDS = (0.005, 0.025, 0.1, 0.25, 1, 5, 30, 300)


class RequestLog:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self.app = app
        labels = ["method", "route"]
        self.requests = Counter(
            "quakescore_requests", "Replies.", [*labels, "status"], registry=registry
        )
        self.seconds = Histogram(
            "quakescore_request_seconds",
            "Time to reply, waits included.",
            labels,
            buckets=SECONDS,
            registry=registry,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        began = time.monotonic()
        status = 0
        id = given if re.fullmatch(r"[\w.-]{1,64}", given, re.ASCII) else secrets.token_hex(8)
        state = scope.setdefault("state", {})
        state["request_id"] = id

        async def marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(
                    {"X-Request-ID": id, "X-Content-Type-Options": "nosniff"}
                )
            await send(message)

        with logs.about(request_id=id):
            try:
                await self.app(scope, receive, marked)
            finally:
                method = scope["method"] if scope["method"] in METHODS else "other"
                route = getattr(scope.get("route"), "path", "other")
                seconds = time.monotonic() - began
                self.requests.labels(method, route, status).inc()
                self.seconds.labels(method, route).observe(seconds)
                # No query and no header is logged: someone will put a key in one.
                fields = {"method": method, "path": scope["path"][:200], "status": status}
                fields |= {
                    "seconds": round(seconds, 4),
                    "key_id": getattr(state.get("caller"), "id", None),
                }
                logger.info("request", extra={"fields": fields})


class Problems:
    """Inside CORS, so that a page of another origin can read a refusal too."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = scope["type"] != "http"

        async def noted(message: Message) -> None:
            nonlocal started
            started = True
            await send(message)

        try:
            await self.app(scope, receive, noted)
        except Exception as error:
            if started:
                raise
            await to_reply(error)(scope, receive, send)
