"""Who may see a forecast's rates. Every route that could show them asks here.

A forecast holds the rates of its members and its parents, and is hidden if any of those is. Rates
are hidden from all but their owner and admins

- while they are private, which is until they are entered in an experiment;
- while they are sealed: entered, and before the deadline or before their window begins.

An entry seals only what its entrant owns, so nobody can hide what is another's. A baseline is never
hidden. A fit is hidden with the forecasts that its owner made from it, as it would give them again.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, String, bindparam, exists, select, true
from sqlalchemy.orm import Session

from app.store import experiments, resources
from app.store.database import Database
from app.store.keys import Caller
from app.store.resources import ForbiddenError
from app.store.tables import (
    EntryRow,
    ExperimentRow,
    FitRow,
    ForecastRow,
    JobRow,
    MemberRow,
    now,
    parents_of,
)
from quakescore.data.window import short, utc
from quakescore.support.progress import UNFINISHED

AT_A_TIME = 10_000  # ids in one query
_COLUMNS = (
    "id",
    "owner",
    "private",
    "parent_id",
    "list_id",
    "layout",
    "derivation",
    "rates_blob",
    "events_blob",
)
_NOW = bindparam("now", callable_=now, type_=ExperimentRow.deadline.type)
# Stored times are UTC, in ISO 8601, so they compare as text.
_TODAY = bindparam("today", callable_=lambda: str(now().date()), type_=String)
# Any other forecast is public, holds only its own rates, and has no entry that could seal it.
IN_DOUBT = (
    ForecastRow.private
    | ForecastRow.parent_id.is_not(None)
    | ForecastRow.derivation.is_not(None)
    | ForecastRow.rates_blob.is_(None) & ForecastRow.events_blob.is_(None)
    | exists().where(
        EntryRow.by_admin | (EntryRow.owner == ForecastRow.owner),
        EntryRow.experiment_id == ExperimentRow.id,
        (ExperimentRow.deadline > _NOW)
        | (ExperimentRow.rules[("windows", 0, "start")].as_string() >= _TODAY)
        | (ForecastRow.layout[("window", 0)].as_string() >= _TODAY),
    )
)
_ONE_IN_DOUBT = select(ForecastRow.id).where(ForecastRow.id == bindparam("id"), IN_DOUBT)


@dataclass(frozen=True)
class Hidden:
    reason: str
    private: bool  # then its description is hidden too


@dataclass(frozen=True)
class _Held:
    owner: str | None
    private: bool
    start: datetime | None  # None for a series, which has no rates but its members'
    fit_id: str | None
    as_parent: bool  # then it is sealed with its child, but keeps its own privacy


@dataclass(frozen=True)
class Access:
    database: Database
    caller: Caller

    def check(self, *forecast_ids: str | None, until: datetime | None = None) -> None:
        if hidden := self.hidden(*forecast_ids, until=until):
            raise ForbiddenError(hidden.reason)

    def check_fits(self, *fit_ids: str | None) -> None:
        if hidden := self.hidden_fit(*fit_ids):
            raise ForbiddenError(hidden.reason)

    def withheld(self, id: str) -> Hidden | None:
        """Why the caller could not see it but for being an admin."""
        return (
            Access(self.database, Caller("submit", self.caller.id)).hidden(id)
            if self.caller.id
            else None
        )

    def check_publishing(self, id: str, allowed: bool) -> None:
        """A baseline is public at once, and an entry once it opens."""
        self.check(id)
        if not allowed and (hidden := self.withheld(id)):
            raise ForbiddenError(f"{hidden.reason}; this would make it public, which takes publish")

    def listed(self) -> ColumnElement[bool]:
        """The forecasts that a list may name."""
        is_callers = ForecastRow.owner == (self.caller.id or "")
        return true() if self.caller.role == "admin" else is_callers | ~ForecastRow.private

    def _plainly_open(self, *forecast_ids: str | None) -> bool:
        """A short read that settles most cases."""
        if self.caller.role == "admin":
            return True
        with self.database.short_reads.connect() as connection:
            ids = filter(resources.is_id, filter(None, forecast_ids))
            return not any(connection.scalar(_ONE_IN_DOUBT, {"id": id}) for id in ids)

    def hidden(self, *forecast_ids: str | None, until: datetime | None = None) -> Hidden | None:
        """With `until`, the later windows of a series do not count."""
        if self._plainly_open(*forecast_ids):
            return None
        with self.database.read() as session:
            for id in filter(resources.is_id, filter(None, forecast_ids)):
                held = _held_by(session, [id])
                cut = until if id in held and held[id].start is None else None
                theirs = {
                    part: holding
                    for part, holding in held.items()
                    if not self.caller.acts_for(holding.owner)
                    and not (cut and holding.start and holding.start >= cut)
                }
                if theirs and (hiding := self._among(session, id, theirs)):
                    return hiding
        return None

    def hidden_among(self, forecast_ids: Collection[str], until: datetime | None) -> set[str]:
        """Those that are hidden. Mostly none is, which one look at them all shows."""
        if self.caller.role == "admin" or not forecast_ids:
            return set()
        with self.database.read() as session:
            parts = {
                id: part
                for id, part in _held_by(session, list(forecast_ids)).items()
                if id in forecast_ids
                or part.as_parent
                or not (until and part.start and part.start >= until)
            }
            if not self._among(session, "", parts):
                return set()
        return {id for id in forecast_ids if self.hidden(id, until=until)}

    def hidden_fit(self, *fit_ids: str | None) -> Hidden | None:
        if self.caller.role == "admin":
            return None
        for id in filter(resources.is_id, filter(None, fit_ids)):
            with self.database.read() as session:
                owner = session.scalar(select(FitRow.owner).filter_by(id=id))
                if self.caller.acts_for(owner):
                    continue
                is_owners = (ForecastRow.owner == owner) & (
                    ForecastRow.derivation["fit_id"].as_string() == id
                )
                made = session.scalars(
                    select(ForecastRow.id).where(is_owners).order_by(ForecastRow.serial.desc())
                ).all()
                making = select(JobRow.request).filter_by(fit_id=id, owner=owner)
                asked = session.scalars(making.where(JobRow.status.in_(UNFINISHED))).all()
            if any(each.get("private") for each in asked) or self.hidden(*made):
                return Hidden(f"the fit {id} is sealed, as a forecast that it gives is", True)
        return None

    def hides_job(self, job: JobRow) -> bool:
        """Whether a request for a fit's forecast is hidden, as it could be sent again."""
        if made := (job.outcome or {}).get("forecast_id"):
            return self.hidden(made) is not None
        return bool(job.request.get("private")) and not self.caller.acts_for(job.owner)

    def _among(self, session: Session, id: str, parts: dict[str, _Held]) -> Hidden | None:
        unentered = {
            part for part, holding in parts.items() if holding.private and not holding.as_parent
        }
        latest = max((holding.start for holding in parts.values() if holding.start), default=None)
        sealed: dict[str, datetime] = {}
        for entry, experiment in _entries_of(
            session, {holding.owner for holding in parts.values()}
        ):
            if not unentered and (latest is None or _opens(experiment, latest) <= now()):
                continue
            held = _held_by(session, [entry.forecast_id, *entry.received])
            for part in parts.keys() & held.keys():
                holding = parts[part]
                if entry.by_admin or holding.owner == entry.owner:
                    unentered -= set() if held[part].as_parent else {part}
                    if holding.start and (opens := _opens(experiment, holding.start)) > now():
                        sealed[part] = max(opens, sealed.get(part, opens))
        if not (hidden := unentered | sealed.keys()) or not (
            hidden := hidden - _baselines(session)
        ):
            return None
        if hidden & unentered:
            return Hidden(f"the forecast {id} is private, and sealed from all but its owner", True)
        reason = f"the forecast {id} has rates of an entry in an experiment, and is sealed until "
        return Hidden(
            reason + short(max(sealed[part] for part in hidden)),
            any(parts[part].private for part in hidden),
        )


