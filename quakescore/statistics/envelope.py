"""Bands for a curve from simulated curves, and the global test of extreme rank length.

Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (2017), Global envelope tests for spatial processes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypedDict

import numpy as np
from pydantic import Field

from quakescore.statistics.monte_carlo import Verdict, judge
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.compilation import kernel
from quakescore.support.records import Number, Numbers, Record

Ranges = list[tuple[float, float]]


class Banded(Record):
    """The bands of a curve. The test rests on the global envelope alone."""

    lower: Numbers | None = Field(None, description="Pointwise band of simulated curves.")
    upper: Numbers | None = None
    global_lower: Numbers | None = Field(None, description="Holds whole simulated curves.")
    global_upper: Numbers | None = None
    p_value: Number = None


class Bands(TypedDict):
    lower: Floats
    upper: Floats
    global_lower: Floats
    global_upper: Floats
    p_value: float


class Curve(Banded):
    """One of several curves of a result."""

    name: str
    x: Numbers
    value: Numbers

    @classmethod
    def of(cls, name: str, x: Floats, envelope: "Envelope") -> Self:
        return cls(name=name, x=x, value=envelope.observed, **envelope.fields())


@dataclass(frozen=True)
class Envelope:
    observed: Floats
    lower: Floats
    upper: Floats
    global_lower: Floats
    global_upper: Floats
    p_value: float
    verdict: Verdict
    simulations: int

    @classmethod
    def of(cls, observed: Floats, simulated: Floats, alpha: float) -> Self:
        """`simulated` has a row per curve."""
        curves = np.vstack((observed, simulated))
        p_values = _as_extreme(curves) / len(curves)
        ordinary = curves[p_values > alpha]
        lower, upper = pointwise(simulated, alpha)
        verdict = judge(p_values[0], alpha, len(simulated))
        low, high = ordinary.min(axis=0), ordinary.max(axis=0)
        return cls(observed, lower, upper, low, high, float(p_values[0]), verdict, len(simulated))

    def fields(self, scaled: Callable[[Floats], Floats] = np.asarray) -> Bands:
        return Bands(
            lower=scaled(self.lower),
            upper=scaled(self.upper),
            global_lower=scaled(self.global_lower),
            global_upper=scaled(self.global_upper),
            p_value=self.p_value,
        )

    def split(self, parts: int) -> list["Envelope"]:
        """Of curves that were tested as one, laid end to end."""
        columns = (self.observed, self.lower, self.upper, self.global_lower, self.global_upper)
        pieces = zip(*(np.split(column, parts) for column in columns), strict=True)
        return [
            Envelope(a, b, c, d, e, self.p_value, self.verdict, self.simulations)
            for a, b, c, d, e in pieces
        ]

    def above(self, x: Floats) -> Ranges:
        """Where the observed curve is over the global envelope."""
        return _runs(self.observed > self.global_upper, x)

    def below(self, x: Floats) -> Ranges:
        return _runs(self.observed < self.global_lower, x)


def pointwise(curves: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The k-th lowest and highest values, which a further curve passes with chance alpha."""
    ordered = np.sort(curves, axis=0)
    k = max(int(alpha / 2 * (len(curves) + 1) + 1e-9), 1)
    return ordered[k - 1], ordered[-k]


def p_values(observed: Floats, simulated: Floats) -> Floats:
    """The global test without its envelope, for each row of `observed` among the same curves."""
    columns = np.vstack((observed[:1], simulated)).T.copy()
    order = np.argsort(columns[:, 1:], axis=1) + 1
    found = np.empty(len(observed))
    for i, curve in enumerate(observed):
        columns[:, 0] = curve
        ranks = _two_sided_ranks(columns, _inserted(columns, order))
        # Only the curves that share the observed one's most extreme rank need their others.
        least = ranks.min(axis=1)
        tied = np.sort(ranks[least == least[0]], axis=1)
        first = (tied != tied[0]).argmax(axis=1)
        as_extreme = (tied[np.arange(len(tied)), first] <= tied[0, first]).sum()
        found[i] = ((least < least[0]).sum() + as_extreme) / len(least)
    return found


@kernel
def _inserted(columns: Floats, order: Ints) -> Ints:
    """The order of each column, from that of all its values but the first."""
    whole = np.zeros(columns.shape, np.int64)
    for x in range(len(columns)):
        for k in range(order.shape[1]):
            whole[x, k + (columns[x, order[x, k]] >= columns[x, 0])] = order[x, k]
    return whole


def _as_extreme(curves: Floats) -> Ints:
    """For each curve, how many are at least as extreme."""
    ranks = _sorted_ranks(curves)
    order = np.lexsort(ranks.T[::-1])
    group = np.cumsum(np.concatenate(([0], np.diff(ranks[order], axis=0).any(axis=1))))
    counts = np.empty(len(curves), np.int64)
    counts[order] = np.searchsorted(group, group, side="right")
    return counts


def _sorted_ranks(curves: Floats) -> Ints:
    """Each curve's two-sided ranks, most extreme first."""
    columns = np.ascontiguousarray(curves.T)
    return np.sort(_two_sided_ranks(columns, np.argsort(columns, axis=1)), axis=1)


@kernel
def _two_sided_ranks(columns: Floats, order: Ints) -> Ints:
    """Twice the distance from the nearer end; values equal within round-off share their mean."""
    width, n = columns.shape
    ranks = np.empty((n, width), np.int32)
    for x in range(width):
        first = 0
        while first < n:
            value, last = columns[x, order[x, first]], first
            while last + 1 < n and columns[x, order[x, last + 1]] <= value + 1e-11 * abs(value):
                last += 1
            rank = min(first + last, 2 * (n - 1) - first - last)
            for tied in range(first, last + 1):
                ranks[order[x, tied], x] = rank
            first = last + 1
    return ranks  # type: ignore[return-value]


def _runs(flags: Bools, x: Floats) -> Ranges:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [(float(x[first]), float(x[end - 1])) for first, end in changes.reshape(-1, 2)]
