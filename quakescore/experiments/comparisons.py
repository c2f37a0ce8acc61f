"""Every pair of entries against each other, on the same earthquakes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Self

import numpy as np
from pydantic import BaseModel, Field, PrivateAttr

from quakescore.data.catalog import Catalog
from quakescore.experiments.event_gains import EventGains, Rated
from quakescore.experiments.standings import Leaderboard, Standing, prospective_first
from quakescore.methods.comparison.information_gain import LEAST_SEQUENCES, ROUND_OFF
from quakescore.methods.comparison.log_ratios import log_ratio, settled_by_zeros, total
from quakescore.seismicity.sequences import Sequences, find_sequences
from quakescore.statistics.grouped_mean import jackknife_half_width, jackknife_p_value
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.arrays import sum_by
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
    pairs = _pairs(board.items, gains, catalog, alpha)
    leader = next((each.entry_id for each in prospective_first(board.items) if each.rank), None)
    return Comparisons(
        items=pairs,
        revision_id=board.revision_id,
        status="successful",
        leader_id=leader,
        level_with_leader=_level_with(leader, pairs) if leader else [],
    ).named_by(board)


def _pairs(
    standings: Sequence[Standing], gains: Mapping[str, EventGains], catalog: Catalog, alpha: float
) -> list[Pair]:
    """`standings` are in the order of their ranks, and `gains` by their ids."""
    scored = [each for each in standings if each.entry_id in gains]
    if len(scored) < 2:
        return []
    events = catalog.take(gains[scored[0].entry_id].row)
    sequences = find_sequences(events)
    rated = {
        id: Rated(events, own.rates[0], own.excess, bool(own.simulated[0]))
        for id, own in gains.items()
    }
    pairs = [
        _pair(a, b, (rated[a.entry_id], rated[b.entry_id]), sequences, alpha)
        for a, b in combinations(scored, 2)
    ]
    for pair in pairs:
        if gains[pair.entry_id].scores.size:
            _by_score(pair, gains[pair.entry_id], gains[pair.reference_entry_id], alpha)
    tested, adjusted = [pair for pair in pairs if pair.p_value is not None], 0.0
    for passed, pair in enumerate(sorted(tested, key=lambda pair: pair.p_value or 0)):
        adjusted = min(max(adjusted, (len(tested) - passed) * (pair.p_value or 0)), 1)
        pair.adjusted_p_value = adjusted
        if adjusted < alpha:
            pair.verdict = "better" if (pair.lead or 0) > 0 else "worse"
    return pairs


def _pair(
    a: Standing, b: Standing, rated: tuple[Rated, Rated], sequences: Sequences, alpha: float
) -> Pair:
    x = log_ratio(rated[0].event_rates, rated[1].event_rates)
    gained = total(x) - (rated[0].expected - rated[1].expected)
    gain = gained / len(x) if len(x) else None
    pair = Pair(
        forecast_id=a.forecast_id,
        reference_id=b.forecast_id,
        entry_id=a.entry_id,
        reference_entry_id=b.entry_id,
        information_gain=gain,
    )
    if settled := settled_by_zeros(rated):
        pair.verdict = settled["verdict"]
        pair.information_gain = None if pair.verdict == "undetermined" else gain
    elif gain is not None and len(sequences) >= LEAST_SEQUENCES:
        groups = sum_by(sequences.label, x, len(sequences)), sequences.sizes
        half = jackknife_half_width(gained, *groups, alpha)
        pair.interval = gain - half, gain + half
        pair.p_value = jackknife_p_value(gained, *groups) if abs(gain) > ROUND_OFF else 1.0
    return pair


def _by_score(pair: Pair, a: EventGains, b: EventGains, alpha: float) -> None:
    # Each one's spread is kept against the baseline, which gives only a lower bound for the pair's.
    spread = (np.sqrt(a.spread) - np.sqrt(b.spread)) ** 2
    windows = replace(a.by_window, scores=np.array([a.scores[0], b.scores[0]]), spread=spread)
    gain, test = float(b.scores[0].mean()) - float(a.scores[0].mean()), windows.test()
    pair.score_gain, pair.verdict = None if np.isnan(gain) else gain, "undetermined"
    pair.interval, pair.p_value = (
        (test.interval(alpha), test.adjusted_p_value) if test else (None, None)
    )
    if np.isinf(gain) and not (b if gain > 0 else a).simulated[0]:
        pair.verdict = "better" if gain > 0 else "worse"


def _level_with(leader_id: str, pairs: Sequence[Pair]) -> list[str]:
    return [
        pair.reference_entry_id if pair.entry_id == leader_id else pair.entry_id
        for pair in pairs
        if pair.verdict == "undetermined" and leader_id in (pair.entry_id, pair.reference_entry_id)
    ]
