"""Each fast statistic against a slow plain version."""

import numpy as np
import pytest
from scipy import stats

import quakescore as q
from quakescore.methods.inputs import Inputs
from tests.support import made, plain

each_region = pytest.mark.parametrize("region", made.REGIONS)
each_unit = pytest.mark.parametrize("units", ["km", "degrees"])
ONCE = {"simulations": 1, "seed": 0}


def setting(region, units, expected=18):
    forecast = made.bumpy(expected, grid=made.REGIONS[region])
    events = made.drawn_from(forecast, np.random.default_rng(3))
    grid = forecast.grid
    intensity = forecast.rates.sum(axis=1) / grid.areas(units)
    return forecast, events, grid, grid.unwrap(events.longitude), events.latitude, intensity


def fine_points(grid, units, n=60):
    """The centres of small parts of every cell, with their cells and areas."""
    cell, i, j = (axis.ravel() for axis in np.indices((len(grid), n, n)))
    dx, dy = (grid.lon_max - grid.lon_min)[cell] / n, (grid.lat_max - grid.lat_min)[cell] / n
    west, south = grid.lon_min[cell] + i * dx, grid.lat_min[cell] + j * dy
    return (
        west + dx / 2,
        south + dy / 2,
        cell,
        q.Grid(west, west + dx, south, south + dy).areas(units),
    )


@each_region
@each_unit
def test_ripley_local_l_and_the_correlation_integral(region, units):
    forecast, events, grid, lon, lat, intensity = setting(region, units)
    area, n = grid.areas(units).sum(), len(events)
    r = np.sqrt(area) * np.array([0.15, 0.3])
    options = {"units": units, "r": list(r)} | ONCE
    unweighted = plain.pair_sums(grid, lon, lat, np.ones(n), r, units).sum(axis=0)
    assert q.ripley_l(forecast, events, **options).k == pytest.approx(
        unweighted * area / n / (n - 1)
    )
    weighted = plain.pair_sums(grid, lon, lat, 1 / intensity[grid.locate(lon, lat)], r, units)
    assert q.local_l(forecast, events, **options).points.k == pytest.approx(weighted[:, 1] / area)
    space = q.correlation_dimension(forecast, events, **options).space
    assert space.weighted == pytest.approx(
        np.polyfit(np.log(r), np.log(weighted.sum(axis=0)), 1)[0]
    )
    assert space.plain_integral == pytest.approx(unweighted / n**2)


@each_region
@each_unit
def test_voronoi_tiles_against_nearest_points(region, units):
    forecast, events, grid, lon, lat, intensity = setting(region, units)
    tiles = q.voronoi_residuals(forecast, events, units=units, **ONCE).points
    lon, lat = grid.unwrap(tiles.longitude), tiles.latitude
    x, y, cell, area = fine_points(grid, units, 200 if region in ("uneven", "polar") else 80)
    distance = np.hypot(x[:, None] - lon, y[:, None] - lat)
    if units == "km":
        a, b = np.radians(y[:, None]), np.radians(lat)
        distance = -np.sin(a) * np.sin(b) - np.cos(a) * np.cos(b) * np.cos(
            np.radians(x[:, None] - lon)
        )
    # The plain version is a sum over pixels, and good to their size.
    assert tiles.expected == pytest.approx(
        np.bincount(distance.argmin(axis=1), area * intensity[cell]), abs=0.005
    )
    assert tiles.expected.sum() == pytest.approx(18, rel=1e-12)


def test_voronoi_by_hand_with_two_events_at_one_spot():
    result = q.voronoi_residuals(
        made.forecast([2, 4]), made.catalog([0.25, 0.25, 1.25]), units="degrees", **ONCE
    )
    assert result.points.value == pytest.approx([2 - 1.5, 1 - 4.5])


@each_region
@pytest.mark.parametrize("axis", ["longitude", "latitude"])
def test_rescaling_against_plain_integrals(region, axis):
    forecast, events, grid, lon, lat, intensity = setting(region, "degrees")
    result = q.rescaling(forecast, events, axis=axis, units="degrees", **ONCE)
    low, high, start, end = (
        grid.sides if axis == "longitude" else (*grid.sides[2:], *grid.sides[:2])
    )
    along, across = (each[:, None] for each in ((lon, lat) if axis == "longitude" else (lat, lon)))
    integrals = ((start <= across) & (across < end)) * (np.clip(along, low, high) - low) @ intensity
    assert result.points.x * result.rate == pytest.approx(integrals)
    edge = result.boundary
    x, y = result.points.x, result.points.y
    upright = edge.lon_from == edge.lon_to
    crossed = (
        upright
        & (edge.lon_from > x[:, None])
        & (edge.lat_from <= y[:, None])
        & (y[:, None] < edge.lat_to)
    )
    assert (crossed.sum(axis=1) == 1).all()


