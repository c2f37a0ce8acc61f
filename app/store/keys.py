"""API keys, and what each may do. A key is random and long, so a plain hash keeps it safe."""

import hashlib
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import bindparam, delete, func, select
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store.database import Database
from app.store.resources import ForbiddenError, LimitError, NotFoundError, upsert
from app.store.tables import CatalogRow, ForecastRow, JobRow, KeyRow, Owned, Role, SessionRow, now
from quakescore.errors import InputError
from quakescore.support.progress import UNFINISHED
from quakescore.support.wording import quoted


@dataclass(frozen=True)
class Caller:
    role: Role
    id: str | None = None
    name: str | None = None

    def acts_for(self, owner: str | None) -> bool:
        return self.role == "admin" or (self.id is not None and owner == self.id)

    def must_own(self, row: Owned) -> None:
        if not self.acts_for(row.owner):
            raise ForbiddenError(f"only the owner of this {row.noun}, or an admin, may do that")


OPERATOR = Caller("admin")  # whoever reaches a service that has no keys
PUBLIC = Caller("read")
# Built once, as every request runs them.
_BY_HASH = select(KeyRow.role, KeyRow.id, KeyRow.name).where(
    KeyRow.sha256 == bindparam("sha256"), KeyRow.revoked_at.is_(None)
)
_BY_SESSION = select(KeyRow.role, KeyRow.id, KeyRow.name).where(
    SessionRow.sha256 == bindparam("sha256"),
    SessionRow.ends_at > bindparam("now"),
    SessionRow.key_sha256 == KeyRow.sha256,
    KeyRow.revoked_at.is_(None),
)
_ANY = select(KeyRow.serial).limit(1)


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _new_secret() -> str:
    return f"qs_{secrets.token_urlsafe(32)}"


def create(database: Database, name: str, role: Role) -> str:
    secret = _new_secret()
    with database.write() as session:
        session.add(KeyRow(name=name, role=role, sha256=_hash(secret)))
    return secret


def adopt(database: Database, secret: str) -> None:
    """The operator's own first admin key. One that was revoked stays so."""
    with database.write() as session:
        row = upsert(session, KeyRow).values(name="admin", role="admin", sha256=_hash(secret))
        session.execute(row.on_conflict_do_nothing(index_elements=["sha256"]))


def listed(database: Database) -> list[KeyRow]:
    with database.read() as session:
        return list(session.scalars(select(KeyRow).order_by(KeyRow.serial)))


def _named(session: Session, which: str) -> KeyRow:
    named = (KeyRow.id == which) | (KeyRow.name == which) & KeyRow.revoked_at.is_(None)
    rows = session.scalars(select(KeyRow).where(named | (KeyRow.sha256 == _hash(which)))).all()
    if not rows:
        raise NotFoundError(
            "no key has that id, and none in use has that name; `quakescore keys list` shows them"
        )
    if len(rows) > 1:
        raise InputError(f"{len(rows)} keys are named {quoted(which)}; give the id")
    return rows[0]


def revoke(database: Database, which: str) -> KeyRow:
    with database.write() as session:
        row = _named(session, which)
        row.revoked_at = row.revoked_at or now()
    return row


def rotate(database: Database, which: str) -> str:
    """A new secret for the same key, which keeps what it owns."""
    secret = _new_secret()
    with database.write() as session:
        row = _named(session, which)
        row.sha256, row.revoked_at = _hash(secret), None
    return secret


def any_exist(database: Database) -> bool:
    """Revoked ones count, or revoking the last key would open the service."""
    with database.short_reads.connect() as connection:
        return connection.scalar(_ANY) is not None


def caller_of(database: Database, secret: str) -> Caller | None:
    with database.short_reads.connect() as connection:
        key_row = connection.execute(_BY_HASH, {"sha256": _hash(secret)}).first()
    return None if key_row is None else Caller(*key_row)


def queued_jobs(session: Session, owner: str) -> int:
    waiting = (JobRow.owner == owner) & JobRow.status.in_(UNFINISHED)
    return session.scalar(select(func.count()).where(waiting)) or 0


def stored_bytes(session: Session, owner: str) -> int:
    sums = (
        select(func.sum(t.size)).where(t.owner == owner) for t in (ForecastRow, CatalogRow, JobRow)
    )
    sizes = session.execute(select(*(each.scalar_subquery() for each in sums))).one()
    return sum(int(size or 0) for size in sizes)


def check_storage(session: Session, owner: str, settings: Settings, coming: int = 0) -> None:
    if (used := stored_bytes(session, owner) + coming) > settings.max_storage_bytes:
        raise LimitError(
            f"this key would store {used:,} bytes, and its limit is "
            f"{settings.max_storage_bytes:,}; delete something first",
            3600,
        )


def check_limits(session: Session, owner: str, settings: Settings) -> None:
    """Of a transaction that has added what it will."""
    # The lock keeps one key's requests from passing a limit together.
    session.execute(select(KeyRow.serial).filter_by(id=owner).with_for_update())
    check_storage(session, owner, settings)
    if session.info["jobs"] and (queued := queued_jobs(session, owner)) > settings.max_queued_jobs:
        raise LimitError(
            f"this key would have {queued:,} unfinished jobs, and its limit is "
            f"{settings.max_queued_jobs:,}; each method of an evaluation is a job",
            10,
        )


def sign_in(database: Database, secret: str, hours: float) -> str:
    """The secret of a new session, for a browser's cookie."""
    cookie, ends_at = secrets.token_urlsafe(32), now() + timedelta(hours=hours)
    with database.write() as session:
        session.execute(delete(SessionRow).where(SessionRow.ends_at <= now()))
        session.add(SessionRow(sha256=_hash(cookie), key_sha256=_hash(secret), ends_at=ends_at))
    return cookie


def sign_out(database: Database, cookie: str) -> None:
    with database.write() as session:
        session.execute(delete(SessionRow).filter_by(sha256=_hash(cookie)))


def caller_in_session(database: Database, cookie: str) -> Caller | None:
    with database.short_reads.connect() as connection:
        key_row = connection.execute(_BY_SESSION, {"sha256": _hash(cookie), "now": now()}).first()
    return None if key_row is None else Caller(*key_row)


def names_of(session: Session, ids: Iterable[str | None]) -> dict[str, str]:
    return dict(
        session.execute(select(KeyRow.id, KeyRow.name).where(KeyRow.id.in_(set(ids)))).all()
    )