def exposure(session: Session, caller: Caller, experiment: ExperimentRow, id: str) -> list[str]:
    """How others could know the rates of a forecast that is being entered."""
    held, warnings = _held_by(session, [id]), []
    rated = {part: holding for part, holding in held.items() if holding.start}
    if any(not holding.private for holding in rated.values()):
        warnings.append(
            "This forecast was public before it was entered, so others may have a copy. Upload it "
            "with private, or enter the file itself."
        )
    if any(holding.fit_id for holding in held.values()):
        warnings.append(
            "It was made from a fit that was public, from which others can make it too."
        )
    if rated.keys() & _baselines(session):
        warnings.append("It stays public, as it has the rates of a baseline.")
    elif not all(caller.acts_for(holding.owner) for holding in rated.values()):
        warnings.append("It stays public, as it has the rates of another's forecast.")
    elif all(
        holding.start and _opens(experiment, holding.start) <= now() for holding in rated.values()
    ):
        warnings.append(
            "It stays public from now on, as its window has begun and no deadline is to come."
        )
    return warnings


def _opens(experiment: ExperimentRow, start: datetime) -> datetime:
    """When entered rates that begin at `start` become public."""
    return max(experiment.deadline or start, start, experiments.rules_of(experiment).window.start)


def _entries_of(
    session: Session, owners: set[str | None]
) -> Iterator[tuple[EntryRow, ExperimentRow]]:
    """Those that could seal a forecast of these owners."""
    theirs = EntryRow.by_admin | EntryRow.owner.in_(owners - {None})
    for entry in session.scalars(select(EntryRow).where(theirs)).all():
        if entry.experiment_id not in session.info:
            session.info[entry.experiment_id] = resources.find(
                session, ExperimentRow, entry.experiment_id
            )
        yield entry, session.info[entry.experiment_id]


def _baselines(session: Session) -> set[str]:
    return set(
        _held_by(session, list(session.scalars(select(ExperimentRow.baseline_id).distinct())))
    )


def _held_by(session: Session, ids: list[str], as_parent: bool = False) -> dict[str, _Held]:
    """These forecasts, and all whose rates they hold."""
    holdings: dict[str, _Held] = {}
    parents: list[str] = []
    columns = [ForecastRow.__table__.c[name] for name in _COLUMNS]
    while ids := [id for id in dict.fromkeys(ids) if id not in holdings]:
        some, ids = ids[:AT_A_TIME], ids[AT_A_TIME:]
        for row in session.execute(select(*columns).where(ForecastRow.id.in_(some))).all():
            is_series, made = not (row.rates_blob or row.events_blob), row.derivation or {}
            start = None if is_series else utc(row.layout["window"][0])
            holdings[row.id] = _Held(row.owner, row.private, start, made.get("fit_id"), as_parent)
            parents += parents_of(row.parent_id, made)
            if is_series:
                members = select(MemberRow.forecast_id).filter_by(series_id=row.list_id or row.id)
                ids += session.scalars(
                    members.order_by(MemberRow.position).limit(row.layout.get("members"))
                )
    return (_held_by(session, parents, True) if parents else {}) | holdings
