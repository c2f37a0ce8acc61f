"""An experiment's standings at one revision."""

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.store import experiments, jobs, keys, resources, scores
from app.store.database import Database
from app.store.tables import EntryRow, ExperimentRow, JobRow, RevisionRow, ScoreRow
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import GAIN
from quakescore.experiments.standings import (
    Consistency,
    Gain,
    Gains,
    Leaderboard,
    Missing,
    ScorePlan,
    Standing,
    ranked,
)
from quakescore.methods.registry import METHODS
from quakescore.releases import deciding_interval
from quakescore.support.progress import UNFINISHED


def revision_of(session: Session, id: str, revision_id: str | None) -> RevisionRow | None:
    if revision_id is None:
        return experiments.latest_revision(session, id)
    return resources.find(session, RevisionRow, revision_id, RevisionRow.experiment_id == id)


def id_of_revision(database: Database, id: str, revision_id: str | None) -> str | None:
    """By default the latest's, if there is one."""
    with database.read() as session:
        revision = revision_of(session, resources.find(session, ExperimentRow, id).id, revision_id)
    return revision.id if revision else None


def gains_work_of(revision_id: str | None) -> ColumnElement[bool]:
    of_revision = JobRow.score_id.in_(select(ScoreRow.id).filter_by(revision_id=revision_id))
    return of_revision & (JobRow.kind != "plan")


def work_of(revision_id: str | None) -> ColumnElement[bool]:
    """The jobs that a revision's scores wait for."""
    of_revision = ScoreRow.revision_id == revision_id
    planning = JobRow.score_id.in_(select(ScoreRow.id).where(of_revision))
    evaluating = JobRow.evaluation_id.in_(select(ScoreRow.evaluation_id).where(of_revision))
    return JobRow.serial.in_(
        select(JobRow.serial).where(planning).union(select(JobRow.serial).where(evaluating))
    )


def _scores_at(session: Session, revision_id: str | None) -> dict[str, ScoreRow]:
    """Each entry's latest, by its id."""
    of_revision = ScoreRow.revision_id == revision_id
    latest = select(func.max(ScoreRow.serial)).where(of_revision).group_by(ScoreRow.entry_id)
    return {
        s.entry_id: s for s in session.scalars(select(ScoreRow).where(ScoreRow.serial.in_(latest)))
    }


def ask_for_gains(database: Database, id: str, revision_id: str | None, by_event: bool) -> int:
    """Start a job for each score that lacks them, as an old one does, and say how many."""

    def lacking(session: Session) -> list[ScoreRow]:
        revision = revision_of(session, id, revision_id)
        if revision is None or scores.scored_window(rules, revision) is None:
            return []
        return [
            score
            for score in _scores_at(session, revision.id).values()
            if not (score.event_gains_blob if by_event else score.gains)
            and all(job.status == "successful" for job in score.jobs)
        ]

    rules = experiments.rules_of(experiments.get(database, id))
    with database.read() as session:
        if not lacking(session):
            return 0
    with database.write() as session:
        experiments.locked(session, id)
        for score in (without_gains := lacking(session)):
            session.add(
                JobRow(kind="gains", request={}, score_id=score.id, owner=score.jobs[0].owner)
            )
        return len(without_gains)


def read(
    database: Database,
    id: str,
    revision_id: str | None = None,
    missing: Missing | None = None,
    withdrawn_too: bool = False,
) -> Leaderboard:
    """The latest revision lists the entries that have been withdrawn only if that is asked for."""
    with database.read() as session:
        experiment = resources.find(session, ExperimentRow, id)
        revision = revision_of(session, id, revision_id)
        by_entry, every = (
            _scores_at(session, revision.id if revision else None),
            experiments.entries_of(session, id),
        )
        is_latest = revision_id is None or revision == experiments.latest_revision(session, id)
        kept = (revision and (withdrawn_too or not is_latest) and revision.withdrawn) or {}
        owners = {entry.owner for entry in every}
        names = keys.names_of(session, owners)
        made = experiments.entries_by_owner(session, experiment)
        warnings = experiments.catalog_warnings(session, revision)
    items = [Standing.model_validate(each[missing or "own"]) for each in kept.values()]
    for entry in (e for e in every if e.id in by_entry or not revision):
        owner = {"owner_name": names.get(entry.owner or ""), **made[entry.owner]}
        standing = _standing(experiment, entry, by_entry.get(entry.id), missing is not None)
        items.append(standing.model_copy(update=owner))
    window = (rules := experiments.rules_of(experiment)).window
    until = revision and min(revision.complete_until, window.end)
    if revision and until and (missing or all(score.gains for score in by_entry.values())):
        until = min(until, revision.created_at)
    return Leaderboard(
        items=ranked(items, missing is not None),
        revision_id=revision and revision.id,
        catalog_id=revision and revision.catalog_id,
        scored_until=until if until and until > window.start else None,
        missing=missing,
        score=rules.score,
        warnings=warnings,
        status="running"
        if revision and any(i.status in UNFINISHED for i in items)
        else "successful",
    )


