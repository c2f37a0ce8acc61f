import json
from functools import cache

import numpy as np
import polars as pl
import pytest
from scipy.optimize import isotonic_regression
from scipy.stats import poisson

import quakescore as q
from quakescore.report.conclusions import conclusions
from quakescore.statistics import proper_scores
from quakescore.statistics.diebold_mariano import DieboldMariano
from tests.support import made, needs

DAYS = 20
GRID = q.Grid.regular(0, 0, 1, 1, 1)
WEEKS = [
    q.Series.of(
        [made.bumpy(9, seed + i, window=made.day(i, 7)) for i in range(DAYS)], overlapping=True
    )
    for seed in (0, 50)
]
EVENTS = made.drawn_from(made.bumpy(40, window=made.day(0, DAYS + 6)), np.random.default_rng(0))


def counts(window, events=EVENTS):
    own = events.take(window.holds(events.time))
    return np.bincount(made.BOX.locate(own.longitude, own.latitude), minlength=len(made.BOX))


def by_hand(series):
    """Windows by cells, expected and observed."""
    members = [series.member(i) for i in range(len(series.windows))]
    return np.array([m.rates.sum(axis=1) for m in members]), np.array(
        [counts(m.window) for m in members]
    )


@cache
def next_day():
    table = pl.read_csv(needs.data("next-day-scores/california-next-day-2007-2018.csv"))
    return table, json.loads(needs.data("next-day-scores/expected.json").read_text())


@pytest.mark.parametrize(("name", "days"), [("daily", 1), ("weekly_overlapping", 7)])
def test_the_next_day_forecasts_of_california(name, days):
    table, known = next_day()[0], next_day()[1][name]
    etas, hkj = (
        q.Series.of(
            [
                made.forecast([rate], GRID, window=made.day(i, days))
                for i, rate in enumerate(np.convolve(table[column], np.ones(days), "valid"))
            ],
            overlapping=True,
        )
        for column in ("ETAS_expected", "HKJ_expected")
    )
    day = np.arange(len(table)).repeat(table["observed"])
    events = made.catalog([0.5] * len(day), time=np.datetime64("2020-01-01T12") + day * 24)
    methods = [{"method": "score_test", "key": f"lag{lag}", "lag": lag} for lag in (0, 6)]
    methods += [{"method": "score_test", "score": "quadratic"}, "murphy"]
    methods += [
        {"method": "reliability", "key": k, "score": k, "simulations": 19}
        for k in ("poisson", "quadratic")
    ]
    found = q.evaluate(etas, events, hkj, methods=methods).results
    for lag in (0, 6):
        own = found[f"lag{lag}"]
        assert (own.windows, own.z) == (
            known["windows"],
            pytest.approx(known[f"dm_poisson_lag{lag}_z"]),
        )
        assert own.one_sided_p_value == pytest.approx(known[f"dm_poisson_lag{lag}_one_sided_p"])
        assert own.verdict == "undetermined", "at one spot, all of the earthquakes are one sequence"
        assert any("overstates" in each for each in own.warnings) == (lag < days - 1)
    for own, score in ((found["lag0"], "poisson"), (found["score_test"], "quadratic")):
        assert (own.score, own.reference_score) == pytest.approx(
            (known[f"{score}_ETAS"], known[f"{score}_HKJ"])
        )
        parts = found[score]
        assert [
            parts.score,
            parts.miscalibration,
            parts.discrimination,
            parts.uncertainty,
        ] == pytest.approx(list(known["decomposition_ETAS"][score].values()))
    assert found["score_test"].lag == days - 1 + 15
    for theta in (0.1, 0.2, 0.5, 1, 2, 5):
        i = found["murphy"].thresholds.tolist().index(theta)
        assert [found["murphy"].score[i], found["murphy"].reference_score[i]] == pytest.approx(
            [known[f"elementary_{model}_theta_{theta}"] for model in ("ETAS", "HKJ")]
        )


def test_the_statistic_of_their_likelihoods_in_space_and_magnitude():
    table, known = next_day()
    differences = (table["ETAS_loglik"] - table["HKJ_loglik"]).to_numpy()
    for lag in (0, 6):
        assert DieboldMariano.of(
            differences, lag, table["observed"].to_numpy(), 0, 0
        ).z == pytest.approx(known["daily_space_magnitude"][f"dm_lag{lag}_z"])


def test_the_ranked_probability_score_is_its_definition():
    rng, k = np.random.default_rng(0), np.arange(400)[:, None]
    x, y = np.array([0, 0, 1e-6, 0.3, 0.3, 4, 4, 150]), np.array([0, 2, 0, 0, 1, 0, 9, 140])
    plain = ((poisson.cdf(k, x) - (y <= k)) ** 2).sum(axis=0)
    assert proper_scores.of_mean("ranked_probability", x, y) == pytest.approx(
        plain, rel=1e-6, abs=1e-18
    )
    table = rng.poisson(x * rng.gamma(0.5, 2, (30, 1)).clip(max=2))
    catalog, cell = np.divmod(np.arange(table.size).repeat(table.ravel()), len(x))
    plain = (((table <= k[:, None]).mean(axis=1) - (y <= k)) ** 2).sum(axis=0)
    assert proper_scores.of_catalogs(cell, catalog, 30, y) == pytest.approx(plain)


