import json

import numpy as np
import pytest

import quakescore as q
from quakescore.count_models.regimes import REGIMES
from quakescore.data import regions
from tests.support import etas, made, needs

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.DerivationWarning")
SHOWN = ["low", "median", "high", "probability"]
ORIGIN = "2025-07-16T20:37"
ALONE = q.Catalog([ORIGIN], [-160.5], [54.5], [7.3], id=["us7000qd1y"])
CIRCLE = {"longitude": 11.5, "latitude": 41.2, "radius_km": 40}


def test_the_usgs_forecast_of_sand_point():
    known = json.loads(needs.data("aftershocks/sand-point.json").read_text())
    forecast = q.aftershock_forecast(
        ALONE, "us7000qd1y", start=np.datetime64(known["timeStart"], "ms"), regime=known["regime"],
        model="reasenberg_jones", update=False,
    )  # fmt: skip
    ours, theirs = forecast.to_frame()[SHOWN].to_numpy()[:18], np.array(known["rows"])[:, 2:]
    assert (abs(ours - theirs) <= np.maximum(0.02 * theirs, [1, 1, 1, 0])).all()
    assert forecast.rows[0].region["radius_km"] == known["regionRadius"]
    assert "no official advisory" in forecast.notes[0]


def test_the_regimes_are_the_usgs_s():
    stated = json.loads(needs.data("aftershocks/GenericRJ_ParametersFetch.json").read_text())
    names = ("aValue_mean", "aValue_sigma0", "aValue_sigma1", "pValue", "cValue")
    theirs = {each["regime"]: [each["params"][k] for k in names] for each in stated["regimes"]}
    assert {name: list(vars(each).values()) for name, each in REGIMES.items()} == theirs


def test_the_41_sequences_of_california():
    catalog = q.read_catalog(needs.data("anss-california-1932-2018.csv"))
    origins = q.mainshocks(catalog).filter(min_magnitude=6).time

    def weeks(**options):
        asked = {"days": 7, "magnitudes": 3.95, "regime": "ANSR-SHALCON"} | options
        day = np.timedelta64(1, "D")
        return q.CountForecast.of(
            q.aftershock_forecast(catalog, t, start=t + day, **asked) for t in origins
        )

    default, generic = weeks(), weeks(model="reasenberg_jones", update=False)
    ours, theirs = (q.count_test(each, catalog) for each in (default, generic))
    assert (len(ours.rows.observed), theirs.rows.log_score.mean()) == (
        41,
        pytest.approx(2.59, abs=0.01),
    )
    assert (ours.verdict, ours.coverage >= 0.92) == ("consistent", True)
    assert q.t_test(default, catalog, generic).verdict == "better"


@pytest.mark.parametrize("model", ["etas", "reasenberg_jones"])
def test_it_learns_from_the_past_alone(model):
    rng = np.random.default_rng(0)

    def week(size, until=400):
        days = np.r_[0, np.geomspace(0.05, 2, size), np.linspace(2.1, until, 50 * (until > 2))]
        magnitudes = np.r_[
            6.5,
            3 + np.random.default_rng(1).exponential(0.43, size),
            3 + rng.random(len(days) - size - 1),
        ]
        time = np.datetime64("2020-01-01T01") + (days * 86_400e6).astype("m8[us]")
        catalog = q.Catalog(time, 0 * days, 0 * days, magnitudes)
        asked = {"start": "2020-01-03T02", "days": 7, "magnitudes": 3, "completeness": 3}
        return q.aftershock_forecast(catalog, "2020-01-01", model=model, **asked)

    assert week(30).sha256 == week(30, until=2).sha256
    quiet, busy = (week(size).to_frame()["median"][0] for size in (3, 300))
    assert quiet < 10
    assert 90 < busy < 160  # Omori's law with p = 1 gives 121


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"mainshock": "2025-07-16T20:40"}, "no earthquake has the id"),
        ({"start": "2025-07-01"}, "before the mainshock"),
        ({"regime": "ALPS"}, "there are ANSR"),
        ({"region": CIRCLE}, "outside the region"),
    ],
)
def test_refusals(options, said):
    with pytest.raises(q.InputError, match=said):
        q.aftershock_forecast(ALONE, **{"mainshock": ORIGIN} | options)


