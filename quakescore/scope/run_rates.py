"""The rates of a run of steps, as they are or as their factors, for drawing events from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.data.factors import Factors
from quakescore.support.arrays import Floats, Ints, frozen
from quakescore.support.compilation import kernel


@dataclass(frozen=True)
class RunRates:
    """A place is a step times the number of cells, plus a cell."""

    rows: Floats  # by magnitude: for each place, or else for each term and step
    maps: Floats | None = None  # terms by steps by cells

    @classmethod
    def of_tables(cls, tables: Sequence[Floats]) -> Self:
        return cls(frozen(np.vstack(tables)) if tables[1:] else tables[0])

    @classmethod
    def of_factors(cls, steps: Sequence[Factors]) -> Self:
        terms = max(len(each.maps) for each in steps)
        maps, shares = (np.zeros((terms, len(steps), a.shape[1])) for a in vars(steps[0]).values())
        for step, each in enumerate(steps):
            maps[: len(each.maps), step], shares[: len(each.maps), step] = each.maps, each.shares
        return cls(frozen(shares.reshape(-1, shares.shape[2])), maps)

    def _terms(self, place: Ints) -> list[tuple[Floats | float, Ints]]:
        """Weights and rows, whose products add up to each place's rates."""
        if self.maps is None:
            return [(1.0, place)]
        _, steps, cells = self.maps.shape
        step = place // cells
        return [(own.ravel()[place], k * steps + step) for k, own in enumerate(self.maps)]

    def totals(self) -> Floats:
        """Of each place."""
        sums = self.rows.sum(axis=1)
        if self.maps is None:
            return sums
        return np.einsum("ksc,ks->sc", self.maps, sums.reshape(len(self.maps), -1)).ravel()

    def at(self, place: Ints, magnitude: Ints) -> Floats:
        return np.sum([w * self.rows[row, magnitude] for w, row in self._terms(place)], axis=0)

    def weighted(self, place: Ints, weights: Floats, which: Ints) -> Floats:
        """The sum of each place's rates, times a row of weights."""
        terms = (w * _row_products(self.rows, row, weights, which) for w, row in self._terms(place))
        return np.sum(list(terms), axis=0)

    def bin_holding(self, place: Ints, amount: Floats) -> Ints:
        """The magnitude bin at which a place's running sum passes the amount."""
        if self.maps is None:
            return _bin_holding(self.rows, place, amount)
        row, within, sums = np.zeros_like(place), np.zeros(len(place)), self.rows.sum(axis=1)
        for weight, own in self._terms(place):
            reached = (amount >= 0) & (weight * sums[own] > 0)
            row = np.where(reached, own, row)
            np.divide(amount, weight, within, where=reached)
            amount = amount - weight * sums[own]
        return _bin_holding(self.rows, row, within)


@kernel
def _bin_holding(rates: Floats, row: Ints, amount: Floats) -> Ints:
    """The column at which a row's running sum passes the amount; never one of rate zero."""
    found = np.zeros(len(row), np.int64)
    for i in range(len(row)):
        left = amount[i]
        for column in range(rates.shape[1]):
            if rates[row[i], column] > 0:
                found[i] = column
                left -= rates[row[i], column]
                if left < 0:
                    break
    return found


@kernel
def _row_products(first: Floats, first_row: Ints, second: Floats, second_row: Ints) -> Floats:
    sums = np.zeros(len(first_row))
    for i in range(len(sums)):
        total = 0.0
        for column in range(first.shape[1]):
            total += first[first_row[i], column] * second[second_row[i], column]
        sums[i] = total
    return sums
