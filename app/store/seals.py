"""An entry's rates are kept from others until its experiment's deadline.

A forecast holds the rates of its members and of its parent. What is sealed is the entry and all
that it holds, as far as the entrant owns it; so nobody can hide what is another's, or a baseline.
"""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import resources
from app.store.database import Database
from app.store.keys import Caller
from app.store.resources import ForbiddenError
from app.store.tables import EntryRow, ExperimentRow, ForecastRow, MemberRow, now
from quakescore.data.window import short

AT_A_TIME = 10_000  # ids in one query


def check(database: Database, caller: Caller, *forecast_ids: str | None) -> None:
    """Refuse what would show these forecasts' rates: downloads, maps, results, derivations."""
    if caller.role == "admin":
        return
    with database.read() as session:
        running = select(EntryRow, ExperimentRow.deadline).join(ExperimentRow)
        entries = session.execute(running.where(ExperimentRow.deadline > now())).all()
        for id in filter(resources.is_id, filter(None, forecast_ids if entries else ())):
            shown = _held_by(session, [id])
            for entry, deadline in entries:
                theirs = {
                    each
                    for each, owner in shown.items()
                    if (entry.by_admin or owner == entry.owner)
                    and (caller.id is None or caller.id not in (owner, entry.owner))
                }
                if theirs and (both := theirs & _held_by(session, [entry.forecast_id]).keys()):
                    baselines = session.scalars(select(ExperimentRow.baseline_id).distinct())
                    if both - _held_by(session, list(baselines)).keys():
                        raise ForbiddenError(
                            f"the forecast {id} has rates of an entry in an experiment, and is "
                            f"sealed until its deadline, {short(deadline or now())}"
                        )


def _held_by(session: Session, ids: list[str]) -> dict[str, str | None]:
    """These forecasts and all whose rates they hold, each with its owner."""
    found: dict[str, str | None] = {}
    while ids := [id for id in ids if id not in found]:
        some, ids = ids[:AT_A_TIME], ids[AT_A_TIME:]
        rows = select(ForecastRow.id, ForecastRow.owner, ForecastRow.parent_id)
        for id, owner, parent in session.execute(rows.where(ForecastRow.id.in_(some))):
            found[id] = owner
            ids += [parent] if parent else []
        ids += session.scalars(select(MemberRow.forecast_id).where(MemberRow.series_id.in_(some)))
    return found
