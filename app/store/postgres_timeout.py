"""Connections that give up on a Postgres that has gone silent.

The operating system keeps a frozen server's sockets alive, so no timeout of libpq's would notice.
"""

import time
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from sqlalchemy import Engine, event
from sqlalchemy.exc import InvalidatePoolError

T = TypeVar("T")
TIMEOUT, INTERVAL = 2.0, 0.1  # seconds
FRESH = 0.1  # seconds, for which a connection that has answered needs no ping


class TimedConnection(psycopg.Connection[Any]):
    answered_at: float

    def wait(self, gen: PQGen[T], *_: Any, **__: Any) -> T:
        try:
            answer = super().wait(_until_silent(gen), INTERVAL)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError(f"no answer in {TIMEOUT:g} s") from None
        self.answered_at = time.monotonic()
        return answer


def install(engine: Engine) -> None:
    @event.listens_for(engine, "do_connect")
    def connect(_: object, __: object, arguments: Any, options: Any) -> Any:
        connection = TimedConnection.connect(*arguments, **options)
        connection.answered_at = time.monotonic()
        return connection

    @event.listens_for(engine, "checkout")
    def ping_if_idle(connection: TimedConnection, *_: object) -> None:
        """A ping before every use would nearly double the round trips of a poll."""
        try:
            if time.monotonic() - connection.answered_at > FRESH:
                connection.execute(";")
        except psycopg.OperationalError as error:
            raise InvalidatePoolError from error


def _until_silent(exchange: PQGen[T]) -> PQGen[T]:
    """Idle waits are counted, and not the clock, which also runs while this process is busy."""
    idle = 0
    try:
        wanted = next(exchange)
        while idle * INTERVAL < TIMEOUT:
            ready = yield wanted
            idle = 0 if ready else idle + 1
            wanted = exchange.send(ready)
    except StopIteration as end:
        result: T = end.value
        return result
    raise TimeoutError
