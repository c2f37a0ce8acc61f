"""An experiment's standings at one revision."""

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.store import experiments, jobs, resources
from app.store.database import Database
from app.store.tables import EntryRow, JobRow, RevisionRow, ScoreRow
from quakescore.experiments.rules import GAIN
from quakescore.experiments.standings import Consistency, Leaderboard, ScorePlan, Standing, ranked
from quakescore.methods.registry import METHODS
from quakescore.support.progress import UNFINISHED


def revision_of(session: Session, id: str, revision_id: str | None) -> RevisionRow | None:
    if revision_id is None:
        return experiments.latest_revision(session, id)
    return resources.find(session, RevisionRow, revision_id, RevisionRow.experiment_id == id)


def work_of(revision_id: str | None) -> ColumnElement[bool]:
    """The jobs that a revision's scores wait for."""
    own = ScoreRow.revision_id == revision_id
    planning = JobRow.score_id.in_(select(ScoreRow.id).where(own))
    evaluating = JobRow.evaluation_id.in_(select(ScoreRow.evaluation_id).where(own))
    return JobRow.serial.in_(
        select(JobRow.serial).where(planning).union(select(JobRow.serial).where(evaluating))
    )


def read(database: Database, id: str, revision_id: str | None = None) -> Leaderboard:
    experiment = experiments.get(database, id)
    with database.read() as session:
        revision = revision_of(session, id, revision_id)
        own = ScoreRow.revision_id == (revision and revision.id)
        latest = select(func.max(ScoreRow.serial)).where(own).group_by(ScoreRow.entry_id)
        scores = {
            s.entry_id: s
            for s in session.scalars(select(ScoreRow).where(ScoreRow.serial.in_(latest)))
        }
        entries = [e for e in experiments.entries_of(session, id) if e.id in scores or not revision]
    items = ranked([_standing(entry, scores.get(entry.id)) for entry in entries])
    window = experiments.rules_of(experiment).window
    scored = revision is not None and revision.complete_until > window.start
    return Leaderboard(
        items=items,
        revision_id=revision and revision.id,
        catalog_id=revision and revision.catalog_id,
        scored_until=min(revision.complete_until, window.end) if revision and scored else None,
        status="running"
        if revision and any(i.status in UNFINISHED for i in items)
        else "successful",
    )


def _standing(entry: EntryRow, score: ScoreRow | None) -> Standing:
    scored = score or entry
    own = Standing(
        name=entry.name,
        entry_id=entry.id,
        forecast_id=scored.forecast_id,
        prospective=scored.prospective,
    )
    if score is None:
        own.notes = ["There is no catalog yet."]
        return own
    plan = ScorePlan.model_validate(score.job.outcome or {})
    own.notes, own.partial, own.coverage = plan.notes, plan.partial, plan.coverage
    work = score.evaluation.jobs if score.evaluation else [score.job]
    own.status = jobs.overall_status(work) if score.evaluation else score.job.status
    if evaluation := score.evaluation:
        own.evaluation_id, own.events = evaluation.id, evaluation.findings["events"]["used"]
        own.notes += evaluation.findings["warnings"]
        for job in work:
            key, method = job.request["key"], METHODS[job.request["method"]]
            if job.outcome and method.is_consistency_test:
                own.tests[key] = Consistency.model_validate(job.outcome)
            if job.outcome and key == GAIN:
                own.set_gain(Consistency.model_validate(job.outcome))
    own.notes += [
        f"{job.request.get('key', 'Scoring')} failed: {job.error['detail']}"
        for job in work
        if job.error
    ]
    return own
