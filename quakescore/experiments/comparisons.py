"""Every pair of entries against each other, on the same earthquakes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Self

import numpy as np
from pydantic import BaseModel, Field, PrivateAttr

from quakescore.data.catalog import Catalog
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.standings import Leaderboard, prospective_first
from quakescore.methods.comparison.information_gain import by_sequence
from quakescore.methods.comparison.lead import NEEDED, SETTLED
from quakescore.methods.comparison.log_ratios import decided_by_zeros, log_ratio, total
from quakescore.methods.results import as_shown
from quakescore.methods.shared.same_events import Rated
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics.diebold_mariano import DieboldMariano
from quakescore.statistics.monte_carlo import Verdict
from quakescore.statistics.sequence_test import SequenceTest
from quakescore.support.arrays import Floats, Ints
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.progress import Status
from quakescore.support.records import Number
from quakescore.support.wording import count


class Pair(BaseModel):
    forecast_id: str = Field(description="Of the entry that ranks higher.")
    reference_id: str
    entry_id: str
    reference_entry_id: str
    information_gain: Number = Field(description="Per earthquake.")
    score_gain: Number = Field(None, description="If a score ranks; the rest is then of this.")
    interval: tuple[float, float] | None = Field(None, description="For this pair alone.")
    p_value: Number = Field(None, description="For this pair alone.")
    adjusted_p_value: Number = Field(None, description="By Holm's method, for all the pairs.")
    verdict: Verdict = Field("undetermined", description="From `adjusted_p_value`.")
    settled: bool = Field(False, description=f"{SETTLED} It too allows for all the pairs.")
    events_needed: int | None = Field(None, description=NEEDED)

    @property
    def shown(self) -> str | None:
        """The verdict, as pages put it."""
        return as_shown(self.verdict, self.settled)

    @property
    def lead(self) -> float | None:
        """In what ranks."""
        return self.information_gain if self.score_gain is None else self.score_gain


class Comparisons(BaseModel, NotebookMethods):
    items: list[Pair] = []
    next: None = None
    revision_id: str | None
    status: Status = Field(description="Running, and without pairs, until every entry is scored.")
    leader_id: str | None = Field(None, description="The best entry; a prospective one if any is.")
    level_with_leader: list[str] = Field([], description="Entries that cannot be told from it.")
    _board: Leaderboard | None = PrivateAttr(None)  # for the figure's names

    def __repr__(self) -> str:
        decided = sum(pair.verdict != "undetermined" for pair in self.items)
        return f"Comparisons({count(len(self.items), 'pair')}, {decided} told apart)"

    __str__ = __repr__

    def named_by(self, board: Leaderboard) -> Self:
        self._board = board
        return self


def compare_all(
    board: Leaderboard, gains: Mapping[str, EventGains], catalog: Catalog, alpha: float
) -> Comparisons:
    pairs = _pairs(board, gains, catalog, alpha)
    leader = next((each.entry_id for each in prospective_first(board.items) if each.rank), None)
    return Comparisons(
        items=pairs,
        revision_id=board.revision_id,
        status="successful",
        leader_id=leader,
        level_with_leader=_level_with(leader, pairs) if leader else [],
    ).named_by(board)


def _pairs(
    board: Leaderboard, gains: Mapping[str, EventGains], catalog: Catalog, alpha: float
) -> list[Pair]:
    """`gains` are by the entries' ids."""
    scored = [each for each in board.items if each.entry_id in gains]
    if len(scored) < 2:
        return []
    own = [gains[each.entry_id] for each in scored]
    events = catalog.take(own[0].row)
    label: Ints | None = None
    if not board.score:
        label = find_sequences(events, history=catalog).label
    elif board.score == "poisson" and all(len(each.window_rows) for each in own):
        label = own[0].by_window.sequences(catalog)
    rated = [Rated(events, each.rates[0], each.excess, bool(each.simulated[0])) for each in own]
    pairs, tests = [], list[tuple[Pair, SequenceTest | DieboldMariano]]()
    for i, j in combinations(range(len(scored)), 2):
        pair = Pair(
            forecast_id=scored[i].forecast_id,
            reference_id=scored[j].forecast_id,
            entry_id=scored[i].entry_id,
            reference_entry_id=scored[j].entry_id,
            information_gain=None,
        )
        test: SequenceTest | DieboldMariano | None = _by_gain(pair, rated[i], rated[j], label)
        if board.by_rows:
            test = _by_sequence(pair, own[j].scores[0] - own[i].scores[0])
        elif board.score:
            test = _by_score(pair, own[i], own[j], label)
        pairs.append(pair)
        pair.settled = pair.verdict != "undetermined"  # by a rate of zero
        if test:
            pair.interval = test.interval(alpha)
            pair.p_value = test.p_value if isinstance(test, SequenceTest) else test.adjusted_p_value
            tests.append((pair, test))
    _adjust([pair for pair in pairs if pair.p_value is not None], alpha)
    for pair, test in tests:
        if pair.verdict == "undetermined":
            pair.events_needed = test.events_needed(alpha / len(tests))
        else:
            pair.settled = test.is_settled(alpha / len(tests))
    return pairs


def _adjust(tested: list[Pair], alpha: float) -> None:
    """By Holm's method."""
    adjusted = 0.0
    for passed, pair in enumerate(sorted(tested, key=lambda pair: pair.p_value or 0)):
        adjusted = min(max(adjusted, (len(tested) - passed) * (pair.p_value or 0)), 1)
        pair.adjusted_p_value = adjusted
        if adjusted < alpha:
            pair.verdict = "better" if (pair.lead or 0) > 0 else "worse"


def _by_gain(pair: Pair, a: Rated, b: Rated, label: Ints | None) -> SequenceTest | None:
    x, excess = log_ratio(a.event_rates, b.event_rates), a.expected - b.expected
    gain = (total(x) - excess) / len(x) if len(x) else None
    if decided := decided_by_zeros((a, b)):
        pair.verdict = decided["verdict"]
        pair.information_gain = None if pair.verdict == "undetermined" else gain
        return None
    pair.information_gain = gain
    return None if gain is None or label is None else SequenceTest(x, label, excess)


def _by_score(
    pair: Pair, a: EventGains, b: EventGains, label: Ints | None
) -> SequenceTest | DieboldMariano | None:
    gain = float(b.scores[0].mean()) - float(a.scores[0].mean())
    pair.score_gain, pair.verdict = None if np.isnan(gain) else gain, "undetermined"
    if np.isinf(gain) and not (b if gain > 0 else a).simulated[0]:
        pair.verdict = "better" if gain > 0 else "worse"
    if not np.isfinite(gain):
        return None
    # Each one's spread is kept against the baseline, which gives only a lower bound for the pair's.
    spread = (np.sqrt(a.spread) - np.sqrt(b.spread)) ** 2
    windows = replace(a.by_window, scores=np.array([a.scores[0], b.scores[0]]), spread=spread)
    if label is None:
        return windows.test()
    return replace(windows, log_rates=np.array([a.log_rates[0], b.log_rates[0]])).poisson_test(
        label
    )


def _by_sequence(pair: Pair, gains: Floats) -> SequenceTest | None:
    if not len(gains):
        return None
    pair.information_gain = pair.score_gain = float(gains.mean())
    return by_sequence(gains)


def _level_with(leader_id: str, pairs: Sequence[Pair]) -> list[str]:
    return [
        pair.reference_entry_id if pair.entry_id == leader_id else pair.entry_id
        for pair in pairs
        if pair.verdict == "undetermined" and leader_id in (pair.entry_id, pair.reference_entry_id)
    ]
