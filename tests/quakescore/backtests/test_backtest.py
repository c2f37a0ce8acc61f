import json
import warnings

import numpy as np
import pytest

import quakescore as q
from quakescore.backtests.run import BacktestWarning
from tests.support import etas, made, needs
from tests.support.made import as_file
from tests.support.servers import cli

GRID = q.Grid.regular(10.25, 40.25, 12.75, 42.25, 0.25)
RUN = {
    "region": GRID,
    "min_magnitude": 3.2,
    "start": "2007-01-01",
    "end": "2009-12-26",
    "step_days": 10,
    "seed": 1,
}


def flat(past, window, grid):
    return np.full(len(grid), 0.06 * window.days / len(grid))


def near(events, grid):
    cells = grid.locate(events.longitude, events.latitude)
    return np.bincount(cells[cells >= 0], minlength=len(grid))


def recent(past, window, grid):
    last = past.take(window.days_to(past.time) > -10)
    return 0.7 * flat(past, window, grid) + 0.2 * near(last, grid)


def cheat(past, window, grid):
    every = etas.catalog()
    return flat(past, window, grid) / 9 + near(every.take(window.holds(every.time)), grid)


@pytest.fixture(scope="module")
def run():
    models = {"flat": flat, "recent": recent, "etas": "etas", "ensemble": "ensemble"}
    return q.backtest(models, etas.catalog(), **RUN)


def gains(ranking):
    return {item.name: item.information_gain for item in ranking.leaderboard.items}


def test_the_ranks_are_those_of_compare_and_no_honest_model_is_accused(run):
    again = q.compare(dict(run.forecasts), etas.catalog(), run.forecasts["smoothed"])
    assert gains(again) == gains(run.ranking) | {"smoothed": 0}
    assert gains(run)["etas"] > gains(run)["flat"] + 0.03
    assert gains(run)["ensemble"] > max(gains(run).values()) - 0.05
    assert (run.warnings, sum(run.weights.values())) == ([], pytest.approx(1))


def test_the_table_the_figure_and_the_report(run, tmp_path):
    table = run.to_frame("polars")
    assert {"information_gain", "n_test", "s_test"} <= set(table.columns)
    assert set(table["name"]) == {"flat", "recent", "etas", "ensemble"}
    assert len(run.plot().axes) >= 2
    run.report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count("<img") >= 9


def test_a_catalog_that_ends_long_before_a_forecast_gets_a_warning():
    own = etas.catalog()
    events = q.Catalog(own.time, own.longitude, own.latitude, own.magnitude)
    later = RUN | {"start": "2020-01-01", "end": "2020-01-11"}
    with pytest.warns(BacktestWarning, match="no earthquake from then until 2020-01-01"):
        q.baseline_forecast("uniform", events, **later)
    with warnings.catch_warnings(action="error", category=BacktestWarning):
        q.baseline_forecast("uniform", events, **RUN)


def test_no_model_changes_with_what_came_later(run):
    events = etas.catalog()
    earlier = events.take(events.time < np.datetime64("2008-02-05"))
    ours = q.baseline_forecast("etas", earlier, **RUN)
    theirs = run.forecasts["etas"]
    assert ours.windows[40].start == q.Window("2008-02-05", "2009-01-01").start
    for index in (0, 20, 40):
        assert np.array_equal(ours.member(index).rates, theirs.member(index).rates)
    assert not np.array_equal(ours.member(50).rates, theirs.member(50).rates)


def test_the_past_is_all_that_came_before():
    seen = []

    def watch(past, window, grid):
        seen.append((len(past), (etas.catalog().time < np.datetime64(window.start.date())).sum()))
        assert past.magnitude.min() < 3.1
        assert (grid.locate(past.longitude, past.latitude) < 0).any()
        return flat(past, window, grid)

    made = q.backtest(watch, etas.catalog(), **RUN | {"step_days": 200}).forecasts["watch"]
    assert [ours - theirs for ours, theirs in seen] == [0] * 6
    by_magnitude = made.member(0).rates.sum(axis=0)
    assert 10 * np.log10(by_magnitude[0] / by_magnitude[1]) == pytest.approx(1, abs=0.15)


def test_a_model_that_cheats_is_named():
    with pytest.warns(BacktestWarning, match="cheat may have seen the future"):
        done = q.backtest([cheat, recent], etas.catalog(), **RUN)
    assert len(done.warnings) == 1


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (lambda n: 1 / 0, "ZeroDivisionError.*test_backtest.py"),
        (lambda n: np.ones(n + 1), "shape"),
        (lambda n: np.full(n, np.nan), "NaN"),
        (lambda n: -np.ones(n), "negative"),
        (lambda n: None, "neither numbers"),
    ],
)
def test_a_fault_is_named_with_its_window_and_the_others_are_kept(answer, said):
    def bad(past, window, grid):
        return answer(len(grid)) if window.start.year > 2007 else flat(past, window, grid)

    with pytest.warns(BacktestWarning, match=f"bad failed in the window 2008-02-05.*{said}"):
        done = q.backtest(
            [bad, flat], etas.catalog(), baseline="uniform", **RUN | {"step_days": 400}
        )
    assert (list(gains(done)), list(done.errors)) == (["flat"], ["bad"])
    assert done.summary == "flat is the only one ranked. Not ranked, after an error: bad."