def keep_standings(session: Session, entry: EntryRow) -> None:
    """Of an entry that is about to be withdrawn, with each revision that has scored it."""
    experiment = experiments.locked(session, entry.experiment_id)
    every = session.scalars(select(ScoreRow).filter_by(entry_id=entry.id).order_by(ScoreRow.serial))
    made = experiments.entries_made(session, experiment, entry.owner)
    marks = made | {"entries_withdrawn": made["entries_withdrawn"] + 1, "withdrawn": True}
    name = keys.names_of(session, [entry.owner]).get(entry.owner or "")
    for score in every.all():
        kept = {}
        for view in ("own", "baseline"):
            standing = _standing(experiment, entry, score, view == "baseline").sealed()
            ended = "dismissed" if standing.status in UNFINISHED else standing.status
            more = {"evaluation_id": None, "owner_name": name, "status": ended}
            kept[view] = standing.model_copy(update=marks | more).model_dump(mode="json")
        revision = resources.find(session, RevisionRow, score.revision_id)
        revision.withdrawn = (revision.withdrawn or {}) | {entry.id: kept}


def _standing(
    experiment: ExperimentRow, entry: EntryRow, score: ScoreRow | None, filled: bool
) -> Standing:
    scored, house = score or entry, experiment.house
    of_baseline = house and house["entries"].get(house["baseline"])
    standing = Standing(
        name=entry.name,
        entry_id=entry.id,
        forecast_id=scored.forecast_id,
        prospective=scored.prospective,
        baseline=scored.forecast_id == experiment.baseline_id or entry.id == of_baseline,
        owner=entry.owner,
    )
    if score is None:
        standing.notes = ["There is no catalog yet."]
        return standing
    planning = [job for job in score.jobs if job.kind != "gains"]
    plan = ScorePlan.model_validate(next((j.outcome for j in planning[::-1] if j.outcome), {}))
    standing.notes, standing.partial, standing.coverage = plan.notes, plan.partial, plan.coverage
    work = score.evaluation.jobs if score.evaluation else planning[-1:]
    standing.status = jobs.overall_status(work)
    gains = Gains.model_validate(score.gains) if score.gains else None
    # The score's row is read before its jobs, which may have ended in between.
    overtaken = standing.status == "successful" and plan.coverage and not score.evaluation
    if overtaken or (filled and not gains and score.jobs[-1].status in UNFINISHED):
        standing.status = "running"
    gain = gains.own if gains else None
    if evaluation := score.evaluation:
        standing.evaluation_id, standing.events = (
            evaluation.id,
            evaluation.findings["events"]["used"],
        )
        standing.add_notes(evaluation.findings["warnings"])
        for job in work:
            key, method = job.request["key"], METHODS[job.request["method"]]
            if job.outcome and method.is_consistency_test:
                standing.tests[key] = Consistency.model_validate(job.outcome)
            if job.outcome and key == GAIN and "version" not in evaluation.findings:
                gain = _as_stored(Consistency.model_validate(job.outcome), standing.events or 0)
    if filled:
        standing.fill(gains.filled if gains else None)
    elif gain:
        standing.set_gain(gain)
    standing.set_score(gains.by_score if gains else None)
    standing.notes += [
        f"{job.request.get('key', 'Scoring')} failed: {job.error['detail']}"
        for job in dict.fromkeys([*work, *score.jobs])
        if job.error
    ]
    return standing


def _as_stored(test: Consistency, events: int) -> Gain:
    """From a T-test of 0.1.0."""
    return Gain(
        information_gain=test.numbers["information_gain"],
        interval=deciding_interval(test.numbers),
        verdict=test.verdict,
        summary=test.summary,
        events=events,
    )


def event_gains(database: Database, revision_id: str | None) -> dict[str, EventGains] | None:
    """By entry. None while some are still being made."""
    with database.read() as session:
        by_entry = _scores_at(session, revision_id)
    if any(not s.event_gains_blob and s.jobs[-1].status in UNFINISHED for s in by_entry.values()):
        return None
    kept = {id: score.event_gains_blob for id, score in by_entry.items()}
    return {id: scores.event_gains(database, sha256) for id, sha256 in kept.items() if sha256}
