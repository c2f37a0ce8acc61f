"""An entry's score at a revision, and what it keeps for the next one."""

from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Self

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.store import blobs, catalogs, experiments, forecasts, resources
from app.store.blobs import Packed
from app.store.database import Database
from app.store.resources import NotFoundError
from app.store.tables import (
    EntryRow,
    EvaluationRow,
    ExperimentRow,
    FigureRow,
    JobRow,
    RevisionRow,
    ScoreRow,
)
from quakescore.data.window import Window
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import Rules
from quakescore.experiments.scoring import Kept, Score, kind_of, score_of
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.exports import table_formats
from quakescore.version import __version__

MAPS = [name for name, method in METHODS.items() if "geojson" in table_formats(method.result)]
LARGEST_KEPT = 6000  # bytes; a larger result has a row for each earthquake or window


@dataclass(frozen=True)
class Scoring:
    """A score's rows."""

    score: ScoreRow
    entry: EntryRow
    revision: RevisionRow
    experiment: ExperimentRow

    @classmethod
    def of(cls, database: Database, score_id: str) -> Self:
        with database.read() as session:
            score = resources.find(session, ScoreRow, score_id)
            entry = resources.find(session, EntryRow, score.entry_id)
            revision = resources.find(session, RevisionRow, score.revision_id)
            return cls(
                score, entry, revision, resources.find(session, ExperimentRow, entry.experiment_id)
            )

    @property
    def rules(self) -> Rules:
        return experiments.rules_of(self.experiment)

    @property
    def window(self) -> Window | None:
        return scored_window(self.rules, self.revision)

    def compute(self, database: Database) -> Score:
        assert self.window is not None
        entry, baseline = (
            forecasts.load_any(database, id)
            for id in (self.score.forecast_id, self.experiment.baseline_id)
        )
        catalog, earlier = (
            catalogs.load(database, self.revision.catalog_id),
            sums_in(database, self.entry.sums_blob),
        )
        return score_of(self.rules, entry, baseline, catalog, self.window, earlier)

    def store(self, session: Session, scored: Score) -> None:
        # Locked, as two revisions may be scored at once.
        entry = session.scalars(
            select(EntryRow).filter_by(id=self.entry.id).with_for_update(key_share=True)
        ).one()
        latest = experiments.latest_revision(session, self.experiment.id)
        dropped = {entry.sums_blob}
        if latest and latest.id == self.revision.id:
            dropped |= self._drop_earlier(session)
            named = {
                f"{k}.{f.name}": getattr(sums, f.name)
                for k, sums in scored.sums.items()
                for f in fields(sums)
            }
            entry.sums_blob = blobs.put(session, Packed.of_named(named))
        by_event = blobs.put(session, Packed.of_named(scored.event_gains.arrays()))
        changing = update(ScoreRow).filter_by(id=self.score.id)
        session.execute(
            changing.values(gains=scored.gains.model_dump(mode="json"), event_gains_blob=by_event)
        )
        blobs.drop_unused(session, filter(None, dropped))

    def _drop_earlier(self, session: Session) -> set[str | None]:
        """What grows with the earthquakes so far. All of it is made again when it is asked for."""
        earlier = (ScoreRow.entry_id == self.entry.id) & (ScoreRow.serial < self.score.serial)
        dropped: set[str | None] = set()
        for score in session.scalars(
            select(ScoreRow).where(earlier, ScoreRow.event_gains_blob.is_not(None))
        ):
            dropped.add(score.event_gains_blob)
            score.event_gains_blob = None
        # Only a score that this version planned: another would not give the same result again.
        ours = (
            select(EvaluationRow.id)
            .join(ScoreRow)
            .where(earlier, EvaluationRow.findings["version"].as_string() == __version__)
        )
        is_large = (JobRow.size > LARGEST_KEPT) | JobRow.request["method"].as_string().in_(MAPS)
        for job in session.scalars(
            select(JobRow).where(
                JobRow.evaluation_id.in_(ours), JobRow.result_blob.is_not(None), is_large
            )
        ):
            dropped.add(job.result_blob)
            job.result_blob, job.size = None, 0
            session.execute(delete(FigureRow).filter_by(job_id=job.id))
        return dropped


def is_worth_keeping(session: Session, job: JobRow, size: int) -> bool:
    """Not a large result of a score that a later revision has overtaken."""
    if size <= LARGEST_KEPT and job.request["method"] not in MAPS:
        return True
    score = session.scalar(select(ScoreRow).filter_by(evaluation_id=job.evaluation_id))
    if (
        score is None
        or not score.evaluation
        or score.evaluation.findings.get("version") != __version__
    ):
        return True
    later = (ScoreRow.entry_id == score.entry_id) & (ScoreRow.serial > score.serial)
    return session.scalar(select(ScoreRow.serial).where(later).limit(1)) is None


def scored_window(rules: Rules, revision: RevisionRow) -> Window | None:
    """0.1.0 let a revision reach past the time when it was made."""
    until = min(revision.complete_until, revision.created_at, rules.window.end)
    window = Window(rules.window.start, until) if until > rules.window.start else None
    return window if window and (not rules.overlapping or rules.parts(window)) else None


def sums_in(database: Database, sha256: str | None) -> Kept:
    with suppress(NotFoundError):  # a later score has replaced it
        named = blobs.get_named(database, sha256) if sha256 else {}
        kinds = {name.partition(".")[0] for name in named}
        parts = {k: [f"{k}.{f.name}" for f in fields(kind_of(k))] for k in kinds}
        # What an earlier release kept with fewer fields is summed again.
        return {
            k: kind_of(k)(*(named[name] for name in columns))
            for k, columns in parts.items()
            if named.keys() >= set(columns)
        }
    return {}


def event_gains(database: Database, sha256: str) -> EventGains:
    return EventGains(**blobs.get_named(database, sha256))
