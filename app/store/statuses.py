"""The status of an evaluation, from those of its jobs."""

from collections.abc import Iterable

from sqlalchemy import ColumnElement, exists

from app.store.tables import EvaluationRow, JobRow
from quakescore.support.progress import UNFINISHED, Status


def overall(statuses: Iterable[Status]) -> Status:
    """A method that fails does so alone: the whole has failed only if all have."""
    states = set(statuses)
    if len(states) == 1:
        return states.pop()
    if states.intersection(UNFINISHED):
        return "running"
    return "dismissed" if "dismissed" in states else "successful"


def evaluation_is(status: Status) -> ColumnElement[bool]:
    """The same rule, in SQL."""

    def some(*statuses: Status) -> ColumnElement[bool]:
        return exists().where(JobRow.evaluation_id == EvaluationRow.id, JobRow.status.in_(statuses))

    begun = some("running", "successful", "failed", "dismissed")
    return {
        "accepted": ~begun,
        "running": begun & some(*UNFINISHED),
        "dismissed": some("dismissed") & ~some(*UNFINISHED),
        "successful": some("successful") & ~some("dismissed", *UNFINISHED),
        "failed": ~some("successful", "dismissed", *UNFINISHED),
    }[status]
