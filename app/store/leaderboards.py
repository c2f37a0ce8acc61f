"""An experiment's standings at one revision."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.store import experiments, jobs, resources
from app.store.database import Database
from app.store.tables import UNFINISHED, EntryRow, JobRow, RevisionRow, ScoreRow, Status
from quakescore.experiment import GAIN, ranks
from quakescore.fields import Number
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Verdict


class Consistency(BaseModel):
    verdict: Verdict | None
    summary: str
    numbers: dict[str, Any]


class Standing(BaseModel):
    rank: int | None = Field(None, description="Null for what is partial, or has no gain yet.")
    name: str
    entry_id: str
    forecast_id: str
    information_gain: Number = Field(None, description="Per earthquake, over the baseline.")
    interval: tuple[float, float] | None = Field(None, description="The count-aware one.")
    verdict: Verdict | None = Field(None, description="Against the baseline.")
    events: int | None = None
    prospective: bool
    partial: bool = False
    coverage: float | None = Field(None, description="Its share of the baseline's expected count.")
    status: Status = "accepted"
    notes: list[str] = []
    evaluation_id: str | None = None
    tests: dict[str, Consistency] = Field({}, description="By key. They play no part in the rank.")


class Leaderboard(BaseModel):
    items: list[Standing] = Field(description="Best first, and then those without a rank.")
    next: None = None
    revision_id: str | None
    catalog_id: str | None
    scored_until: datetime | None
    status: Status = Field(description="Running until every entry is scored; ranks may change.")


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
    items = [_standing(entry, scores.get(entry.id)) for entry in entries]
    gains = [None if item.partial else item.information_gain for item in items]
    for item, rank in zip(items, ranks(gains), strict=True):
        item.rank = rank
    items.sort(
        key=lambda item: (
            item.rank is None,
            item.information_gain is None,
            -(item.information_gain or 0),
        )
    )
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
    named: dict[str, Any] = {"name": entry.name, "entry_id": entry.id}
    if score is None:
        note = "There is no catalog yet."
        return Standing(
            **named, forecast_id=entry.forecast_id, prospective=entry.prospective, notes=[note]
        )
    found: dict[str, Any] = named | {
        "forecast_id": score.forecast_id,
        "prospective": score.prospective,
    }
    found |= {"status": score.job.status, "notes": []} | (score.job.outcome or {})
    work = [score.job]
    if evaluation := score.evaluation:
        work = evaluation.jobs
        found |= {"status": jobs.overall_status(work), "evaluation_id": evaluation.id}
        found |= {"events": evaluation.findings["events"]["used"]}
        found["notes"] = [*found["notes"], *evaluation.findings["warnings"]]
        done = {job.request["key"]: job for job in work if job.outcome}
        found["tests"] = {
            key: job.outcome
            for key, job in done.items()
            if METHODS[job.request["method"]].family == "consistency"
        }
        if gain := done.get(GAIN):
            outcome = gain.outcome or {}
            numbers = outcome["numbers"]
            found |= {"verdict": outcome["verdict"], "interval": numbers["count_aware_interval"]}
            found |= {"information_gain": numbers["information_gain"]}
            found["notes"] += [] if numbers["count_aware_interval"] else [outcome["summary"]]
    failures = [
        f"{job.request.get('key', 'Scoring')} failed: {job.error['detail']}"
        for job in work
        if job.error
    ]
    return Standing.model_validate(found | {"notes": found["notes"] + failures})
