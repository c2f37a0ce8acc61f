"""The tables. A change here needs a migration."""

import secrets
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal, get_args

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
    false,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from quakescore.support.progress import Status

Role = Literal["read", "submit", "admin"]
STATUSES: tuple[Status, ...] = get_args(Status)
Json = dict[str, Any]
Serial = BigInteger().with_variant(Integer, "sqlite")


def now() -> datetime:
    return datetime.now(UTC)


def new_id() -> str:
    return secrets.token_hex(10)


class UtcTime(TypeDecorator[datetime]):
    """Stored without a zone, since SQLite keeps none."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    # JSON, not JSONB: it keeps the order of keys and every digit.
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        Json: JSON(none_as_null=True),
        Status: Text,
        Role: Text,
        datetime: UtcTime,
        float: Double,
        str: Text,
    }


def cites(column: str, ondelete: str | None = None) -> Any:
    """A foreign key. Without `ondelete`, what is cited cannot be deleted."""
    return mapped_column(ForeignKey(column, ondelete=ondelete), index=True)


class Resource(Base):
    """What has an address of its own. `serial` orders the lists."""

    __abstract__ = True
    noun: ClassVar[str]

    serial: Mapped[int] = mapped_column(Serial, primary_key=True, sort_order=-1)
    id: Mapped[str] = mapped_column(unique=True, default=new_id, sort_order=-1)
    created_at: Mapped[datetime] = mapped_column(default=now, sort_order=-1)


class Owned(Resource):
    """`owner` is the id of the key that made it; none while the service has no keys."""

    __abstract__ = True

    owner: Mapped[str | None] = mapped_column(sort_order=-1)


class Sized(Owned):
    """`size` is the stored bytes that count against the owner's limit."""

    __abstract__ = True

    size: Mapped[int] = mapped_column(BigInteger, default=0, sort_order=-1)


class KeyRow(Resource):
    __tablename__ = "keys"
    noun = "key"

    name: Mapped[str]
    role: Mapped[Role]
    sha256: Mapped[str] = mapped_column(unique=True)
    revoked_at: Mapped[datetime | None]


class SessionRow(Base):
    """A browser that has signed in. It ends too when its key is revoked or gets a new secret."""

    __tablename__ = "sessions"

    sha256: Mapped[str] = mapped_column(primary_key=True)  # of its cookie
    key_sha256: Mapped[str]
    ends_at: Mapped[datetime]


class ChangeRow(Base):
    """These are committed in the order of `serial`, so a reader can go on from the last it saw."""

    __tablename__ = "changes"

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    owner: Mapped[str | None]
    change: Mapped[Json]


class ReplyRow(Base):
    """The reply to a request that carried an Idempotency-Key."""

    __tablename__ = "replies"

    key: Mapped[str] = mapped_column(primary_key=True)  # a hash of the owner and the header
    created_at: Mapped[datetime] = mapped_column(default=now, index=True)
    request_sha256: Mapped[str]
    status: Mapped[int]
    location: Mapped[str]
    body: Mapped[bytes]


class BlobRow(Base):
    __tablename__ = "blobs"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    size: Mapped[int] = mapped_column(BigInteger)


