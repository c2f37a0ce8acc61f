import numpy as np
import pytest
from scipy import stats

import quakescore as q
from quakescore.methods.inputs import Inputs
from tests.support import made, samples
from tests.support.made import catalog, day, forecast

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.formats.ReadWarning")
# Two cells; the second day is missing, and the third masks a cell.
SERIES = q.Series.of(
    [
        forecast([4, 1], window=day(3)),
        forecast([1, 2], window=day(0)),
        forecast([3, 9], window=day(2), covered=[True, False]),
    ]
)
TIMES = ["2020-01-01T23:59", "2020-01-02", "2020-01-03", "2020-01-03", "2020-01-04", "2020-01-04"]
EVENTS = catalog([1.5, 0.5, 0.5, 1.5, 0.5, 0.5], time=TIMES)
RATES, COUNTS = np.array([1, 2, 3, 4, 1]), [0, 1, 1, 2, 0]


def test_each_event_meets_its_own_day_and_a_gap_is_no_zero():
    evaluation = q.evaluate(SERIES, EVENTS, methods=["l_test", "s_test", "over_time"])
    assert evaluation.events.excluded == {"in_gap": 1, "masked": 1}
    assert "2020-01-02 to 2020-01-03" in evaluation.warnings[-1]
    whole, spatial, over_time = evaluation.results.values()
    assert whole.observed == pytest.approx(stats.poisson.logpmf(COUNTS, RATES).sum())
    assert spatial.observed == pytest.approx(stats.poisson.logpmf(COUNTS, RATES * 4 / 11).sum())
    assert (over_time.observed.tolist(), over_time.expected.tolist()) == ([1, 1, 2], [3, 3, 5])
    assert over_time.cumulative_log_likelihood[-1] == pytest.approx(whole.observed)


@pytest.mark.parametrize("name", ["l_test", "cl_test", "binary_cl_test", "brier"])
def test_a_series_is_simulated_like_its_bins_side_by_side(name):
    method, flat = getattr(q, name), catalog([1.5, 2.5, 3.5, 3.5])
    ours, same = method(SERIES, EVENTS, seed=0), method(forecast(RATES), flat, seed=1)
    assert ours.observed == pytest.approx(same.observed)
    assert ours.quantile == pytest.approx(same.quantile, abs=6 * ours.quantile_error)


def test_the_intensity_is_the_days_rate_times_the_tested_days():
    inputs = Inputs(SERIES, EVENTS)
    assert inputs.intensity("degrees").observed.intensity == pytest.approx([6, 9, 12, 12])
    assert inputs.intensity("degrees", time_integrated=True).observed.intensity == pytest.approx(
        [3, 8, 8, 8]
    )
    model = inputs.intensity("degrees").positive()
    points = model.simulate(20_000, np.random.default_rng(0))
    assert not ((points.time >= 1) & (points.time < 2)).any()
    assert np.bincount(points.cell, model.weights(points)) / 20_000 == pytest.approx(
        [1, 1], rel=0.03
    )


def test_against_a_forecast_for_the_whole_year():
    result = q.over_time(SERIES, EVENTS, forecast([366, 366]))
    assert result.gain == pytest.approx([np.log(2) - 1, np.log(3) - 2, 2 * np.log(4) - 3])
    gain = q.t_test(SERIES, EVENTS, forecast([366, 366])).information_gain
    assert result.information_gain[-1] == pytest.approx(gain)
    assert q.t_test(forecast([366, 366]), EVENTS, SERIES).information_gain == pytest.approx(-gain)


def test_archives():
    series = q.read_forecast(samples.OTHER_FORECASTS["series"])
    assert (series.windows, series.member(1).rates.tolist()) == ((day(0), day(2)), samples.RATES)
    tables = {f"2020/1/etas_1_{i}_2020": samples.TABLE for i in (10, 9)}
    assert q.read_forecast(samples.hdf5(**tables)).windows == (day(8), day(9))
    assert q.extrapolate(series, 4.85).expected_count == pytest.approx(
        series.expected_count * 10**0.1
    )
    for files, cause in [
        ({"a_2020-01-01_2020-01-03": samples.ASCII, "a_2020-01-02": samples.ASCII}, "overlap"),
        ({"a_2020-01-01": samples.ASCII, "b": samples.ASCII}, "'b': neither the file nor its name"),
        ({"a_2020-01-01": samples.ASCII, "a_2020-01-02": "oops"}, "'a_2020-01-02': line 1"),
        (
            {"a_2020-01-01": samples.ASCII, "a_2020-01-02": samples.ASCII.replace("30", "40")},
            "depth",
        ),
    ]:
        with pytest.raises(q.InputError, match=cause):
            q.read_forecast(made.archive(files))


