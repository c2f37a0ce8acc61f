"""A leaderboard, and each entry's place on it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from quakescore.methods.comparison.information_gain import TTest
from quakescore.methods.comparison.lead import NEEDED, SETTLED
from quakescore.methods.results import as_shown
from quakescore.statistics.monte_carlo import Verdict
from quakescore.statistics.proper_scores import TITLES, RankingScore
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.progress import Status
from quakescore.support.records import Number

Missing = Literal["baseline"]
NO_RANK = ", so it has no rank; its gain is on the rest."
NO_TIME = "It covers none of the time that is scored so far."
FILLED_IN_SCORE = ", so it has no rank. There the baseline stands in for it in its score."
FILLED = ". There the baseline's rates stand in for it in its gain, though not in its tests."


class Consistency(BaseModel):
    verdict: Verdict | None
    summary: str
    numbers: dict[str, Any]


class Gain(BaseModel):
    """Of an entry over the baseline."""

    information_gain: Number
    interval: tuple[float, float] | None
    verdict: Verdict | None
    summary: str
    events: int
    settled: bool | None = None
    events_needed: int | None = None

    @classmethod
    def of(cls, test: TTest) -> Self:
        own = test.model_dump(include=set(cls.model_fields) - {"interval"})
        return cls(interval=test.sequence_interval, **own)


class ScoreGain(BaseModel):
    """The same by a proper score, with the baseline's rates where the entry has none."""

    score: Number
    gain: Number
    interval: tuple[float, float] | None
    verdict: Verdict
    summary: str
    settled: bool | None = None
    events_needed: int | None = None


class Gains(BaseModel):
    own: Gain | None  # on what the entry covers
    filled: Gain  # with the baseline's rates for the rest
    by_score: ScoreGain | None = None


class ScorePlan(BaseModel):
    """What is known of an entry at a revision before any method has run."""

    notes: list[str] = []
    partial: bool = False
    coverage: float | None = None


class Standing(BaseModel, validate_assignment=True):
    rank: int | None = Field(None, description="Null for what is partial, or has no gain yet.")
    prospective_rank: int | None = Field(None, description="Among the prospective entries alone.")
    name: str
    entry_id: str
    forecast_id: str
    information_gain: Number = Field(None, description="Per earthquake, over the baseline.")
    interval: tuple[float, float] | None = Field(
        None, description="Of that gain. It gives the verdict, unless a score ranks."
    )
    score: Number = Field(None, description="If one ranks: its mean by window. Lower is better.")
    score_gain: Number = Field(None, description="The baseline's score less that.")
    score_interval: tuple[float, float] | None = None
    verdict: Verdict | None = Field(None, description="Against the baseline.")
    settled: bool | None = Field(None, description=SETTLED)
    events_needed: int | None = Field(None, description=NEEDED)
    events: int | None = Field(None, description="For forecasts of counts, the sequences.")
    prospective: bool
    baseline: bool = Field(False, description="Whether this entry is the baseline itself.")
    owner: str | None = Field(None, description="The id of the key that entered it.")
    owner_name: str | None = None
    entries_made: int = Field(1, description="By that key in this experiment, withdrawn ones too.")
    entries_withdrawn: int = 0
    withdrawn: bool = Field(False, description="Whether it has been, since this revision.")
    partial: bool = False
    coverage: float | None = Field(None, description="Its share of the baseline's expected count.")
    status: Status = "accepted"
    notes: list[str] = []
    evaluation_id: str | None = None
    tests: dict[str, Consistency] = Field({}, description="By key. They play no part in the rank.")

    def add_notes(self, notes: Sequence[str]) -> None:
        """Each once, and without its own name."""
        own = (note.removeprefix(f"{self.name}: ") for note in [*self.notes, *notes])
        self.notes = list(dict.fromkeys(own))

    def set_gain(self, gain: Gain) -> None:
        self.information_gain, self.events = gain.information_gain, gain.events
        if not self.baseline:
            self.verdict, self.interval = gain.verdict, gain.interval
            self.settled, self.events_needed = gain.settled, gain.events_needed
            self.add_notes([gain.summary] if gain.interval is None else [])

    def set_score(self, gain: ScoreGain | None) -> None:
        """After any other gain, as its verdict stands."""
        if gain:
            self.score, self.score_gain = gain.score, gain.gain
            self.notes = [note.replace(NO_RANK, FILLED_IN_SCORE) for note in self.notes]
        if gain and not self.baseline:
            self.verdict, self.score_interval = gain.verdict, gain.interval
            self.settled, self.events_needed = gain.settled, gain.events_needed
            self.add_notes([gain.summary] if gain.interval is None else [])

    @property
    def shown(self) -> str | None:
        """The verdict, as pages put it."""
        return "baseline" if self.baseline else as_shown(self.verdict, self.settled)

    @property
    def merit(self) -> float | None:
        """What it is ranked by; higher is better."""
        return self.information_gain if self.score is None else -self.score

    @property
    def lead(self) -> tuple[float | None, tuple[float, float] | None]:
        """Its gain over the baseline in that, and the interval."""
        if self.score is None:
            return self.information_gain, self.interval
        return self.score_gain, self.score_interval

    def sealed(self) -> Self:
        """Without the words and numbers that could tell a place's rate."""
        bare = {
            k: Consistency(verdict=t.verdict, summary="", numbers={}) for k, t in self.tests.items()
        }
        return self.model_copy(update={"tests": bare})

    def fill(self, gain: Gain | None) -> None:
        """Take the gain on all of the experiment's earthquakes, if that is known yet."""
        self.notes = [note.replace(NO_RANK, FILLED) for note in self.notes]
        if gain:
            self.set_gain(gain)


