import numpy as np
import pytest
from scipy.stats import kstest

import quakescore as q
from quakescore.methods.inputs import Inputs
from quakescore.methods.options import NullOptions
from quakescore.processes.null import BinnedPoints
from quakescore.scope.scope import Scope
from tests.support import made, worlds

STRONG = {"branching_ratio": 0.6, "productivity_exponent": 1.0, "distance_km": 30, "omori_p": 0.9}


def null_of(forecast, catalog=None, reference=None, scope=None, **clustering):
    inputs = Inputs(forecast, catalog or made.catalog(), reference, Scope(**scope or {}))
    return inputs.null(NullOptions(null="clustered", clustering=clustering or None))


def drawn(null, catalogs, events=None):
    return BinnedPoints.end_to_end(list(null.catalogs(catalogs, np.random.default_rng(0), events)))


def rough(grid, seed=0, **more):
    """Each cell has its own magnitudes, and some bins have no rate or are masked."""
    rng = np.random.default_rng(seed)
    rates = rng.lognormal(0, 1, (len(grid), 3)) * (rng.random((len(grid), 3)) > 0.15)
    covered = rng.random(rates.shape) > 0.1
    return made.forecast(rates * 20 / rates.sum(), grid, [5, 5.5, 6], covered=covered, **more)


SMALL = made.holed(q.Grid.regular(10, 40, 11, 41, 0.25))
HALVES = [made.day(0, 30), made.day(100, 200)]
CASES = {name: (rough(grid),) for name, grid in made.REGIONS.items()} | {
    "series": (q.Series.of([rough(SMALL, i, window=w) for i, w in enumerate(HALVES)]),),
    "windows": (rough(SMALL), None, None, {"windows": [(w.start, w.end) for w in HALVES]}),
    "a reference's masks": (
        rough(SMALL),
        None,
        q.Series.of([rough(SMALL, 5 + i, window=w) for i, w in enumerate(HALVES)]),
        {"shared_bins": True, "min_magnitude": 5.5},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_its_mean_is_the_forecast_by_cell_magnitude_and_time(case):
    null, catalogs = null_of(*CASES[case], **STRONG), 12_000
    bins, points = null.bins, drawn(null, catalogs)
    expected = np.array([bins.rates(step) for step in range(len(bins.totals))])
    cell = bins.layout.grid.locate(points.longitude, points.latitude)
    assert (cell == np.flatnonzero(bins.in_region)[points.cell]).all()
    magnitude = np.searchsorted(bins.layout.magnitudes, points.magnitude, "right") - 1
    start, end = bins.layout.spans[points.step].T
    share = (points.time - start) / (end - start)
    assert share.min() >= 0
    assert share.max() < 1

    def check(index, means):
        counts = np.bincount(points.pattern * means.size + index, None, catalogs * means.size)
        counts, means = counts.reshape(catalogs, -1), means.ravel()
        assert not counts[:, means == 0].any()
        errors = np.sqrt(np.maximum(counts.var(axis=0), means) / catalogs)
        z = (counts.mean(axis=0) - means)[means > 0] / errors[means > 0]
        assert np.abs(z).max() < 4.5
        assert len(z) < 30 or z.std() < 1.3

    check(
        points.step * expected.shape[1] + cell * len(bins.layout.magnitudes) + magnitude, expected
    )
    check(points.step * 10 + (10 * share).astype(int), np.repeat(bins.totals / 10, 10))
    assert points.sizes.var() > 3 * points.sizes.mean()


def test_the_variance_of_the_count_against_the_closed_form():
    sizes = drawn(
        null_of(made.bumpy(30), branching_ratio=0.5, productivity_exponent=0), 20_000
    ).sizes
    assert sizes.mean() == pytest.approx(30, rel=0.01)
    assert sizes.var() == pytest.approx(30 / (1 - 0.5) ** 2, rel=0.04)


def test_lags_follow_omoris_law():
    laws = null_of(made.bumpy(), omori_p=1.2, omori_c=0.1).laws.draw(1, np.random.default_rng(0))
    lags = laws.lags(np.zeros(5000, int), 50, np.random.default_rng(0))
    assert kstest(lags, lambda t: (1 - (1 + t / 0.1) ** -0.2) / (1 - 501**-0.2)).pvalue > 0.01


@pytest.mark.parametrize("case", ["holes", "series", "a reference's masks"])
@pytest.mark.parametrize("events", [1, 200])
def test_a_given_count_is_kept(case, events):
    assert set(drawn(null_of(*CASES[case]), 50, events).sizes) == {events}


def test_a_sequence_that_runs_away_is_cut_off():
    rare_giants = made.forecast([[5, 1e-3]], magnitudes=[0, 9])
    null = null_of(rare_giants, branching_ratio=0.99, productivity_exponent=3)
    assert drawn(null, 300_000).sizes.max() == 2000


@pytest.mark.parametrize("ratio", [0.2, 0.45, 0.7])
def test_the_branching_ratio_is_learned_from_the_history(ratio):
    world = worlds.small(worlds.Physics(ratio, 1.6, memory=1826), 330, 3.95)
    model = null_of(world.forecast, world.catalog(np.random.default_rng(0), history=True)).model
    assert model.source == "history"
    assert ratio - 0.1 < model.branching_ratio < ratio + 0.2, "chance links make it err high"


def test_the_tested_events_do_not_set_their_own_null():
    world = worlds.small(worlds.Physics(0.7, 1.6), 330, 3.95)
    model = null_of(world.forecast, world.catalog(np.random.default_rng(0))).model
    assert (model.source, model) == ("generic", null_of(world.forecast).model)
    assert null_of(world.forecast, branching_ratio=0.3).model.source == "given"


def test_simulated_catalogs_are_their_own_null():
    forecast = made.as_catalogs(made.bumpy(5), 40)
    points = drawn(null_of(forecast), 999)
    assert points.sizes.tolist() == np.bincount(forecast.events.catalog, minlength=40).tolist()
    assert set(drawn(null_of(forecast), 30, 17).sizes) == {17}
    with pytest.raises(q.InputError, match="have their own"):
        q.l_test(forecast, made.catalog(), null="clustered", clustering={"branching_ratio": 0.1})