class ChunkRow(Base):
    __tablename__ = "chunks"

    sha256: Mapped[str] = mapped_column(
        ForeignKey("blobs.sha256", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]
    # If set, the data is compressed against that blob's chunk at the same position.
    base: Mapped[str | None] = cites("blobs.sha256")


class ForecastRow(Sized):
    __tablename__ = "forecasts"
    __table_args__ = (Index(None, "owner", "size"), Index(None, "listed", "serial"))
    noun = "forecast"

    name: Mapped[str] = mapped_column(index=True)
    report: Mapped[Json]
    layout: Mapped[Json]  # what the arrays need to become a forecast again
    filename: Mapped[str | None]
    parent_id: Mapped[str | None] = cites("forecasts.id")
    derivation: Mapped[Json | None]
    source_blob: Mapped[str | None] = cites("blobs.sha256")
    grid_blob: Mapped[str] = cites("blobs.sha256")
    rates_blob: Mapped[str | None] = cites("blobs.sha256")
    covered_blob: Mapped[str | None] = cites("blobs.sha256")
    events_blob: Mapped[str | None] = cites("blobs.sha256")  # of simulated catalogs
    listed: Mapped[bool] = mapped_column(default=True)  # not if it came in a series' archive
    private: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The series whose list of members this one continues; its layout says how far.
    list_id: Mapped[str | None] = cites("forecasts.id")


class MemberRow(Base):
    __tablename__ = "series"
    __table_args__ = ({"info": {"belongs_to": "series_id"}},)

    series_id: Mapped[str] = mapped_column(
        ForeignKey("forecasts.id", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    forecast_id: Mapped[str] = cites("forecasts.id")


def parents_of(parent_id: str | None, derivation: Json | None) -> list[str]:
    """Of a forecast. A mixture's row cites the first, and its derivation lists them all."""
    return (derivation or {}).get("parent_ids") or ([parent_id] if parent_id else [])


class CatalogRow(Sized):
    __tablename__ = "catalogs"
    __table_args__ = (Index(None, "owner", "size"),)
    noun = "catalog"

    name: Mapped[str] = mapped_column(index=True)
    report: Mapped[Json]
    filename: Mapped[str | None]
    imported: Mapped[Json | None]  # the query, and when it was made
    parent_id: Mapped[str | None] = cites("catalogs.id")
    derivation: Mapped[Json | None]
    source_blob: Mapped[str | None] = cites("blobs.sha256")
    # The events again, as columns: a worker reads these many times faster than the rows.
    numbers_blob: Mapped[str] = cites("blobs.sha256")
    labels_blob: Mapped[str] = cites("blobs.sha256")
    completeness: Mapped[Json | None] = mapped_column(deferred=True)  # by version and options


class EventRow(Base):
    __tablename__ = "events"
    __table_args__ = ({"sqlite_with_rowid": False},)

    catalog: Mapped[int] = mapped_column(
        Serial, ForeignKey("catalogs.serial", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)  # in time order
    id: Mapped[str]
    time: Mapped[datetime]
    longitude: Mapped[float]
    latitude: Mapped[float]
    depth: Mapped[float | None]
    magnitude: Mapped[float]
    type: Mapped[str]


class FitRow(Owned):
    __tablename__ = "fits"
    noun = "fit"

    name: Mapped[str] = mapped_column(index=True)
    catalog_id: Mapped[str] = cites("catalogs.id")
    job: Mapped["JobRow"] = relationship(
        primaryjoin="and_(FitRow.id == JobRow.fit_id, JobRow.kind == 'fit')",
        lazy="selectin",
        passive_deletes="all",
    )


class EvaluationRow(Owned):
    __tablename__ = "evaluations"
    __table_args__ = (Index(None, "experiment_id", "serial"),)
    noun = "evaluation"

    name: Mapped[str] = mapped_column(index=True)
    forecast_id: Mapped[str | None] = cites("forecasts.id")
    fit_id: Mapped[str | None] = cites("fits.id")
    reference_fit_id: Mapped[str | None] = cites("fits.id")
    reference_id: Mapped[str | None] = cites("forecasts.id")
    catalog_id: Mapped[str] = cites("catalogs.id")
    experiment_id: Mapped[str | None] = mapped_column(ForeignKey("experiments.id"))
    scope: Mapped[Json]
    seed: Mapped[int] = mapped_column(BigInteger)
    findings: Mapped[Json]  # the tally of events, and warnings
    jobs: Mapped[list["JobRow"]] = relationship(
        order_by="JobRow.serial", lazy="selectin", passive_deletes="all"
    )


class ExperimentRow(Owned):
    __tablename__ = "experiments"
    noun = "experiment"

    name: Mapped[str] = mapped_column(index=True)
    description: Mapped[str]
    baseline_id: Mapped[str] = cites("forecasts.id")
    rules: Mapped[Json]
    deadline: Mapped[datetime | None]
    source: Mapped[Json | None]  # of its scheduled imports
    next_import_at: Mapped[datetime | None] = mapped_column(index=True)
    withdrawn: Mapped[Json | None]  # how many entries, by their owner; "" for none
    house: Mapped[Json | None]  # its built-in models, and how far they have been issued
    next_issue_at: Mapped[datetime | None] = mapped_column(index=True)


class EntryRow(Owned):
    __tablename__ = "entries"
    noun = "entry"

    experiment_id: Mapped[str] = cites("experiments.id", "CASCADE")
    forecast_id: Mapped[str] = cites("forecasts.id")
    name: Mapped[str]
    prospective: Mapped[bool]
    by_admin: Mapped[bool]  # who can seal anyone's forecast by entering it
    received: Mapped[Json]  # each forecast that it was given, and when
    findings: Mapped[Json | None]  # its warnings
    sums_blob: Mapped[str | None] = cites("blobs.sha256")  # by window, for the next revision


class RevisionRow(Owned):
    """A state of an experiment's catalog."""

    __tablename__ = "revisions"
    noun = "revision"

    experiment_id: Mapped[str] = cites("experiments.id", "CASCADE")
    catalog_id: Mapped[str] = cites("catalogs.id")
    complete_until: Mapped[datetime]
    withdrawn: Mapped[Json | None]  # the standings of entries that have since been, by their ids


class ScoreRow(Resource):
    """An entry against a revision. Its jobs find the gain, and plan the evaluation."""

    __tablename__ = "scores"
    __table_args__ = ({"info": {"belongs_to": "entry_id"}},)
    noun = "score"

    entry_id: Mapped[str] = cites("entries.id", "CASCADE")
    revision_id: Mapped[str] = cites("revisions.id", "CASCADE")
    forecast_id: Mapped[str] = cites("forecasts.id")  # the entry's at that time
    prospective: Mapped[bool]
    evaluation_id: Mapped[str | None] = cites("evaluations.id")
    gains: Mapped[Json | None]  # 0.1.0 had them only in the evaluation
    # For the pairs. Dropped at the next revision, and made again when asked for.
    event_gains_blob: Mapped[str | None] = cites("blobs.sha256")
    jobs: Mapped[list["JobRow"]] = relationship(
        order_by="JobRow.serial", lazy="selectin", passive_deletes="all"
    )
    evaluation: Mapped[EvaluationRow | None] = relationship(lazy="selectin", viewonly=True)


class JobRow(Sized):
    """A piece of work, and its state. For an evaluation, one method."""

    __tablename__ = "jobs"
    __table_args__ = (
        Index(None, "status", "turn", "serial"),
        Index(None, "kind", "serial"),
        Index(None, "owner", "status", "turn"),
        Index(None, "owner", "size"),
    )
    noun = "job"

    kind: Mapped[str]
    request: Mapped[Json]
    evaluation_id: Mapped[str | None] = cites("evaluations.id", "CASCADE")
    fit_id: Mapped[str | None] = cites("fits.id", "CASCADE")
    experiment_id: Mapped[str | None] = cites("experiments.id", "CASCADE")
    score_id: Mapped[str | None] = cites("scores.id", "CASCADE")
    request_id: Mapped[str | None]  # of the HTTP request that it came from, for the log
    turn: Mapped[int] = mapped_column(BigInteger, default=0)  # its place in the queue
    status: Mapped[Status] = mapped_column(default="accepted")
    progress: Mapped[float] = mapped_column(default=0.0)
    attempts: Mapped[int] = mapped_column(default=0)
    claim: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    outcome: Mapped[Json | None]  # the short form of the result, for lists
    error: Mapped[Json | None]
    result_blob: Mapped[str | None] = cites("blobs.sha256")


class FigureRow(Base):
    """Figures that have been drawn. Any row may be deleted: it is drawn again when asked for."""

    __tablename__ = "figures"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    suffix: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]
