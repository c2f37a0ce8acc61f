"""Each window's expected and observed counts by cell, as proper scores see them."""

import hashlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window, microseconds, overlap_of
from quakescore.scope.binned import Binned
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics import proper_scores
from quakescore.statistics.diebold_mariano import DieboldMariano, default_lag
from quakescore.statistics.proper_scores import ProperScore
from quakescore.statistics.sequence_test import SequenceTest
from quakescore.support.arrays import Floats, Ints, Times, log, sum_by
from quakescore.support.progress import checkpoint


@dataclass(frozen=True)
class WindowCounts:
    """One window, which may be of several steps. A masked cell has no rate and no event."""

    window: Window
    sides: Sequence[Binned]
    steps: list[int]

    @cached_property
    def _events(self) -> slice:
        ends = self.steps[0], self.steps[-1] + 1
        return slice(*np.searchsorted(self.sides[0].selection.step, ends))

    @property
    def cells(self) -> Ints:
        """Of its events."""
        return self.sides[0].cell[self._events]

    @property
    def rows(self) -> Ints:
        """Of its events, in the catalog."""
        return self.sides[0].selection.row[self._events]

    @cached_property
    def observed(self) -> Ints:
        return np.bincount(self.cells, minlength=len(self.sides[0].region))

    def expected(self, side: int) -> Floats:
        first, *rest = map(self.sides[side].cell_rates_in, self.steps)
        return sum(rest, first)

    def score(self, score: ProperScore, side: int) -> float:
        bins = self.sides[side]
        if score != "ranked_probability" or not bins.simulated:
            return float(proper_scores.of_mean(score, self.expected(side), self.observed).sum())
        # Over several forecasts, a simulation takes the catalog of its number from each.
        events, counts = zip(*map(bins.simulated_events, self.steps), strict=True)
        cell, catalog = (np.concatenate([vars(e)[k] for e in events]) for k in ("cell", "catalog"))
        in_every_side = catalog < min(counts)
        return float(
            proper_scores.of_catalogs(
                cell[in_every_side], catalog[in_every_side], min(counts), self.observed
            ).sum()
        )

    def numbers(self, score: ProperScore) -> tuple[Floats, Floats]:
        """Each side's score and the spread of their difference; and its log rates at the events."""
        sides = range(len(self.sides))
        spread = proper_scores.spread_between(score, *map(self.expected, sides)) if sides[1:] else 0
        logs = log(np.array([self.expected(side)[self.cells] for side in sides]))
        return np.array([*(self.score(score, side) for side in sides), spread]), logs

    @property
    def key(self) -> int:
        """Stands for its forecasts and its events."""
        content = self.sides[0].sums.key[self.steps].tobytes() + self.cells.tobytes()
        return int.from_bytes(hashlib.blake2b(content, digest_size=7).digest())


def by_window(
    sets: Sequence[Sequence[Binned]], parts: Sequence[Window] | None
) -> list[WindowCounts]:
    """In order. `sets` has the sides on each disjoint set of steps, which `parts` join if given."""
    starts = [part.start for part in parts or ()]

    def grouped(sides: Sequence[Binned]) -> Iterator[WindowCounts]:
        step_windows = [step.window for step in sides[0].layout.steps]
        if parts is None or len(sets) > 1:
            return (WindowCounts(window, sides, [i]) for i, window in enumerate(step_windows))
        groups = groupby(
            range(len(step_windows)), lambda i: bisect_right(starts, step_windows[i].start) - 1
        )
        return (WindowCounts(parts[part], sides, list(steps)) for part, steps in groups)

    windows_counts = [each for sides in sets for each in grouped(sides)]
    return sorted(windows_counts, key=lambda each: each.window.start)


@dataclass(frozen=True)
class WindowScores:
    """Arrays by window."""

    key: Ints
    start: Times
    end: Times
    events: Ints
    scores: Floats  # a row for each side
    spread: Floats
    rows: Ints  # in the catalog, of the events of one window after another
    log_rates: Floats  # of their cells; a row for each side

    @classmethod
    def of(
        cls,
        windows: Sequence[WindowCounts],
        score: ProperScore,
        earlier: "WindowScores | None" = None,
    ) -> Self:
        """`earlier` must be of the same forecasts and score; it spares the unchanged windows."""
        known: dict[int, tuple[Floats, Floats]] = {}
        if earlier:
            numbers = np.vstack((earlier.scores, earlier.spread)).T
            logs = np.split(earlier.log_rates, np.cumsum(earlier.events)[:-1], axis=1)
            known = dict(zip(earlier.key.tolist(), zip(numbers, logs, strict=True), strict=True))
        keys, by_window = [each.key for each in windows], []
        for key, each in zip(keys, windows, strict=True):
            checkpoint()
            by_window.append(known[key] if key in known else each.numbers(score))
        table = np.array([of_window for of_window, _ in by_window]).T
        return cls(
            np.array(keys),
            microseconds([each.window.start for each in windows]).view("M8[us]"),
            microseconds([each.window.end for each in windows]).view("M8[us]"),
            np.array([len(each.cells) for each in windows]),
            table[:-1],
            table[-1],
            np.concatenate([each.rows for each in windows]),
            np.hstack([of_window for _, of_window in by_window]),
        )

    @cached_property
    def overlap(self) -> int:
        return overlap_of(self.start, self.end)

    def test(self, lag: int | None = None) -> DieboldMariano | None:
        """Of the second row less the first."""
        with np.errstate(invalid="ignore"):
            differences = self.scores[1] - self.scores[0]
        lag = self.lag if lag is None else lag
        return DieboldMariano.of(
            differences, lag, self.events, self.overlap, float(self.spread.mean())
        )

    def sequences(self, catalog: Catalog) -> Ints:
        """Of the events, each once and in time order."""
        return find_sequences(catalog.take(np.unique(self.rows)), history=catalog).label

    def poisson_test(self, sequences: Ints) -> SequenceTest:
        """Of finite Poisson scores. An event counts once, however many windows hold it."""
        event, repeats = np.unique(self.rows, return_inverse=True)[1], self.overlap + 1
        ratios = sum_by(event, self.log_rates[0] - self.log_rates[1], len(sequences)) / repeats
        gained = (self.scores[1] - self.scores[0]).sum() / repeats
        return SequenceTest(
            ratios, sequences, float(ratios.sum() - gained), len(self.key) / repeats
        )

    @property
    def lag(self) -> int:
        return default_lag(len(self.key), self.overlap)
