import csv
import json

import numpy as np
import pytest

import quakescore as q
from quakescore import figures
from quakescore.models.gutenberg_richter import GutenbergRichter
from tests.support import made, needs

ANSS = "anss-california-1932-2018.csv"


def expected(name):
    every = json.loads(needs.data("completeness/expected.json").read_text())
    return next(values for key, values in every.items() if key.startswith(name))


@pytest.mark.parametrize("windows", ["gardner_knopoff", "gruenthal", "uhrhammer"])
def test_mainshocks_are_those_of_seismostats(windows):
    with needs.data("completeness/anss-california-mainshock-flags.csv").open() as file:
        theirs = {row["id"] for row in csv.DictReader(file) if row[windows] == "1"}
    assert set(q.mainshocks(q.read_catalog(needs.data(ANSS)), windows).id.tolist()) == theirs


def test_mainshocks_by_links_and_of_nothing():
    events = made.clustered(made.bumpy(300), np.random.default_rng(0), 6)
    kept = q.mainshocks(events, "nearest_neighbour")
    assert len(kept) == len(q.find_sequences(events)) < len(events) / 2
    assert (kept.magnitude.max(), kept.sha256 == events.sha256) == (events.magnitude.max(), False)
    assert [len(q.mainshocks(made.catalog(), w)) for w in ("gruenthal", "nearest_neighbour")] == [
        0,
        0,
    ]
    with pytest.raises(q.InputError, match="unknown windows"):
        q.mainshocks(events, "reasenberg")


@pytest.mark.filterwarnings("ignore::quakescore.ReadWarning")
@pytest.mark.parametrize("name", ["agencies/seismostats-sed.csv.gz", ANSS])
def test_completeness_is_that_of_seismostats(name):
    every = q.read_catalog(needs.data(name))  # the peer was given the blasts too
    untyped = q.Catalog(every.time, every.longitude, every.latitude, every.magnitude)
    want, got = expected(name), q.completeness(untyped)
    assert q.completeness(every).events == every.is_earthquake.sum()
    keys = ("events", "mc_maxc_plus_0.2", "mc_ks_p_0.1", "mc_b_stability_range_0.5")
    assert (got.events, got.maximum_curvature, got.ks, got.stability) == tuple(map(want.get, keys))
    for ours, theirs in (("b_value", want["b_classic"]), ("b_positive", want["b_positive"])):
        found = getattr(got, ours), getattr(got, f"{ours}_error")
        assert found == pytest.approx((theirs["b"], theirs["std"]), abs=1e-9)
    assert len(figures.draw(got).axes) == 2


def catalog(size, rng, missed_under=None):
    magnitude = 2 + rng.exponential(1 / np.log(10), size)
    if missed_under:
        magnitude = magnitude[magnitude > rng.normal(missed_under, 0.15, size)]
    time = np.datetime64("2020-01-01") + rng.integers(366 * 86_400, size=len(magnitude)).astype(
        "m8[s]"
    )
    return made.catalog(0.5, magnitude=magnitude, time=time)


def test_an_evaluation_warns_only_below_completeness():
    rng, forecast = np.random.default_rng(0), made.forecast([[9, 3, 1]], magnitudes=[2, 2.5, 3])

    def warns(events, lowest):
        return "looks complete only" in " ".join(
            q.raw_residuals(forecast, events, min_magnitude=lowest).warnings
        )

    assert not any(warns(catalog(size, rng), 2) for size in (120, 500, 5000) for _ in range(30))
    assert all(warns(catalog(5000, rng, 2.4), 2) for _ in range(10))
    assert not warns(catalog(20_000, rng, 2.4), 3)


@pytest.mark.parametrize("simulated", [False, True])
def test_what_a_large_earthquake_hides_is_left_out_of_both(simulated):
    forecast = made.forecast([[3000, 500]], magnitudes=[2.5, 4], window=made.day(0, 20))
    # After M 7, magnitude 2.5 is hidden for a day, and 4 for a hundredth of one.
    times = np.datetime64("2020-01-05") + np.array([-1, 0, 5, 600, 600, 1439, 1441], "m8[m]")
    events = made.catalog(0.5, magnitude=[3, 7, 4.5, 3, 4.5, 3.9, 3], time=times)
    model = made.as_catalogs(forecast, 300) if simulated else forecast
    found = q.evaluate(model, events, methods=["n_test"], skip_incomplete=True)
    assert found.events.model_dump() == {"used": 4, "excluded": {"incomplete": 3}}
    lost = model.expected_count - found.results["n_test"].expected
    assert lost == pytest.approx(3000 / 20 + 500 / 2000, rel=0.02 if simulated else 1e-9)
    if simulated:
        assert found.results["n_test"].simulated.values.mean() == pytest.approx(
            model.expected_count - lost
        )


@pytest.mark.parametrize(
    ("step", "lowest"), [(0.01, 3), (0.01, 2.97), (0.2, 3), (0.2, 3.1), (0.25, 3), (0.05, 3)]
)
def test_the_b_value_is_right_however_magnitudes_are_rounded_and_cut(step, lowest):
    rng = np.random.default_rng(1)
    sizes = lowest + step * np.floor(rng.exponential(1 / np.log(10), 20_000) / step)
    times = np.datetime64("2020-01-01") + np.arange(len(sizes)).astype("m8[m]")
    events = made.catalog(0.5, magnitude=sizes.round(2), time=times)
    for asked in (None, lowest):
        found = q.completeness(events, min_magnitude=asked)
        assert (found.b_value, found.b_positive) == pytest.approx((1, 1), abs=0.04)
        assert lowest - 0.05 <= found.min_magnitude <= lowest + 0.25
    for threshold in (lowest, lowest - 0.05):
        law = GutenbergRichter.fitted(events.magnitude, threshold, 9)
        assert law.beta / np.log(10) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("null", ["poisson", "clustered"])
def test_a_right_forecast_holds_in_time_when_a_gap_is_left_out(null):
    """After M 7.3, magnitude 2.5 is hidden for 2.5 days of the 10."""
    magnitudes = np.arange(25, 50) / 10
    rates = np.outer([1, 2, 3], 20 * 10 ** (2.5 - magnitudes))
    forecast = made.forecast(rates, magnitudes=magnitudes, window=made.day(0, 10))
    methods = [
        {"method": name, "null": null, "simulations": 99} | more
        for name, more in (
            ("autocorrelation", {}),
            ("periodogram", {}),
            ("rescaling", {"axis": "time"}),
        )
    ]
    rejected = 0
    for seed in range(4):
        drawn = made.drawn_from(forecast, np.random.default_rng(seed))
        large = {
            "time": np.datetime64("2020-01-04"),
            "longitude": 0.5,
            "latitude": 0.5,
            "magnitude": 7.3,
        }
        events = q.Catalog(**{k: np.append(getattr(drawn, k), v) for k, v in large.items()})
        found = q.evaluate(forecast, events, methods=methods, skip_incomplete=True, seed=seed)
        rejected += sum(each.verdict == "rejected" for each in found.results.values())
    assert rejected <= 2  # of 12
