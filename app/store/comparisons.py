"""The pairs of an experiment's entries at one revision."""

from dataclasses import dataclass
from typing import Self

from app.store import catalogs, experiments, leaderboards
from app.store.database import Database
from quakescore.data.catalog import Catalog
from quakescore.experiments.comparisons import Comparisons, compare_all
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import NO_EVENTS
from quakescore.experiments.standings import Leaderboard


@dataclass(frozen=True)
class AllEntries:
    """Every entry on the same earthquakes."""

    board: Leaderboard
    gains: dict[str, EventGains] | None  # None while some are still being made
    catalog: Catalog
    alpha: float

    @classmethod
    def of(cls, database: Database, id: str, revision_id: str | None) -> Self:
        alpha = experiments.rules_of(experiments.get(database, id)).gain_alpha
        with database.read() as session:
            revision = leaderboards.revision_of(session, id, revision_id)
        at = revision.id if revision else None
        # Before the standings, so that those are no older.
        gains = leaderboards.event_gains(database, at)
        board = leaderboards.read(database, id, at, "baseline")
        catalog = catalogs.load(database, revision.catalog_id) if revision and gains else NO_EVENTS
        return cls(board, gains, catalog, alpha)

    def comparisons(self) -> Comparisons:
        if self.gains is None:
            return Comparisons(revision_id=self.board.revision_id, status="running")
        return compare_all(self.board, self.gains, self.catalog, self.alpha)
