"""A leaderboard, and each entry's place on it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from quakescore.methods.results import deciding_interval
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.progress import Status
from quakescore.support.records import Number


class Consistency(BaseModel):
    verdict: Verdict | None
    summary: str
    numbers: dict[str, Any]


class ScorePlan(BaseModel):
    """What is known of an entry at a revision before any method has run."""

    notes: list[str] = []
    partial: bool = False
    coverage: float | None = None


class Standing(BaseModel, validate_assignment=True):
    rank: int | None = Field(None, description="Null for what is partial, or has no gain yet.")
    name: str
    entry_id: str
    forecast_id: str
    information_gain: Number = Field(None, description="Per earthquake, over the baseline.")
    interval: tuple[float, float] | None = Field(
        None, description="The one that gives the verdict."
    )
    verdict: Verdict | None = Field(None, description="Against the baseline.")
    events: int | None = None
    prospective: bool
    partial: bool = False
    coverage: float | None = Field(None, description="Its share of the baseline's expected count.")
    status: Status = "accepted"
    notes: list[str] = []
    evaluation_id: str | None = None
    tests: dict[str, Consistency] = Field({}, description="By key. They play no part in the rank.")

    def set_gain(self, test: Consistency) -> None:
        """From the T-test against the baseline."""
        self.verdict, self.information_gain = test.verdict, test.numbers["information_gain"]
        self.interval = deciding_interval(test.numbers)
        if self.interval is None:
            self.notes.append(test.summary)


class Leaderboard(BaseModel):
    items: list[Standing] = Field(description="Best first, and then those without a rank.")
    next: None = None
    revision_id: str | None
    catalog_id: str | None
    scored_until: datetime | None
    status: Status = Field(description="Running until every entry is scored; ranks may change.")


def ranked(items: Sequence[Standing]) -> list[Standing]:
    """With their ranks, best first, and then those that have none."""
    places = ranks([None if item.partial else item.information_gain for item in items])
    return sorted(
        (item.model_copy(update={"rank": rank}) for item, rank in zip(items, places, strict=True)),
        key=lambda each: (
            each.rank is None,
            each.information_gain is None,
            -(each.information_gain or 0),
        ),
    )


def ranks(gains: Sequence[float | None]) -> list[int | None]:
    """From 1 for the highest. Equal gains share a rank, and None has none."""
    known = [gain for gain in gains if gain is not None]
    return [None if g is None else 1 + sum(other > g + 1e-12 for other in known) for g in gains]
