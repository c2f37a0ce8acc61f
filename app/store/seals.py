"""An entry's rates are kept from others until its experiment's deadline."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import resources
from app.store.database import Database
from app.store.keys import Caller
from app.store.resources import ForbiddenError
from app.store.tables import EntryRow, ExperimentRow, ForecastRow, MemberRow, now
from quakescore.window import short


def check(database: Database, caller: Caller, *forecast_ids: str | None) -> None:
    """Refuse what would show these forecasts' rates: downloads, maps, results, derivations."""
    if caller.role == "admin":
        return
    with database.read() as session:
        running = select(EntryRow.forecast_id, EntryRow.owner, ExperimentRow.deadline).join(
            ExperimentRow
        )
        sealed = session.execute(
            running.where(EntryRow.sealed, ExperimentRow.deadline > now())
        ).all()
        for id in filter(None, forecast_ids if sealed else ()):
            row = resources.find(session, ForecastRow, id)
            if caller.owns(row) and row.derivation is None:
                continue
            related = _related(session, row)
            for entered, owner, deadline in sealed:
                if entered in related and (
                    caller.id is None or caller.id not in (owner, _owner(session, entered))
                ):
                    raise ForbiddenError(
                        f"the forecast {id} is an entry in an experiment, and is sealed until "
                        f"its deadline, {short(deadline or now())}"
                    )


def _owner(session: Session, id: str) -> str | None:
    return session.scalar(select(ForecastRow.owner).filter_by(id=id))


def _related(session: Session, row: ForecastRow) -> set[str]:
    """The forecasts whose rates this one holds, or that hold its rates."""
    own, parent = {row.id}, row.parent_id
    while parent:
        own.add(parent)
        parent = session.scalar(select(ForecastRow.parent_id).filter_by(id=parent))
    members = select(MemberRow.forecast_id).where(MemberRow.series_id.in_(own))
    sharing = MemberRow.forecast_id.in_(own) | MemberRow.forecast_id.in_(members)
    series = select(MemberRow.series_id).where(sharing).distinct()
    derived = select(ForecastRow.id).filter_by(parent_id=row.id, owner=row.owner)
    return own.union(*(session.scalars(query) for query in (members, series, derived)))