def test_a_grid_is_shared_by_area_and_by_time():
    rates = np.outer(made.BOX.areas(), [9, 3, 1]) / 100
    flat = made.forecast(rates, made.BOX, [5, 5.5, 6])
    with pytest.warns(q.DerivationWarning, match="no magnitude bin that starts at 7"):
        table = q.counts(flat, region=CIRCLE, days=30, magnitudes=[5.5, 7])
    mean = regions.area_of(CIRCLE) * 0.04 * 30 / flat.window.days
    assert [row.distribution.mean for row in table.rows] == [pytest.approx(mean, 0.005)]
    events = q.Catalog(
        ["2020-01-02"] * 2, [11.5, 12.9], [41.2] * 2, [5.5] * 2, complete_until="2021-01-01"
    )
    found = q.count_test(table, events)
    assert (found.rows.observed.tolist(), found.assumes_independence) == ([1], True)
    with pytest.warns(q.DerivationWarning, match="covers only"):
        q.counts(flat, region=CIRCLE | {"radius_km": 300}, days=1, magnitudes=5)
    with pytest.raises(q.InputError, match="region is outside"):
        q.counts(flat, region=CIRCLE | {"latitude": 0}, days=1, magnitudes=5)


def test_a_sum_over_later_windows_of_a_series_is_no_forecast():
    rows = q.counts(made.daily(range(7)), days=[1, 7], magnitudes=5).rows
    assert [row.is_late for row in rows] == [False, True]


def test_a_fit_and_its_simulated_catalogs_agree_and_a_cap_is_no_silent_zero():
    fit, catalog = q.fit_etas(etas.catalog(), end="2009-01-01"), etas.catalog()
    period, cap = {"start": "2009-01-01", "end": "2009-01-31"}, fit.magnitude_law.highest
    simulated = q.forecast_from(fit, catalog, kind="catalogs", simulations=2000, seed=1, **period)
    asked = {"region": CIRCLE, "magnitudes": [simulated.magnitudes[0], cap + 0.1]} | period
    with pytest.warns(q.DerivationWarning, match="capped at .* max_magnitude"):
        table = q.counts(fit, catalog, **asked)
    (ours,), (theirs,) = table.rows, q.counts(simulated, **asked).rows
    assert ours.distribution.probability == pytest.approx(theirs.distribution.probability, abs=0.04)
    assert ours.distribution.quantile(0.9) == pytest.approx(
        theirs.distribution.quantile(0.9), abs=1
    )
    assert q.t_test(simulated, catalog, table).bins == 1


@pytest.mark.parametrize("update", [True, False])
def test_an_aftershock_that_is_named_as_the_mainshock_is_noticed(update):
    # The second is 40 km from the first: outside its own circle, and inside the first one's.
    pair = q.Catalog(["2020-01-01T22:00", "2020-01-02T05:00"], [10, 10], [40, 40.36], [7.2, 5.2])
    notes = {
        day: " ".join(q.aftershock_forecast(pair, day, start="2020-01-03", update=update).notes)
        for day in ("2020-01-01", "2020-01-02")
    }
    assert "Name the M7.2 of 2020-01-01T22:00" in notes["2020-01-02"]
    assert "not the largest" not in notes["2020-01-01"]


def test_a_region_of_another_size_is_noticed_in_each_spelling():
    usual = q.aftershock_forecast(ALONE, ORIGIN, days=1)
    assert not any("not scaled" in note for note in usual.notes)
    same = q.aftershock_forecast(ALONE, ORIGIN, days=1, region=usual.region)
    assert same.sha256 == usual.sha256
    for region in ((-160.5, 54.5, 2), "-160.5, 54.5, 2"):
        small = q.aftershock_forecast(ALONE, ORIGIN, days=1, region=region)
        assert small.region == {"longitude": -160.5, "latitude": 54.5, "radius_km": 2}
        assert any("not scaled" in note for note in small.notes)