MODEL = """
import os, numpy as np
def mine(past, window, grid):
    if window.start.year == 2009 and os.path.exists("stop"):
        raise KeyboardInterrupt
    print("called")
    return np.full(len(grid), RATE)
RATE = """


def test_a_stopped_run_goes_on_and_a_change_is_noticed(tmp_path, monkeypatch, capsys):
    def calls(rate, **changes):
        (tmp_path / "model.py").write_text(MODEL + rate)
        asked = RUN | {"step_days": 200, "seed": None} | changes
        done = q.backtest("model.py:mine", etas.catalog(), out="kept", **asked)
        return capsys.readouterr().out.count("called"), done.forecasts["mine"].expected_count

    monkeypatch.chdir(tmp_path)
    (tmp_path / "stop").touch()
    with pytest.raises(KeyboardInterrupt):
        calls("0.1")
    assert capsys.readouterr().out.count("called") == 4
    (tmp_path / "stop").unlink()
    assert calls("0.1") == (2, pytest.approx(48))
    assert calls("0.1") == (0, pytest.approx(48))
    with pytest.warns(BacktestWarning, match="RATE"):
        assert calls("0.2") == (6, pytest.approx(96))
    with pytest.warns(BacktestWarning, match="min_magnitude"):
        assert calls("0.2", min_magnitude=3.3)[0] == 6


def test_the_command(tmp_path, monkeypatch):
    made.no_pictures(monkeypatch)
    (tmp_path / "model.py").write_text(MODEL.replace('print("called")', "") + "0.2")
    (tmp_path / "events.csv").write_bytes(as_file(etas.catalog()))
    flags = "--region 11.5,41.2,90 --min-magnitude 3.2 --start 2008-01-01"
    flags += " --end 2009-12-01 --step-days 100"
    done = cli(
        "backtest",
        "model.py:mine",
        "even=uniform",
        "events.csv",
        *flags.split(),
        "--json",
        "--out",
        "out",
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    assert [item["name"] for item in json.loads(done.stdout)["leaderboard"]["items"]] == [
        "even",
        "mine",
    ]
    assert {"table.csv", "report.html", "windows"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    assert (
        "no model 'etaz'"
        in cli("backtest", "etaz", "events.csv", *flags.split(), cwd=tmp_path).stderr
    )


@pytest.mark.filterwarnings("ignore")
def test_the_smoothed_map_comes_near_helmstetters():
    period = {"start": "2006-01-01", "end": "2011-01-01"}
    theirs = q.read_forecast(needs.data("helmstetter-aftershock.dat.gz"), **period)
    past = q.read_catalog(needs.data("anss-california-1932-2018.csv"))
    ours = q.baseline_forecast("smoothed", past, region=theirs, min_magnitude=4.95, **period)
    maps = [each.rates.sum(axis=1) / each.rates.sum() for each in (ours, theirs)]
    targets = q.read_catalog(needs.data("relm-targets-2006-2010.csv"))
    cells = theirs.grid.locate(targets.longitude, targets.latitude)
    assert np.log(maps[0] / maps[1])[cells[cells >= 0]].mean() > -0.25


@pytest.mark.filterwarnings("ignore")
def test_weights_against_plain_em_on_global_models():
    expected = json.loads(needs.data("global/expected.json").read_text())
    expected = expected["mixture, by plain EM, weights adding up to 1"]
    period = {"start": "2014-01-01", "end": "2015-01-01"}
    models = {
        k: q.read_forecast(needs.data(f"global/{k}.csv.gz"), **period) for k in expected["weights"]
    }
    rows = np.genfromtxt(
        needs.data("global/catalog-2014-2019-years-only.csv"), delimiter=",", names=True
    )
    time = np.array([f"{year:.0f}-07-01" for year in rows["year"]], "M8[us]")
    events = q.Catalog(time, rows["lon"], rows["lat"], rows["mag"], complete_until="2020-01-01")
    weights = q.fit_weights(
        models, events, start="2014-01-01", end="2017-01-01", allow_outside_period=True
    )
    assert weights == pytest.approx(expected["weights"], abs=0.02)
    later = {"start": "2017-01-01", "end": "2020-01-01", "allow_outside_period": True}
    mixed = {"learned": q.mix(models, weights), "equal": q.mix(models)}
    found = gains(q.compare(mixed, events, models["GEAR1"], **later))
    assert found == pytest.approx(expected["gain_over_GEAR1_in_2017_to_2019"], abs=0.002)
