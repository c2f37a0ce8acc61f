"""Experiments in the database. Each entry has a score for each revision since it was entered."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import delete as delete_where
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.store import blobs, catalogs, forecasts, resources
from app.store.catalogs import by_todays_types
from app.store.database import Database
from app.store.resources import ConflictError
from app.store.tables import (
    CatalogRow,
    EntryRow,
    EvaluationRow,
    ExperimentRow,
    ForecastRow,
    JobRow,
    RevisionRow,
    ScoreRow,
    now,
)
from quakescore.data.window import Window, short
from quakescore.experiments.house import House
from quakescore.experiments.row_rules import stored_rules
from quakescore.experiments.rules import Rules
from quakescore.support.progress import UNFINISHED

REVISED_FOR = timedelta(days=30)  # after the last window, as networks review their catalogs
_rules: dict[str, Rules] = {}


def get(database: Database, id: str) -> ExperimentRow:
    with database.read() as session:
        return resources.find(session, ExperimentRow, id)


def locked(session: Session, id: str) -> ExperimentRow:
    """Or an entry and a revision that come together would each miss the other."""
    row = resources.find(session, ExperimentRow, id)
    session.refresh(row, with_for_update={"key_share": True})
    return row


def rules_of(row: ExperimentRow) -> Rules:
    """Kept, as rules never change, and may list thousands of windows."""
    if (rules := _rules.get(row.id)) is None:
        if len(_rules) >= 50:
            _rules.clear()
        rules = _rules[row.id] = stored_rules(row.rules)
    return rules


def check_open(row: ExperimentRow, received: datetime) -> None:
    if row.deadline and received >= row.deadline:
        raise ConflictError(f"the experiment's deadline, {short(row.deadline)}, has passed")


def entries_of(session: Session, id: str) -> list[EntryRow]:
    return list(
        session.scalars(select(EntryRow).filter_by(experiment_id=id).order_by(EntryRow.serial))
    )


def house_entries(row: ExperimentRow) -> list[str]:
    return list(filter(None, row.house["entries"].values())) if row.house else []


def entries_by_owner(session: Session, row: ExperimentRow) -> dict[str | None, dict[str, int]]:
    """How many entries each key has made, and how many of those it has withdrawn."""
    own = (EntryRow.experiment_id == row.id) & EntryRow.id.not_in(house_entries(row))
    counts = select(EntryRow.owner, func.count()).where(own).group_by(EntryRow.owner)
    standing = dict(session.execute(counts).all())
    withdrawn = {owner or None: count for owner, count in (row.withdrawn or {}).items()}
    made: dict[str | None, dict[str, int]] = defaultdict(
        lambda: {"entries_made": 0, "entries_withdrawn": 0}
    )
    for owner in standing | withdrawn:
        gone = withdrawn.get(owner, 0)
        made[owner] = {"entries_made": standing.get(owner, 0) + gone, "entries_withdrawn": gone}
    return made


def entries_made(session: Session, row: ExperimentRow, owner: str | None) -> dict[str, int]:
    return entries_by_owner(session, row)[owner]


def catalog_warnings(session: Session, revision: RevisionRow | None) -> list[str]:
    if revision is None:
        return []
    return list(
        by_todays_types(resources.find(session, CatalogRow, revision.catalog_id).report)["warnings"]
    )


def latest_revision(session: Session, id: str) -> RevisionRow | None:
    return next(
        iter(resources.newest(session, RevisionRow, 1, None, RevisionRow.experiment_id == id)), None
    )


def score(session: Session, entry: EntryRow, revision: RevisionRow | None) -> None:
    """Its work is its entry's, in the queue and in the limits."""
    if revision is not None:
        session.flush()
        session.add(
            ScoreRow(
                entry_id=entry.id,
                revision_id=revision.id,
                forecast_id=entry.forecast_id,
                prospective=entry.prospective,
                jobs=[JobRow(kind="score", request={}, owner=entry.owner)],
            )
        )


def drop_superseded(session: Session, id: str) -> None:
    """A series that was made by extending an entry, unless something still cites it."""
    row = session.scalar(select(ForecastRow).filter_by(id=id))
    if row and not row.listed and row.derivation:
        session.flush()
        with suppress(ConflictError):
            forecasts.delete(session, row)
            if row.list_id:
                drop_superseded(session, row.list_id)


def scored_until(row: ExperimentRow, catalog: CatalogRow, made: datetime) -> datetime:
    # An invented event to come would show the rate of its bin, whatever the catalog says of itself.
    until = min(catalogs.complete_until(catalog), made)
    return House(**row.house).scored_until(rules_of(row), until) if row.house else until


