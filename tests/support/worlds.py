"""A small ETAS world, from the benchmarks' simulator, which shares no code with the null."""

from functools import cache

import numpy as np

import quakescore as q
from benchmarks.worlds import Physics, World, lowered, shifted, smoothed, tilted, with_map, within

__all__ = ["Physics", "lowered", "shifted", "small", "smoothed", "tilted", "with_map", "within"]
USUAL = Physics(0.45, 1.9, km=1.5, gamma=0.7)


@cache
def small(physics=USUAL, events=33, lowest=4.95, west=10):
    """Six degrees a side, with two faults that cross."""
    grid = q.Grid.regular(west, 38, west + 6, 44, 0.1)
    x, y = grid.centres[0] - west, grid.centres[1] - 38
    rates = 0.02 + np.exp(-(((x - y) / 0.15) ** 2)) + np.exp(-(((x - 2) / 0.1) ** 2))
    background = q.Forecast(grid, [5], rates, q.Window("2000-01-01", "2001-01-01"))
    return World(background, physics, events, lowest)
