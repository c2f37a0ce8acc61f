import numpy as np
import pytest

import quakescore as q
from tests.support import etas, made

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.models.FitWarning")
DAYS = {"start": "2010-01-01", "end": "2010-01-04", "step_days": 1, "seed": 0, "cell_size": 0.5}


def with_shock(time):
    return q.Catalog(["2000-01-01", time], [11.2, 11.2], [41.2, 41.2], [3, 6.5])


def totals(series):
    return np.array([series.member(i).expected_count for i in range(len(series.windows))])


@pytest.mark.parametrize("kind", ["gridded", "catalogs"])
@pytest.mark.parametrize("time", ["2010-01-02T00:00", "2010-01-02T23:00"])
def test_a_window_never_sees_its_own_events(kind, time):
    quiet, shaken = (
        q.forecast_from(etas.model(), with_shock(when), kind=kind, **DAYS)
        for when in ("2011-01-01", time)
    )
    for day in (0, 1):
        assert np.array_equal(quiet.member(day).rates, shaken.member(day).rates)
    assert totals(shaken)[2] > 2 * totals(quiet)[2]


@pytest.mark.parametrize("classes", [None, (3.3,)])
def test_the_mean_against_plain_cascades(classes):
    fit = etas.fit(background="uniform", magnitude_classes=classes, max_magnitude=7)
    month = {
        "start": "2010-01-01",
        "end": "2010-01-21",
        "cell_size": 0.5,
        "seed": 0,
        "simulations": 150_000,
    }
    history = with_shock("2009-12-31T23:00")
    mean = q.forecast_from(fit, history, **month)
    plain = q.forecast_from(fit, history, kind="catalogs", **month)
    assert mean.rates.min() > 0
    assert mean.rates.sum(axis=1) == pytest.approx(plain.rates.sum(axis=1), rel=0.08)
    assert mean.rates.sum(axis=0)[:10] == pytest.approx(plain.rates.sum(axis=0)[:10], rel=0.04)


def test_the_long_run_count_against_the_branching_ratio():
    truth = etas.model("gaussian")
    quick = truth.model_copy(
        update={"parameters": truth.parameters | {"p": 3, "K": 0.4, "D": 1e-8}}
    )
    ratio = 0.2 * 2.3 / 1.1 * (1 - np.exp(-1.1 * 4)) / (1 - np.exp(-2.3 * 4))
    forecast = q.forecast_from(quick, seed=0, **etas.PERIOD)
    assert forecast.expected_count == pytest.approx(300 / (1 - ratio), rel=0.01)


def test_another_forecast_lends_its_bins_and_what_limits_it_is_said():
    like = made.bumpy(grid=q.Grid.regular(9, 40, 12, 42, 0.25), depth=(0, 30))
    with pytest.warns(q.models.FitWarning) as caught:
        forecast = q.forecast_from(etas.fit(), grid_of=like, start="2009-01-01", end="2011-01-01")
    said = " ".join(str(each.message) for each in caught)
    assert all(words in said for words in ("no true forecast", "32 cells", "no max_depth"))
    assert (forecast.grid, forecast.depth) == (made.BOX, (0, 30))
    kernel = q.fit_kernel(etas.catalog(), **etas.BOX, **etas.PERIOD)
    smooth = q.forecast_from(kernel, start="2010-01-01", end="2011-01-01")
    assert smooth.expected_count == pytest.approx(len(etas.catalog()) * 365 / 3653)


def test_an_explosion_is_a_clear_error():
    truth = etas.model()
    wild = truth.model_copy(update={"parameters": truth.parameters | {"K": 3}})
    with pytest.raises(q.InputError, match="cascades explode"):
        q.simulate(wild, seed=0)


def test_a_cascade_that_would_explode_is_refused_before_it_is_simulated(monkeypatch):
    fit = q.fit_etas(etas.catalog(), fixed={"p": 0.7})
    monkeypatch.setattr("quakescore.models.cascades.Cascades", None)
    with pytest.raises(q.InputError, match="explode"):
        q.simulate(fit, end="9999-01-01", seed=1)
