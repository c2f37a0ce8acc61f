import numpy as np
import pytest

import quakescore as q
from tests.support import etas

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.models.FitWarning")


@pytest.fixture(scope="module", params=[None, (3.3,)])
def series(request):
    fit = etas.fit(background="uniform", magnitude_classes=request.param, max_magnitude=7)
    days = {"start": "2009-01-01", "end": "2009-12-27", "step_days": 6}
    return q.forecast_from(fit, etas.catalog(), seed=0, cell_size=0.25, **days)


@pytest.mark.parametrize("limits", [{}, {"min_magnitude": 3.4, "start": "2009-02-03"}])
def test_factors_give_the_numbers_of_their_product(series, limits):
    dense = q.Series.of(
        [q.Forecast(m.grid, m.magnitudes, np.array(m.rates), m.window) for m in series.members()]
    )
    assert series.member(0).factors
    for method in (q.n_test, q.s_test, q.m_test, q.cl_test):
        ours, plain = (
            method(each, etas.catalog(), seed=1, null="poisson", **limits)
            for each in (series, dense)
        )
        assert ours.observed == pytest.approx(plain.observed, 1e-10)
        tail = "delta1" if method is q.n_test else "quantile"
        assert getattr(ours, tail) == pytest.approx(getattr(plain, tail), abs=0.03)
    assert q.t_test(series, etas.catalog(), dense, **limits).information_gain == pytest.approx(
        0, abs=1e-10
    )


def test_they_are_saved_as_factors(series, tmp_path):
    series.save(tmp_path / "series.h5")
    read = q.read_forecast(tmp_path / "series.h5")
    assert read.member(7).factors
    assert np.array_equal(read.member(7).rates, series.member(7).rates)
    assert (tmp_path / "series.h5").stat().st_size < 60 * series.member(0).rates.nbytes / 4
