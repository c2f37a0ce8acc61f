"""Requests to an event service, with the back-off that it asks for."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx

from quakescore.support.progress import checkpoint
from quakescore.version import __version__

ATTEMPTS = 6
FIRST_PAUSE = 1.0
LONGEST_PAUSE = 900.0
MAX_REPLY = 512 << 20
PASSING = (429, 500, 502, 503, 504)


class EventServiceError(RuntimeError):
    """The event service did not give a whole and sound answer."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    retry_after: str = ""

    def __str__(self) -> str:
        said = " ".join(self.body[:300].decode(errors="replace").split())
        return f"HTTP {self.status}: {said!r}" if self.status else said


class Connection:
    def __init__(self, url: str) -> None:
        # No redirects: only the address that the operator named is ever called.
        agent = {"User-Agent": f"Quakescore/{__version__}"}
        timeout = httpx.Timeout(300, connect=20)
        self._client = httpx.Client(base_url=url, headers=agent, timeout=timeout)

    def close(self) -> None:
        self._client.close()

    def get(self, method: str, parameters: Mapping[str, str | float]) -> Reply:
        for attempt in range(ATTEMPTS):
            reply = self._once(method, parameters)
            if reply.status and reply.status not in PASSING:
                return reply
            seconds = max(FIRST_PAUSE * 2**attempt, _seconds(reply.retry_after))
            if seconds > LONGEST_PAUSE:
                raise EventServiceError(f"the event service asks for a wait of {seconds:,.0f} s")
            if attempt < ATTEMPTS - 1:
                _pause(seconds)
        raise EventServiceError(f"the event service failed {ATTEMPTS} times, last with {reply}")

    def _once(self, method: str, parameters: Mapping[str, str | float]) -> Reply:
        checkpoint()
        body = bytearray()
        try:
            with self._client.stream("GET", method, params=parameters) as response:
                for piece in response.iter_bytes():
                    checkpoint()
                    body += piece
                    if len(body) > MAX_REPLY:
                        return Reply(413, b"the reply is too large")
        except httpx.RequestError as error:
            return Reply(0, f"no whole reply ({type(error).__name__})".encode())
        return Reply(response.status_code, bytes(body), response.headers.get("Retry-After", ""))


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds or a date."""
    with suppress(ValueError, TypeError, OverflowError):
        if retry_after.strip().isdecimal():
            return float(retry_after)
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0.0


def _pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        checkpoint()
        time.sleep(min(left, 0.25))
