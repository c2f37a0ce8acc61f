"""Connections that give up on a Postgres that has gone silent.

The operating system keeps a frozen server's sockets alive, so no timeout of libpq's would notice.
"""

from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen

T = TypeVar("T")
PATIENCE, INTERVAL = 2.0, 0.1  # seconds


class ImpatientConnection(psycopg.Connection[Any]):
    def wait(self, gen: PQGen[T], *_: Any, **__: Any) -> T:
        try:
            return super().wait(_until_silent(gen), INTERVAL)
        except TimeoutError:
            self.close()
            raise psycopg.OperationalError(f"no answer in {PATIENCE:g} s") from None


def _until_silent(exchange: PQGen[T]) -> PQGen[T]:
    """Idle waits are counted, and not the clock, which also runs while this process is busy."""
    idle = 0
    try:
        wanted = next(exchange)
        while idle * INTERVAL < PATIENCE:
            ready = yield wanted
            idle = 0 if ready else idle + 1
            wanted = exchange.send(ready)
    except StopIteration as end:
        result: T = end.value
        return result
    raise TimeoutError
