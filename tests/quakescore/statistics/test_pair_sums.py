import numpy as np
import pytest

import quakescore as q
from quakescore.data.example import simulate_catalog
from quakescore.methods.inputs import Inputs
from quakescore.statistics import envelope
from quakescore.statistics.pair_sums import PairSums
from tests.support import made, plain


@pytest.mark.parametrize("units", ["km", "degrees"])
@pytest.mark.parametrize("region", made.REGIONS)
def test_weighted_k_against_plain_sums(region, units):
    forecast = made.bumpy(22, grid=made.REGIONS[region])
    events = simulate_catalog(forecast, np.random.default_rng(2))
    grid = forecast.grid
    areas = grid.areas(units)
    r = np.sqrt(areas.sum()) * np.array([0.05, 0.2, 0.5])
    weight = (areas / forecast.rates.sum(axis=1))[grid.locate(events.longitude, events.latitude)]
    points = grid.unwrap(events.longitude), events.latitude
    for correction in ("ripley", "none"):
        sums = plain.pair_sums(grid, *points, weight, r, units, correction == "ripley")
        options = {"units": units, "r": list(r), "edge_correction": correction, "simulations": 1}
        k = q.weighted_l(forecast, events, **options).k
        assert k == pytest.approx(sums.sum(axis=0) / areas.sum(), rel=1e-7)


@pytest.mark.parametrize("units", ["km", "degrees"])
def test_events_on_the_border_at_one_spot_and_exactly_r_apart(units):
    forecast = made.forecast([1.0], q.Grid.regular(0, 0, 1, 1, 1))
    r = 0.1 if units == "degrees" else np.radians(0.1) * 6371
    result = q.weighted_l(forecast, made.catalog([0, 0, 0], [0, 0, 0.1]), units=units, r=[0, r])
    # Two pairs at one spot, two about the corner (a quarter inside) and two about the side (half).
    assert result.k / result.area == pytest.approx([2, 2 + 2 * 4 + 2 * 2], rel=1e-5)


@pytest.mark.parametrize("units", ["km", "degrees"])
def test_the_mean_of_weighted_k_is_pi_r_squared(units):
    model = Inputs(made.bumpy(100, grid=made.holed(), roughness=0.5), made.catalog()).intensity(
        units
    )
    r = np.sqrt(model.area) * np.array([0.1, 0.3])
    points = model.simulate(2000, np.random.default_rng(0))
    k = (
        PairSums(model.region, units, r, True).by_pattern(points, model.weights(points))
        / model.area
    )
    assert (abs(k.mean(axis=0) - np.pi * r**2) < 4 * k.std(axis=0) / np.sqrt(2000)).all()


def test_nested_sums_equal_those_of_the_first_points():
    model = Inputs(made.bumpy(), made.catalog()).intensity()
    points = model.uniform(np.array([40]), np.random.default_rng(0))
    pairs = PairSums(made.BOX, "km", np.array([30.0, 80]), True)
    nested = pairs.by_size(points, np.array([5, 17, 40]))[0]
    for row, size in zip(nested, (5, 17, 40), strict=True):
        assert row == pytest.approx(pairs.by_pattern(points.where(np.arange(40) < size))[0])


def test_extreme_rank_length_against_its_definition():
    from scipy.stats import rankdata

    curves = np.random.default_rng(0).poisson(3, (60, 5)).astype(float)
    ranks = rankdata(curves, axis=0)
    keys = [tuple(sorted(row)) for row in np.minimum(ranks, 61 - ranks)]
    for i, key in enumerate(keys):
        others = np.delete(curves, i, axis=0)
        expected = np.mean([other <= key for other in keys])
        assert envelope.Envelope.of(curves[i], others, 0.1).p_value == expected
        assert envelope.p_values(curves[[i - 1, i]], others)[1] == expected


def test_super_thinning_is_uniform_at_its_rate():
    from quakescore.methods.residual_points.super_thinned_points import super_thin

    model = Inputs(made.bumpy(), made.catalog()).intensity()
    rng = np.random.default_rng(0)
    k = 2 * model.expected / model.area
    points, added = super_thin(model, model.simulate(2000, rng), k, rng)
    expected = 2000 * k * model.cell_areas
    assert (abs(np.bincount(points.cell) - expected) < 4 * np.sqrt(expected)).all()
    assert added.sum() / 2000 == pytest.approx(model.shortfall(k), rel=0.01)
