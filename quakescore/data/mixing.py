"""A weighted sum of forecasts."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from quakescore.data.factors import Factors
from quakescore.data.forecast import FactoredForecast, Forecast
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, Series
from quakescore.errors import InputError
from quakescore.support.arrays import Bools, Floats, Ints, frozen

CELLS_AT_A_TIME = 10_000


def mixed(
    forecasts: Sequence[AnyForecast], weights: Sequence[float] | float | None, name: str | None
) -> tuple[AnyForecast, list[str]]:
    """The new forecast, and what was lost."""
    if not forecasts:
        raise InputError("there is no forecast to mix")
    given = np.full(len(forecasts), 1 / len(forecasts)) if weights is None else weights
    amounts = np.atleast_1d(np.asarray(given, np.float64))
    if amounts.shape != (len(forecasts),):
        raise InputError(f"there are {amounts.size} weights for {len(forecasts)} forecasts")
    if not (np.isfinite(amounts).all() and amounts.min() >= 0 and amounts.max() > 0):
        raise InputError("the weights must be finite and not negative, and not all zero")
    first, rows = forecasts[0], [_rows_in(forecasts[0], other) for other in forecasts]
    terms = (f"{w:g} \u00d7 {each.name}" for w, each in zip(amounts, forecasts, strict=True))
    name = name or " + ".join(terms)[:200]

    def one(index: int) -> Forecast:
        return weighted_sum((each.member(index) for each in forecasts), amounts, rows, name)

    members = map(one, range(len(first.windows)))
    made = (
        Series.of(members, name, overlapping=True) if isinstance(first, Series) else next(members)
    )
    notes = ["Simulated catalogs count by their mean rate."] * any(f.simulated for f in forecasts)
    lost = 1 - made.expected_count / (amounts @ [f.expected_count for f in forecasts] or 1)
    if made.expected_count and lost > 1e-9:
        notes.append(f"{lost:.2%} of the rate is in bins that another of the forecasts masks.")
    return made, notes


def weighted_sum(
    members: Iterable[Forecast], weights: Floats, rows: Sequence[Ints | slice], name: str
) -> Forecast:
    """Of one window. `rows` has the first one's cells in each. One is in memory at a time."""
    members, member = iter(members), cast(Forecast | None, None)
    maps: dict[bytes, Floats] = {}  # by their magnitudes' shares
    rates: Floats | None = None
    covered: Bools | None = None
    with np.errstate(over="ignore"):
        for number, (weight, own) in enumerate(zip(weights, rows, strict=True)):
            member = None  # frees the last before the next is read
            member = next(members)
            if not number:
                bins, window, depth = (member.grid, member.magnitudes), member.window, member.depth
            if member.factors:
                for by_cell, shares in zip(member.factors.maps, member.factors.shares, strict=True):
                    maps[shares.tobytes()] = maps.get(shares.tobytes(), 0) + weight * by_cell[own]
                continue
            rates = np.zeros(member.rates.shape) if rates is None else rates
            cells = np.arange(len(rates))[own]
            for first in range(0, len(cells), CELLS_AT_A_TIME):
                block = slice(first, first + CELLS_AT_A_TIME)
                rates[block] += weight * member.rates[cells[block]]
            if member.covered is not None:
                covered = member.covered[own] & (True if covered is None else covered)
        factors = Factors(np.array(list(maps.values())), np.array(list(map(np.frombuffer, maps))))
        if rates is None:
            return FactoredForecast(*bins, factors, window, depth=depth, name=name)
        if maps:
            rates += factors.product()
    return Forecast(*bins, frozen(rates), window, covered=covered, depth=depth, name=name)


def _rows_in(first: AnyForecast, other: AnyForecast) -> Ints | slice:
    """Of the first one's cells in the other, which must have the same in any order."""
    rows = slice(None) if first.grid == other.grid else _same_cells(first.grid, other.grid)
    same = {
        "cells; regrid one first": rows is not None,
        "magnitude bins; regrid merges them": np.array_equal(first.magnitudes, other.magnitudes),
        "depth layers": first.depth == other.depth,
        "windows": first.windows == other.windows,
    }
    if rows is None or not all(same.values()):
        what = next(what for what, alike in same.items() if not alike)
        raise InputError(f"{first.name} and {other.name} differ in their {what}")
    return rows


def _same_cells(ours: Grid, theirs: Grid) -> Ints | None:
    rows, same = theirs.locate_cells(ours)
    return rows if same.all() and len(ours) == len(theirs) else None