@pytest.mark.slow
def test_the_slides_field_rescales_to_uniform_under_the_right_model_only():
    grid = q.Grid.regular(0, 0, 1, 1, 0.025)
    x, y = grid.centres
    right = made.forecast((300 * np.exp(-3 * x) + 300 * np.exp(-3 * y)) / 1600, grid)
    constant = made.forecast(np.full(1600, 101 / 1600), grid)
    rng = np.random.default_rng(0)

    options = {"units": "degrees", "r": [0.1, 0.2, 0.3], "simulations": 99, "seed": 0}

    def rejections(model, trials):
        for _ in range(trials):
            yield q.rescaling(model, made.drawn_from(right, rng), **options).verdict == "rejected"

    assert plain.holds_level(rejections(right, 3000))
    assert sum(rejections(constant, 20)) >= 18


@each_region
@each_unit
def test_cumulative_residuals_against_plain_sums(region, units):
    forecast, events, grid, lon, lat, intensity = setting(region, units)
    weights, (x, y, _, area) = 1 / intensity[grid.locate(lon, lat)], fine_points(grid, units, 40)
    curves = q.cumulative_residuals(forecast, events, units=units, **ONCE).curves
    for curve, own, fine in zip(curves[1:], (lon, lat), (x, y), strict=True):
        expected = [
            (weights[own <= mark].sum() - area[fine <= mark].sum()) / area.sum() for mark in curve.x
        ]
        assert curve.value == pytest.approx(expected, abs=1e-9)


WEEKS = made.daily([*range(9), *range(11, 16)], 5)
EVENTS = made.drawn_from(WEEKS, np.random.default_rng(0))
TIMES = WEEKS.window.days_to(EVENTS.time)
RATES = np.array([5 * (0.5 + day % 3 / 2) * (day not in (9, 10)) for day in range(16)])
WEIGHTS = 1 / RATES[TIMES.astype(int)]


def test_statistics_in_time_against_plain_sums():
    spectrum = q.periodogram(WEEKS, EVENTS, frequencies=30, **ONCE)
    fine = np.flatnonzero(np.repeat(RATES, 4000)) / 4000 + 1 / 8000
    waves = [np.exp(-2j * np.pi * np.outer(spectrum.frequency, t)) for t in (TIMES, fine)]
    assert spectrum.power == pytest.approx(
        abs(waves[0] @ WEIGHTS - waves[1].sum(axis=1) / 4000) ** 2 / (WEIGHTS @ WEIGHTS), abs=1e-6
    )

    x = np.bincount(TIMES.astype(int), WEIGHTS, 16) - WEIGHTS.sum() * (RATES > 0) / 14
    correlation = q.autocorrelation(WEEKS, EVENTS, time_bins=16, lags=3, **ONCE).curves[0]
    assert correlation.value == pytest.approx(np.correlate(x, x, "full")[16:19] / (x @ x))
    ranges = q.rescaled_range(WEEKS, EVENTS, time_bins=16, **ONCE).curves[0]
    blocks = [np.ptp(np.cumsum(block - block.mean())) / block.std() for block in x.reshape(4, 4)]
    assert ranges.value[0] == pytest.approx(np.mean(blocks))

    time = q.correlation_dimension(WEEKS, EVENTS, **ONCE).time
    apart = abs(TIMES[:, None] - TIMES) + 99 * np.eye(len(TIMES))
    products = np.outer(WEIGHTS, WEIGHTS)
    starts = np.flatnonzero(RATES)
    between = abs(starts[:, None] - starts).ravel()  # two times in two days differ by this, +- 1

    def measure(u):
        return (
            stats.triang.cdf(u - between, 0.5, -1, 2) - stats.triang.cdf(-u - between, 0.5, -1, 2)
        ).sum()

    expected = [products[apart <= u].sum() / measure(u) * 2 * u / 16 for u in time.x]
    assert time.weighted_integral == pytest.approx(expected)

    rescaled = np.interp(TIMES, np.arange(17), np.append(0, RATES.cumsum()))
    assert q.rescaling(WEEKS, EVENTS, axis="time", **ONCE).gaps.cumsum() == pytest.approx(rescaled)
    curve = q.separability(WEEKS, EVENTS, classes=[5, 5.5], **ONCE).curves[1]
    own, length = rescaled[EVENTS.magnitude >= 5.5] * 4 / 13, RATES.sum() * 4 / 13
    gaps = abs(own[:, None] - own)[np.triu_indices(len(own), 1)]
    k2 = len(gaps) * (1 - (1 - curve.x / length) ** 2)
    assert curve.value == pytest.approx(((gaps[:, None] <= curve.x).sum(axis=0) - k2) / np.sqrt(k2))