def test_scores_use_every_window_that_overlaps():
    (x, y), (other, _) = map(by_hand, WEEKS)
    found = q.score_test(WEEKS[0], EVENTS, WEEKS[1])
    assert found.scores == pytest.approx((x - y * np.log(x)).sum(axis=1))
    assert found.reference_scores == pytest.approx((other - y * np.log(other)).sum(axis=1))
    assert (found.lag, found.events, found.warnings) == (6 + 2, len(EVENTS), [])
    each = [q.scores(WEEKS[0].member(i), EVENTS).log_likelihood for i in range(DAYS)]
    assert q.scores(WEEKS[0], EVENTS).log_likelihood == pytest.approx(sum(each))
    between = (np.minimum(x, y) < 0.2) & (np.maximum(x, y) > 0.2)
    assert q.murphy(WEEKS[0], EVENTS, thresholds=[0.2]).score == pytest.approx(
        np.abs(y - 0.2)[between].sum() / DAYS
    )
    order = np.argsort(x.ravel())
    fitted = isotonic_regression(y.ravel()[order]).x
    lost = ((x - y) ** 2).sum() - ((fitted - y.ravel()[order]) ** 2).sum()
    assert q.reliability(WEEKS[0], EVENTS, score="quadratic").miscalibration == pytest.approx(
        lost / DAYS
    )


@pytest.mark.parametrize("name", ["n_test", "l_test", "t_test", "over_time", "pearson_residuals"])
def test_other_methods_use_a_disjoint_set_and_say_so(name):
    apart = [q.Series.of([each.member(i) for i in (0, 7, 14)]) for each in WEEKS]
    found, plain = (
        getattr(q, name)(ours, EVENTS, theirs, seed=0) for ours, theirs in (WEEKS, apart)
    )
    assert found.summary == plain.summary
    assert found.warnings == [
        "The windows overlap, and this needs disjoint time: it uses 3 of the 20, which do not "
        "overlap, from 2020-01-01 to 2020-01-22."
    ]


def test_windows_that_overlap_are_never_cut():
    steady = made.bumpy(40, window=made.day(0, DAYS + 6))
    found = q.score_test(WEEKS[0], EVENTS, steady, start="2020-01-03", end="2020-01-20")
    x = steady.rates.sum(axis=1) * 7 / (DAYS + 6)
    assert found.reference_scores == pytest.approx(
        [(x - counts(made.day(i, 7)) * np.log(x)).sum() for i in range(2, 13)]
    )
    weeks = [vars(steady.window) | {"step_days": 1, "window_days": 7}]
    assert q.score_test(steady, EVENTS, steady, windows=weeks, overlapping=True).windows == DAYS
    with pytest.raises(q.InputError, match="set overlapping"):
        q.score_test(steady, EVENTS, steady, windows=weeks)
    with pytest.raises(q.InputError, match="tested whole"):
        q.score_test(WEEKS[0], EVENTS, made.daily(range(30)))
    with pytest.raises(q.InputError, match="set overlapping"):
        q.Series.of(map(WEEKS[0].member, range(2)))
    with pytest.raises(q.InputError, match="one holds the other"):
        q.Series.of([steady, WEEKS[0].member(1)], overlapping=True)


@pytest.mark.parametrize("null", ["poisson", "clustered"])
def test_the_reliability_band_holds_a_right_forecast_and_not_a_wrong_one(null):
    right = made.bumpy(3000)
    events = made.drawn_from(right, np.random.default_rng(0))
    sharp = made.forecast(right.rates * right.rates[:, :1] / 70, right.grid, right.magnitudes)
    for forecast, low, high in ((right, 0.7, 1), (sharp, 0, 0.6)):
        own = q.reliability(forecast, events, null=null, simulations=99, seed=0)
        assert (
            low
            <= ((own.lower <= own.observed_mean) & (own.observed_mean <= own.upper)).mean()
            <= high
        )


@pytest.mark.filterwarnings("ignore::quakescore.ReadWarning")
def test_simulated_catalogs_of_new_zealand_are_ranked():
    folder = needs.data("new-zealand-2016")
    archive = made.archive({each.name: each.read_bytes() for each in folder.glob("etas_*")})
    week = q.read_forecast(archive, region=folder / "region-cell-centres.txt", min_magnitude=3.6)

    def moved(own):
        events = own.events
        far = type(events)(**vars(events) | {"cell": (events.cell + 900) % len(own.grid)})
        return q.SimulatedCatalogs(own.grid, own.magnitudes, far, own.count, own.window)

    other = q.Series.of([moved(week.member(i)) for i in range(7)], "moved")
    events = q.read_catalog(folder / "catalog.json")
    evaluation = q.evaluate(week, events, other, methods=["t_test", "score_test"])
    gain, score = evaluation.results.values()
    assert (gain.information_gain, score.options["score"]) == (None, "ranked_probability")
    assert score.score < score.reference_score < np.inf
    assert conclusions(evaluation.to_json()["results"])[0].reasons[0]["key"] == "score_test"
    assert "ranked_probability can" in q.score_test(week, events, other, score="poisson").summary
    board = q.compare([other, week], events).leaderboard
    assert [(i.name, i.score) for i in board.items] == [
        (week.name, pytest.approx(score.score)),
        ("moved", pytest.approx(score.reference_score)),
    ]
