"""The main figures show their results' own numbers."""

from functools import cache

import numpy as np
import pytest

import quakescore as q
from quakescore import figures
from tests.support import made


@cache
def example():
    forecast = made.bumpy()
    return forecast, q.simulate(forecast, seed=1), made.bumpy(seed=1)


def drawn(subject):
    """Every row and column of numbers in a figure: of lines, marks, bands, bars and images."""
    columns = []
    for axes in figures.draw(subject).axes:
        columns += [np.asarray(each, float) for line in axes.lines for each in line.get_xydata().T]
        for shapes in axes.collections:
            columns += [*np.asarray(shapes.get_offsets()).T]
            columns += [each for path in shapes.get_paths()[:50] for each in path.vertices.T]
        for shaded in (*axes.collections, *axes.images):
            if shaded.get_array() is not None:
                columns.append(np.ma.compressed(shaded.get_array()))
    return columns


def shows(columns, values):
    wanted = np.atleast_1d(values)[:, None]
    return any(np.isclose(wanted, each, rtol=1e-6).any(axis=1).all() for each in columns)


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("n_test", lambda r: [r.observed]),
        ("l_test", lambda r: [r.observed]),
        ("t_test", lambda r: [r.information_gain, r.sequence_interval]),
        ("pearson_residuals", lambda r: [r.cells.value, r.epicentres.latitude]),
        ("deviance_residuals", lambda r: [r.cells.value]),
        ("hot_spots", lambda r: [r.cells.value, r.epicentres.longitude]),
        ("weighted_l", lambda r: [r.r, r.centered_l, r.global_lower, r.global_upper]),
        ("super_thinning", lambda r: [r.points.latitude[r.points.simulated]]),
        ("over_time", lambda r: [r.cumulative_expected, r.cumulative_gain]),
    ],
)
def test_a_results_figure_has_its_numbers(name, numbers):
    result = getattr(q, name)(*example(), seed=0)
    columns = drawn(result)
    for values in numbers(result):
        assert shows(columns, values)
        assert not shows(columns, np.add(values, 0.37))


def test_a_rankings_figure_has_each_gain_and_interval():
    forecast, catalog, other = example()
    ranking = q.compare({"a": forecast, "b": other}, catalog)
    columns = drawn(ranking)
    for item in ranking.leaderboard.items:
        assert shows(columns, item.information_gain)
        assert shows(columns, item.interval)