def revise(session: Session, id: str, catalog: CatalogRow) -> RevisionRow:
    row = locked(session, id)
    if latest := latest_revision(session, id):
        earlier = resources.find(session, CatalogRow, latest.catalog_id)
        if earlier.owner == row.owner:  # another's must stay quick to read
            catalogs.supersede(session, earlier, catalog)
    until = scored_until(row, catalog, made := now())
    if row.house:
        row.next_issue_at = House(**row.house).next_issue(rules_of(row))
    revision = RevisionRow(
        experiment_id=row.id, catalog_id=catalog.id, complete_until=until, created_at=made
    )
    session.add(revision)
    for entry in entries_of(session, row.id):
        score(session, entry, revision)
    session.flush()
    return revision


def _imported(row: ExperimentRow) -> Window:
    window = rules_of(row).window
    return Window((row.source or {}).get("since", window.start), window.end)


def import_job(row: ExperimentRow) -> JobRow:
    """Of everything up to now, since networks also revise earlier events."""
    assert row.source is not None
    window = _imported(row)
    end = min(now().replace(microsecond=0) - timedelta(hours=row.source["delay_hours"]), window.end)
    if end <= window.start:
        raise ConflictError(
            f"there is nothing to import before the first window, {short(window.start)}"
        )
    lowest = (row.rules | row.source)["min_magnitude"]
    request = {
        "source": row.source["name"],
        "name": f"{row.name[:150]}, to {short(end)}",
        "start": window.start.isoformat(),
        "end": end.isoformat(),
        "bbox": row.source["bbox"],
        "min_magnitude": round(lowest - 0.01, 6),  # the edge is ours to decide
        "max_magnitude": None,
    }
    return JobRow(kind="import", request=request, experiment_id=row.id, owner=row.owner)


def start_due_imports(database: Database) -> None:
    due = select(ExperimentRow).where(ExperimentRow.next_import_at <= now())
    with database.read() as session:
        if session.scalar(due.with_only_columns(ExperimentRow.serial).limit(1)) is None:
            return
    with database.write() as session:
        for row in session.scalars(due.with_for_update(skip_locked=True, key_share=True)).all():
            assert row.source is not None
            row.next_import_at = now() + timedelta(hours=row.source["refresh_hours"])
            last = last_job(session, row.id, "import")
            began = _imported(row).start + timedelta(hours=row.source["delay_hours"], seconds=2)
            if now() > began and not (last and last.status in UNFINISHED):
                session.add(import_job(row))


def last_job(session: Session, id: str, kind: str) -> JobRow | None:
    own = (JobRow.experiment_id == id) & (JobRow.kind == kind)
    return next(iter(resources.newest(session, JobRow, 1, None, own)), None)


def take_import(session: Session, id: str, prepared: catalogs.Prepared, **columns: Any) -> str:
    """The id of the imported catalog. One that brings nothing new is no revision."""
    row, latest = locked(session, id), latest_revision(session, id)
    if now() > rules_of(row).window.end + REVISED_FOR + timedelta(
        hours=(row.source or {})["delay_hours"]
    ):
        row.next_import_at = None
    if latest and latest.complete_until == prepared.report.complete_until:
        before = resources.find(session, CatalogRow, latest.catalog_id)
        if before.report["sha256"] == prepared.report.sha256:
            return before.id
    return revise(session, id, catalogs.add(session, prepared, **columns)).catalog_id


def delete(session: Session, row: ExperimentRow | EntryRow) -> None:
    """With its scores and their evaluations. Forecasts and catalogs stay."""
    whole = isinstance(row, ExperimentRow)
    experiment = locked(session, row.id if isinstance(row, ExperimentRow) else row.experiment_id)
    if not whole:
        counts, owner = experiment.withdrawn or {}, row.owner or ""
        experiment.withdrawn = counts | {owner: counts.get(owner, 0) + 1}
    of_entries = EntryRow.experiment_id == row.id if whole else EntryRow.id == row.id
    scored = select(ScoreRow.evaluation_id).join(EntryRow).where(of_entries)
    ids = [id for id in session.scalars(scored) if id]
    results = select(JobRow.result_blob).where(JobRow.evaluation_id.in_(scored))
    kept = (
        select(ScoreRow.event_gains_blob).join(EntryRow).where(of_entries),
        select(EntryRow.sums_blob).where(of_entries),
    )
    cited = {blob for query in (results, *kept) for blob in session.scalars(query) if blob}
    entered = (
        select(EntryRow.forecast_id)
        .where(of_entries)
        .union(select(ScoreRow.forecast_id).join(EntryRow).where(of_entries))
    )
    series = list(session.scalars(entered))
    session.execute(delete_where(EntryRow).where(of_entries))
    for first in range(0, len(ids), 1000):
        session.execute(
            delete_where(EvaluationRow).where(EvaluationRow.id.in_(ids[first : first + 1000]))
        )
    if whole:
        resources.remove(session, row)
        issued = ForecastRow.derivation["experiment_id"].as_string() == row.id
        series += session.scalars(select(ForecastRow.id).where(issued)) if experiment.house else []
    for id in series:
        drop_superseded(session, id)
    blobs.drop_unused(session, cited)
