"""Connections and transactions, the same on SQLite and Postgres."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, InterfaceError, OperationalError, TimeoutError
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import changes
from app.store.space import LOG, Space, limit_log
from app.store.tables import EntryRow, JobRow, Owned, RevisionRow
from app.store.write_turn import WAIT, WriteTurn
from quakescore.errors import InputError

OUTAGES = (sqlite3.OperationalError, OperationalError, InterfaceError, TimeoutError)
PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "foreign_keys = ON",
    "secure_delete = FAST",  # or deleting would need as much room as it frees
    f"journal_size_limit = {LOG * 5 // 4}",  # or it would keep the room of the largest write
)


class _Writing(Session):
    pass


@event.listens_for(_Writing, "before_flush")
def _stamp(session: Session, *_: object) -> None:
    """Give new rows their owner, and new jobs their turn.

    A job's turn follows its owner's last waiting one, but is never before the queue's head. So
    owners take turns, however many jobs one of them has waiting.
    """
    turns: dict[str | None, int] = {}
    for row in [row for row in session.new if isinstance(row, Owned)]:
        if "owner" not in vars(row):
            row.owner = session.info["owner"]
        if isinstance(row, JobRow):
            if row.owner not in turns:
                waiting = JobRow.status == "accepted"
                head = session.scalar(select(func.min(JobRow.turn)).where(waiting)) or 0
                last = session.scalar(
                    select(func.max(JobRow.turn)).where(waiting, JobRow.owner == row.owner)
                )
                turns[row.owner] = head if last is None else last + 1
            row.turn, row.request_id = turns[row.owner], session.info["request_id"]
            # An evaluation's methods stay together, so that a worker loads its inputs once.
            turns[row.owner] += row.kind != "method"
            session.info["jobs"] += 1


@event.listens_for(_Writing, "after_flush")
def _note_new(session: Session, *_: object) -> None:
    for row in session.new:
        if isinstance(row, JobRow):
            changes.of_jobs(session, [row.id])
        elif isinstance(row, EntryRow | RevisionRow):
            changes.of_row(session, row, "created")


class Database:
    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        if settings.database_url is None:
            _make_folder(settings.data_dir)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.engine = _sqlite(url) if self.is_sqlite else _postgres(url)
        self._turn = WriteTurn(str(url.database)) if self.is_sqlite else None
        # For single statements, which need no transaction, and must never wait for a connection.
        self.short_reads: Engine = self.engine.execution_options(short_read=True)
        self._reader = self.engine
        if not self.is_sqlite:
            self.short_reads = _postgres_for_short_reads(url)
            # Each statement there has its own snapshot, so a transaction only costs round trips.
            self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        self.writer = self.engine.execution_options(writes=True)
        self.space = Space(self.writer, self._turn)

    @contextmanager
    def read(self) -> Iterator[Session]:
        with Session(self._reader) as session:
            yield session

    @contextmanager
    def write(self, owner: str | None = None, request_id: str | None = None) -> Iterator[Session]:
        """One transaction, committed when the block ends. What it adds belongs to `owner`."""
        info = {"owner": owner, "request_id": request_id, "jobs": 0}
        with (
            self._turn.taken() if self._turn else nullcontext(),
            self.space.watching(),
            _Writing(self.writer, expire_on_commit=False, info=info) as session,
            session.begin(),
            self.space.growing(session),
        ):
            yield session
            changes.write(session)
        if session.info.get("is_large"):
            self.space.empty_log_meanwhile()

    def __str__(self) -> str:
        """Where it is, without a password."""
        url = self.engine.url
        return (
            str(url.database) if self.is_sqlite else f"{url.database} on {url.host or 'this host'}"
        )

    def answers(self) -> bool:
        try:
            with self.engine.connect():
                return True
        except OUTAGES:
            return False

    def close(self) -> None:
        self.engine.dispose()
        self.short_reads.dispose()


def missing_file(settings: Settings) -> Path | None:
    """The SQLite file that opening the database would create."""
    url = _url(settings)
    file = Path(str(url.database))
    return file if url.get_backend_name() == "sqlite" and not os.path.exists(file) else None


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"QUAKESCORE_DATA_DIR: {folder}: {error.strerror}") from None


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.data_dir.resolve() / "quakescore.db"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return url
    raise InputError("QUAKESCORE_DATABASE_URL must be like postgresql://user:password@host/name")


def _postgres(url: URL, **options: Any) -> Engine:
    # Without these, a server that has gone away holds a request for minutes.
    timeouts = {"connect_timeout": 2, "keepalives_idle": 10, "tcp_user_timeout": 10_000}
    if "PGCONNECT_TIMEOUT" in os.environ:
        del timeouts["connect_timeout"]
    unset = {name: value for name, value in timeouts.items() if name not in url.query}
    # Behind PgBouncer, the next transaction may get a server that never saw a prepared statement.
    arguments = unset | {"prepare_threshold": None}
    usual = {"pool_size": 10, "max_overflow": 10, "pool_timeout": 10, "pool_pre_ping": True}
    return create_engine(url, connect_args=arguments, hide_parameters=True, **usual | options)


def _postgres_for_short_reads(url: URL) -> Engine:
    from app.store import postgres_timeout  # psycopg is slow to import

    engine = _postgres(
        url, isolation_level="AUTOCOMMIT", pool_size=8, max_overflow=-1, pool_pre_ping=False
    )
    postgres_timeout.install(engine)
    return engine


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": WAIT}, pool_size=10, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.isolation_level = None
        if not connection.execute("PRAGMA page_count").fetchone()[0]:
            connection.execute("PRAGMA page_size = 16384")  # stores large arrays twice as fast
            connection.execute("PRAGMA auto_vacuum = INCREMENTAL")  # so that a new file can shrink
        for pragma in PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A transaction that turns from reading to writing fails at once if another wrote between.
        options = connection.get_execution_options()
        if options.get("writes"):
            limit_log(connection.connection.driver_connection)  # a large write lifts it
        if not options.get("short_read"):
            connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("writes") else "BEGIN")

    return engine