class Leaderboard(BaseModel, NotebookMethods):
    items: list[Standing] = Field(description="Best first, and then those without a rank.")
    next: None = None
    revision_id: str | None
    catalog_id: str | None
    scored_until: datetime | None
    missing: Missing | None = Field(
        None, description="What stands in for rates that an entry lacks."
    )
    score: RankingScore | None = Field(None, description="That ranks, if not the information gain.")
    warnings: list[str] = Field([], description="Those of the catalog.")
    status: Status = Field(description="Running until every entry is scored; ranks may change.")

    def __repr__(self) -> str:
        named = [f"{item.rank or '-'}. {item.name}" for item in self.items[:10]]
        return f"Leaderboard({', '.join(named + ['…'] * (len(self.items) > 10))})"

    __str__ = __repr__

    @property
    def by_rows(self) -> bool:
        """Whether it ranks forecasts of counts, where `events` are sequences."""
        return self.score == "logarithmic"

    @property
    def counted(self) -> str:
        return "sequence" if self.by_rows else "earthquake"

    @property
    def measure(self) -> str:
        """What `Standing.lead` is."""
        return (
            f"Gain in {TITLES.get(self.score, self.score)} score"
            if self.score
            else "Gain per earthquake"
        )


def ranked(items: Sequence[Standing], partial_too: bool = False) -> list[Standing]:
    """With their ranks, best first, and then those that have none."""
    gains = [None if item.partial and not partial_too else item.merit for item in items]
    timely = [gain if item.prospective else None for item, gain in zip(items, gains, strict=True)]
    places = zip(items, ranks(gains), ranks(timely), strict=True)
    return sorted(
        (item.model_copy(update={"rank": a, "prospective_rank": b}) for item, a, b in places),
        key=lambda each: (
            each.rank is None,
            each.merit is None,
            -(each.merit or 0),
        ),
    )


def is_retrospective_entry(row: Standing) -> bool:
    """Forecasts that are compared outside an experiment, by their names, were never entered."""
    return not row.prospective and row.entry_id != row.name


def prospective_first(items: Sequence[Standing]) -> list[Standing]:
    return sorted(items, key=lambda each: not each.prospective)


def ranks(gains: Sequence[float | None]) -> list[int | None]:
    """From 1 for the highest. Equal gains share a rank, and None has none."""
    known = [gain for gain in gains if gain is not None]
    return [None if g is None else 1 + sum(other > g + 1e-12 for other in known) for g in gains]
