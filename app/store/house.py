"""House models in the database. Each has one series, which grows by the windows that are issued."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import catalogs, changes, experiments, forecasts, resources
from app.store.database import Database
from app.store.tables import CatalogRow, EntryRow, ExperimentRow, ForecastRow, JobRow, now
from quakescore.data.model import Model
from quakescore.data.series import with_rates
from quakescore.experiments.house import House, bins_only, issue, issuer_for
from quakescore.support.progress import UNFINISHED, stage

RETRY, FRESH = timedelta(hours=1), timedelta(minutes=5)  # after a job that failed; an import


def start_due_issues(database: Database) -> None:
    """An import comes first, so that the models know the latest earthquakes."""
    due = select(ExperimentRow).where(ExperimentRow.next_issue_at <= now())
    with database.read() as session:
        if all(_is_busy(session, row) for row in session.scalars(due).all()):
            return
    with database.write() as session:
        for row in session.scalars(due.with_for_update(skip_locked=True, key_share=True)).all():
            if _is_busy(session, row):
                continue
            last = experiments.last_job(session, row.id, "import")
            if row.source and not (last and last.finished_at and now() < last.finished_at + FRESH):
                session.add(experiments.import_job(row))
            else:
                row.next_issue_at = now() + RETRY
                session.add(JobRow(kind="issue", request={}, experiment_id=row.id, owner=row.owner))


def _is_busy(session: Session, row: ExperimentRow) -> bool:
    jobs = select(JobRow.id).filter_by(experiment_id=row.id).where(JobRow.status.in_(UNFINISHED))
    return session.scalar(jobs.limit(1)) is not None


@dataclass(frozen=True)
class Issue:
    """The windows that are due, ready to store."""

    experiment_id: str
    revision_id: str | None  # that it has learnt from
    due: range
    series: dict[str, forecasts.Prepared]
    notes: list[str]

    @classmethod
    def of(cls, database: Database, id: str) -> Self:
        with database.read() as session:
            row, revision = (
                resources.find(session, ExperimentRow, id),
                experiments.latest_revision(session, id),
            )
            house, rules, stored = (
                House(**row.house or {}),
                experiments.rules_of(row),
                _series(session, row),
            )
        if revision is None:
            return cls(id, None, range(0), {}, ["There is no catalog to learn from yet."])
        until = catalogs.complete_until(catalogs.get(database, revision.catalog_id))
        if not (due := house.due(rules, now(), until)):
            return cls(id, revision.id, due, {}, house.notes)
        baseline = forecasts.load(database, row.baseline_id)
        issuer = issuer_for(rules, baseline, catalogs.load(database, revision.catalog_id))
        earlier = {name: forecasts.load(database, each.id) for name, each in stored.items()}
        with stage(0, 0.7):
            made = issue(issuer, house.models, due, earlier)
        with stage(0.7, 1):
            series = {
                name: forecasts.continued(database, stored.get(name), own)
                for name, own in made.items()
            }
        notes = {
            f"{name}: {note}" for name, model in issuer.built_in.items() for note in model.notes
        }
        return cls(id, revision.id, due, series, sorted(notes))

    def store(self, session: Session) -> None:
        row = experiments.locked(session, self.experiment_id)
        house, rules, received = House(**row.house or {}), experiments.rules_of(row), now()
        house.notes = self.notes
        latest = experiments.latest_revision(session, row.id)
        waits = not self.series and self.revision_id == (latest and latest.id)
        if self.series and self.due.start == house.issued:
            late = sum(rules.windows[index].start <= received for index in self.due)
            house.issued, house.late = self.due.stop, house.late + late
            before = _series(session, row)
            for name, prepared in self.series.items():
                columns = {"derivation": {"experiment_id": row.id, "model": name}, "listed": False}
                id = forecasts.add_continued(session, prepared, before.get(name), **columns).id
                row.baseline_id = id if name == house.baseline else row.baseline_id
                if name in house.entries:
                    house.entries[name] = _entered(session, row, house, name, id, received)
            row.house = house.model_dump()
            session.flush()
            _score(session, row, house, self.due)
        row.house = house.model_dump()
        # What it lacks the earthquakes for waits for a revision, or until a later window is due.
        row.next_issue_at = house.next_issue(rules, received if waits else None)


def _series(session: Session, row: ExperimentRow) -> dict[str, ForecastRow]:
    """Of each model, once it has one."""
    if not (house := House(**row.house or {})).issued:
        return {}
    ids = {
        k: resources.find(session, EntryRow, id or "").forecast_id
        for k, id in house.entries.items()
    }
    ids |= {house.baseline: row.baseline_id} if house.baseline else {}
    return {name: resources.find(session, ForecastRow, id) for name, id in ids.items()}


def _entered(
    session: Session,
    row: ExperimentRow,
    house: House,
    name: str,
    forecast_id: str,
    received: datetime,
) -> str:
    if entry_id := house.entries[name]:
        entry = resources.find(session, EntryRow, entry_id)
        changes.of_row(session, entry, "extended")
    else:
        entry = EntryRow(experiment_id=row.id, name=name, by_admin=False, received={})
        session.add(entry)
    entry.forecast_id, entry.prospective = forecast_id, not house.late
    entry.received = {forecast_id: received.isoformat()}
    session.flush()
    return entry.id


def _score(session: Session, row: ExperimentRow, house: House, due: range) -> None:
    """If the catalog already reaches into the new windows."""
    revision = experiments.latest_revision(session, row.id)
    assert revision is not None
    catalog = resources.find(session, CatalogRow, revision.catalog_id)
    if experiments.scored_until(row, catalog, revision.created_at) > revision.complete_until:
        experiments.revise(session, row.id, catalog)
    elif (
        not due.start
        or revision.complete_until > experiments.rules_of(row).windows[due.start].start
    ):
        for id in filter(None, house.entries.values()):
            experiments.score(session, resources.find(session, EntryRow, id), revision)


def bins_of(database: Database, row: ExperimentRow) -> Model:
    """The baseline, or the bins that a built-in one will have in all of the windows."""
    baseline, rules = forecasts.load_any(database, row.baseline_id), experiments.rules_of(row)
    if row.house and row.house["baseline"]:
        return bins_only(
            with_rates(baseline).grid, rules.min_magnitude, rules.window, baseline.name
        )
    return baseline
