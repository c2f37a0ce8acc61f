"""Finding, listing and deleting any kind of resource."""

import re
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.store.tables import Base, Resource
from quakescore.support.wording import quoted

R = TypeVar("R", bound=Resource)


class NotFoundError(LookupError):
    pass


class ConflictError(RuntimeError):
    """The request is sound, but not in the state that things are in."""


class CitedError(ConflictError):
    """It cannot be deleted, as something cites it."""

    def __init__(self, noun: str, id: str) -> None:
        super().__init__(f"something cites this {noun}; delete that first")
        self.noun, self.id = noun, id


class ForbiddenError(PermissionError):
    pass


class LimitError(RuntimeError):
    """A key has used up something for now."""

    def __init__(self, detail: str, retry_after: float) -> None:
        super().__init__(detail)
        self.retry_after = retry_after


def is_id(text: str) -> bool:
    """Postgres refuses a NUL even in a query, so nothing else is looked up."""
    return re.fullmatch("[0-9a-f]{1,40}", text) is not None


def missing(table: type[Resource], id: str) -> NotFoundError:
    return NotFoundError(f"there is no {table.noun} with the id {quoted(id)}")


def find(session: Session, table: type[R], id: str, *where: ColumnElement[bool]) -> R:
    row = session.scalar(select(table).where(table.id == id, *where)) if is_id(id) else None
    if row is None:
        raise missing(table, id)
    return row


def newest(
    session: Session, table: type[R], limit: int, before: int | None, *where: ColumnElement[bool]
) -> list[R]:
    query = select(table).where(*where).order_by(table.serial.desc()).limit(limit)
    return list(session.scalars(query if before is None else query.where(table.serial < before)))


def remove(session: Session, row: Resource) -> None:
    table = type(row)
    try:
        with session.begin_nested():
            session.execute(delete(table).where(table.serial == row.serial))
    except IntegrityError:
        raise CitedError(row.noun, row.id) from None


def upsert(session: Session, table: type[Base]) -> Any:
    """An INSERT that can take ON CONFLICT, which both databases spell alike."""
    is_sqlite = session.get_bind().dialect.name == "sqlite"
    return sqlite.insert(table) if is_sqlite else postgresql.insert(table)
