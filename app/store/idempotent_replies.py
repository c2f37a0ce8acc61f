"""Replies that are kept, so that a request can be sent again without being done again."""

from datetime import timedelta

from sqlalchemy import delete

from app.store.database import Database
from app.store.tables import ReplyRow, now

KEPT_FOR = timedelta(days=7)


def find(database: Database, key: str) -> ReplyRow | None:
    with database.read() as session:
        return session.get(ReplyRow, key)


def forget_old(database: Database) -> None:
    with database.write() as session:
        session.execute(delete(ReplyRow).where(ReplyRow.created_at < now() - KEPT_FOR))
