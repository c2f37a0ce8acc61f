"""Requests to an event service, with the back-off that it asks for."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx

from quakescore.errors import InputError
from quakescore.support.progress import checkpoint
from quakescore.support.wording import quoted
from quakescore.version import __version__

ATTEMPTS = 6
FIRST_PAUSE = 1.0
LONGEST_PAUSE = 900.0
MAX_REPLY = 512 << 20
TIMEOUT = 300.0
NO_REPLY, TIMED_OUT = 0, 1  # in place of a status
BUSY = (429, 503)
PASSING = (NO_REPLY, 500, *BUSY)
TOO_SLOW = (TIMED_OUT, 408, 502, 504, 524)


class EventServiceError(RuntimeError):
    """The event service did not give a whole and sound answer."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    location: str = ""

    def __str__(self) -> str:
        if 300 <= self.status < 400:
            there = quoted(self.location.partition("?")[0], 200)
            return f"HTTP {self.status}: it has moved to {there}; give that address as the source"
        said = " ".join(self.body[:300].decode(errors="replace").split())
        return f"HTTP {self.status}: {said!r}" if self.status > TIMED_OUT else said


class Connection:
    def __init__(self, url: str) -> None:
        # No redirects: only the address that the operator named is ever called.
        agent = {"User-Agent": f"Quakescore/{__version__}"}
        timeout = httpx.Timeout(TIMEOUT, connect=20)
        try:
            self._client = httpx.Client(base_url=url, headers=agent, timeout=timeout)
        except httpx.InvalidURL as error:
            raise InputError(f"the source {quoted(url)} is no address: {error}") from None
        self._wait = 0.0

    def close(self) -> None:
        self._client.close()

    def get(
        self, method: str, parameters: Mapping[str, str | float], again: tuple[int, ...] = PASSING
    ) -> Reply:
        """The first reply whose status is not in `again`, or else the last."""
        for attempt in range(ATTEMPTS):
            reply = self._once(method, parameters)
            if reply.status in (*PASSING, *TOO_SLOW):
                self._wait = max(self._wait, FIRST_PAUSE * 2**attempt)
            if reply.status not in again:
                break
        return reply

    def _once(self, method: str, parameters: Mapping[str, str | float]) -> Reply:
        if self._wait > LONGEST_PAUSE:
            raise EventServiceError(f"the event service asks for a wait of {self._wait:,.0f} s")
        _pause(self._wait)
        checkpoint()
        body, self._wait = bytearray(), 0.0
        try:
            with self._client.stream("GET", method, params=parameters) as response:
                for piece in response.iter_bytes():
                    checkpoint()
                    body += piece
                    if len(body) > MAX_REPLY:
                        return Reply(413, b"the reply is too large")
        except httpx.RequestError as error:
            broke_off = isinstance(
                error, httpx.ReadTimeout | httpx.ReadError | httpx.RemoteProtocolError
            )
            said = f"no whole reply ({type(error).__name__})".encode()
            return Reply(TIMED_OUT if broke_off else NO_REPLY, said)
        self._wait = _seconds(response.headers.get("Retry-After", ""))
        if response.status_code in BUSY or response.headers.get("X-RateLimit-Remaining") == "0":
            self._wait = max(self._wait, _seconds(response.headers.get("X-RateLimit-Reset", "")))
        moved = response.next_request.url if response.next_request else ""
        return Reply(response.status_code, bytes(body), str(moved))


def _seconds(header: str) -> float:
    """A wait is given in seconds, or by its end: as a date, or in seconds since 1970."""
    with suppress(ValueError, TypeError, OverflowError):
        if re.fullmatch(r"[0-9.]+", header.strip()):
            return float(header) - (time.time() if 1e9 < float(header) < 1e10 else 0)
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    return 0.0


def _pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        checkpoint()
        time.sleep(min(left, 0.25))