def test_simulated_catalogs_are_counted_selected_and_never_scaled():
    given = {"region": b"0.5 0.5\n1.5 0.5\n", "min_magnitude": 5} | made.PERIOD
    simulated = q.read_forecast(samples.OTHER_FORECASTS["catalogs"], **given)
    assert (simulated.count, simulated.expected_count) == (4, 0.5)
    assert (
        q.read_forecast(samples.OTHER_FORECASTS["catalogs"], **given, catalog_count=10).count == 10
    )
    assert q.n_test(simulated, catalog(), end="2020-01-02").expected == 0.25
    assert q.n_test(simulated, catalog(), min_magnitude=6).expected == 0.25
    assert q.n_test(simulated, catalog(), max_depth=5).expected == 0
    unreached = catalog([0.5, 1.5], time=["2020-01-01T05", "2020-01-01T06"])
    assert q.pl_test(simulated, unreached, end="2020-01-02").events_left_out == 1
    for name in ("l_test", "cl_test", "scores", "r_test", "t_test", "deviance_residuals"):
        other = forecast(np.ones((2, 41)), magnitudes=simulated.magnitudes)
        assert (
            getattr(q, name)(simulated, unreached, other, end="2020-01-02").verdict
            == "undetermined"
        )


def test_a_series_of_catalogs_draws_one_for_each_window():
    def one_of_two(window):
        event = {
            "time": [window.start.date()],
            "longitude": [0.5],
            "latitude": [0.5],
            "magnitude": [5],
        }
        return q.SimulatedCatalogs.from_events(
            SERIES.grid, [5], window, catalog=[0], count=2, **event
        )

    result = q.n_test(
        q.Series.of([one_of_two(day(i)) for i in range(4)]),
        catalog([0.5], time="2020-01-01"),
        seed=0,
    )
    assert (result.delta, result.delta2) == pytest.approx((1 / 16, 5 / 16), abs=0.015)


def test_a_rejection_of_the_mean_rate_says_what_it_assumes():
    simulated = made.as_catalogs(made.bumpy(20))
    many = made.drawn_from(made.bumpy(90), np.random.default_rng(0))
    assert (
        "as a Poisson forecast"
        in q.weighted_l(simulated, many, simulations=99, seed=0).warnings[-1]
    )
    assert q.n_test(simulated, many).warnings == []


def test_masking_a_cell_on_some_days_is_no_skill_and_no_residual():
    masks = (None, [True, False, False, False])
    even = q.Series.of([forecast([500] * 4, window=day(i), covered=m) for i, m in enumerate(masks)])
    events = made.drawn_from(even, np.random.default_rng(0))
    once = {"simulations": 1, "seed": 0}
    assert q.molchan(even, events).area_skill == pytest.approx(0.5)
    assert q.roc(even, events).verdict == "undetermined"
    assert q.reliability(even, events).block_cells.sum() == 5
    assert abs(q.cumulative_residuals(even, events, **once).curves[0].value).max() < 0.06
    # The cell that is open on both days has twice the events of the others, and keeps half.
    in_first = (events.longitude < 1).sum()
    kept = q.thinning(even, events, realisations=1, **once).expected_kept
    assert kept == pytest.approx(len(events) - in_first / 2)


def test_the_dimension_in_time_is_one_whatever_the_gaps():
    series = q.Series.of([made.bumpy(40, window=day(i)) for i in range(0, 100, 4)])
    result = q.correlation_dimension(
        series, made.drawn_from(series, np.random.default_rng(0)), simulations=1
    )
    assert result.time.weighted == pytest.approx(1, abs=0.03)


def test_calibration_does_not_pass_an_impossible_event():
    series = q.Series.of([forecast([2, 0], window=day(i)) for i in range(3)])
    result = q.calibration_test(
        series, catalog([1.5], time="2020-01-02", id=["culprit"]), test="l_test"
    )
    assert (result.verdict, result.zero_rate_events[0].id) == ("rejected", "culprit")


def test_calibration_keeps_to_the_shared_bins():
    both, first = (
        q.Series.of([forecast([2, 50], window=day(i), covered=covered) for i in range(4)])
        for covered in ([True, True], [True, False])
    )
    shared = q.calibration_test(both, EVENTS, first, shared_bins=True, randomise=False)
    assert shared.quantiles == pytest.approx(stats.poisson.cdf([0, 1, 1, 2], 2))