def test_the_periodogram_is_flat_at_one_for_an_uneven_rate():
    rng = np.random.default_rng(0)
    powers = [
        q.periodogram(WEEKS, made.drawn_from(WEEKS, rng), frequencies=8, **ONCE).power
        for _ in range(300)
    ]
    assert np.mean(powers, axis=0) == pytest.approx(1, abs=0.25)


def test_thinning_and_superposition_by_hand():
    forecast = made.forecast([2, 8])
    events = made.catalog([0.5, 1.2, 1.4, 1.6])
    options = {"units": "degrees"} | ONCE
    assert q.thinning(forecast, events, **options).expected_kept == pytest.approx(1 + 3 / 4)
    assert q.thinning(forecast, events, keep=3.5, **options).expected_kept == pytest.approx(
        1 + 3 / 2
    )
    points = q.superposition(forecast, events, **options).points
    assert (points.longitude[points.simulated] < 1).all()
    assert (~points.simulated).sum() == 4


def test_power_against_the_exact_n_test():
    poisson = stats.poisson
    first, second = made.bumpy(20), made.bumpy(30)
    (row,) = q.power(
        first, made.catalog(), second, methods=["n_test"], multiples=[], catalogs=1000, seed=0
    ).rates
    n = np.arange(200)
    rejects = np.minimum(poisson.cdf(n, 20), poisson.sf(n - 1, 20)) < 0.025
    assert row.power == pytest.approx(poisson.pmf(n, 30) @ rejects, abs=4 * row.power_error)
    assert row.false_alarm_rate == pytest.approx(poisson.pmf(n, 20) @ rejects, abs=0.025)


def test_the_most_powerful_rate_ignores_the_observed_catalog():
    forecast = made.bumpy(30)
    reference = made.bumpy(30, 4)
    rng = np.random.default_rng(0)
    first, second = (
        q.super_thinning(
            forecast,
            made.drawn_from(source, rng),
            reference,
            rate="most_powerful",
            seed=0,
            simulations=19,
        )
        for source in (forecast, reference)
    )
    assert (first.rate, first.power.tolist()) == (second.rate, second.power.tolist())
    assert first.power[first.rates_tried == first.rate] == first.power.max() > 0.3


def test_summaries_name_the_place_of_a_planted_swarm():
    forecast, rng = made.bumpy(60, roughness=0.2), np.random.default_rng(0)
    usual = made.drawn_from(forecast, rng)
    lon, lat = (
        np.append(own, rng.normal(centre, 0.001, 15))
        for own, centre in ((usual.longitude, 11.3), (usual.latitude, 40.6))
    )
    for method in (q.weighted_l, q.local_l, q.super_thinning, q.ripley_l, q.rescaling):
        assert (
            "40.60°N 11.30°E"
            in method(forecast, made.catalog(lon, lat), seed=0, r=[1, 2, 3]).summary
        )


def test_the_estimate_of_pairs_is_near_the_truth():
    inputs = Inputs(made.bumpy(5000), made.catalog())
    method, model = q.METHODS["weighted_l"], inputs.intensity()
    points = model.simulate(1, np.random.default_rng(0))
    pairs = (plain.distances(points.longitude, points.latitude, "km") <= 60).sum()
    assert method.work(inputs, method.parse({"r": [60], "simulations": 1})) == pytest.approx(
        pairs, rel=0.2
    )


def test_a_slope_among_too_few_simulated_ones_is_no_pass():
    rng = np.random.default_rng(0)
    times = np.datetime64("2020-06-01") + rng.integers(0, 20_000, 30).astype("m8[s]")
    swarm = made.catalog(*rng.normal([[11], [41]], 0.002, (2, 30)), time=times)
    assert q.correlation_dimension(made.bumpy(0.5), swarm, seed=1).verdict == "undetermined"
