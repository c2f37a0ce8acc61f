"""Advice, and the forecast that follows it."""

import json

import numpy as np
import pytest

import quakescore as q
from benchmarks import advice
from benchmarks.verdicts import true_gain
from quakescore.cli.main import main
from tests.support import made, needs, plain, worlds

MANY = worlds.small(events=330, lowest=3.95)
TRUTH, EVENTS = MANY.forecast, MANY.catalog(np.random.default_rng(1))
QUICK = {"seed": 0, "simulations": 199}
HIGH, FEW = made.bumpy(300), made.drawn_from(made.bumpy(30), np.random.default_rng(0))


def advising(forecast, scope=None, **finding):
    """A diagnosis with one chosen change."""
    found = q.diagnosis(forecast, made.catalog(), seed=0, simulations=39, **scope or {})
    return found.model_copy(update={"findings": [found.findings[0].model_copy(update=finding)]})


@pytest.mark.parametrize(
    "wrong",
    [
        q.mix(TRUTH, 3),
        worlds.tilted(TRUTH, 0.4),
        worlds.smoothed(TRUTH),
        worlds.shifted(TRUTH),
        worlds.lowered(TRUTH, 12, 40, 0.1),
    ],
)
def test_the_mended_forecast_gains_about_what_was_promised(wrong):
    gains = []
    for seed in (4, 3, 1):
        found = q.diagnosis(wrong, MANY.catalog(np.random.default_rng(seed)), **QUICK)
        mended, first = q.mend(wrong, found), found.findings[0]
        gains.append((true_gain(TRUTH.rates, mended.rates, wrong.rates), advice.promise(found)))
    assert 0.5 < np.divide(*np.mean(gains, axis=0)) < 2
    assert first.gain_interval[0] < first.gain < first.gain_interval[1]
    assert min(first.size, first.if_right) < first.advised < max(first.size, first.if_right)
    assert f" {abs(first.advised):g}" in found.advice[0]
    factor = first.advised if first.aspect == "total" else 1
    assert mended.expected_count == pytest.approx(factor * wrong.expected_count)


def test_each_change_by_hand():
    old, rates, areas = HIGH, HIGH.rates.sum(axis=1), made.BOX.areas()
    km = plain.distances(*made.BOX.centres, "km")
    kernel = np.exp(-0.5 * (km / 40) ** 2) * (km <= 120)
    smooth = areas * (kernel @ rates) / (kernel @ areas)
    for change, by_cell in (
        ({"aspect": "sharpness", "advised": 1.5}, areas * (rates / areas) ** 1.5),
        ({"aspect": "sharpness", "advised": 3, "kernel_km": 40}, smooth * (rates / smooth) ** 3),
        ({"aspect": "detail", "advised": 0.25, "kernel_km": 40}, rates**0.75 * smooth**0.25),
    ):
        new = q.mend(old, advising(old, **change)).rates.sum(axis=1)
        assert new == pytest.approx(300 * by_cell / by_cell.sum(), rel=1e-4)
    new = q.mend(old, advising(old, aspect="magnitudes", advised=0.2)).rates
    assert new.sum(axis=1) == pytest.approx(rates)
    assert new[:, 1] / new[:, 0] == pytest.approx(10**-0.1 / 3)


def test_only_the_tested_region_changes_and_masks_stay():
    old = made.bumpy(300, covered=np.arange(64) % 5 > 0, depth=(0, 30))
    circle = {"longitude": 11, "latitude": 41, "radius_km": 60}
    new = q.mend(old, advising(old, {"region": circle}, advised=0.5))
    inside = plain.distances(*np.c_[[11, 41], made.BOX.centres], "km")[0, 1:] <= 60
    assert (new.rates / old.rates)[:, 0] == pytest.approx(1 - (inside & old.covered_cells) / 2)
    assert (new.depth, new.covered.tolist()) == (old.depth, old.covered.tolist())


def test_a_series_keeps_each_windows_total_and_catalogs_count_by_their_mean():
    week = made.daily(range(4), 50)
    new = q.mend(week, advising(week, aspect="sharpness", advised=2))
    totals = [[each.member(i).expected_count for i in range(4)] for each in (week, new)]
    assert (new.windows, totals[1]) == (week.windows, pytest.approx(totals[0]))
    simulated = made.as_catalogs(HIGH, 50)
    with pytest.warns(q.DerivationWarning, match="mean rate"):
        new = q.mend(simulated, advising(simulated, advised=0.5))
    assert new.rates == pytest.approx(simulated.rates / 2)


def test_a_zero_rate_is_mended():
    old, events = made.forecast([0, 2]), made.catalog([0.5, 1.5])
    assert q.mend(old, q.diagnosis(old, events, **QUICK)).rates[:, 0] == pytest.approx([0.25, 1.75])


def test_many_zones_along_a_smooth_maps_faults_are_one_change():
    found = q.diagnosis(worlds.smoothed(TRUTH, 0.6), q.simulate(TRUTH, seed=0), **QUICK)
    assert sum(each.aspect == "zone" for each in found.findings) > 1
    assert [each.fault for each in found.findings if each.advised] == ["too smooth"]


def test_no_zone_is_advised_where_the_rate_is_zero():
    holed = made.forecast(HIGH.rates * (np.arange(64) > 9)[:, None], made.BOX, HIGH.magnitudes)
    found = q.diagnosis(holed, q.simulate(HIGH, seed=2), **QUICK)
    assert [each.aspect for each in found.findings if each.advised] == ["zero rate"]


def test_b_is_left_alone_under_the_tested_magnitude():
    found = advising(HIGH, {"min_magnitude": 5.5}, aspect="magnitudes", advised=-1)
    new = q.mend(HIGH, found)
    assert (new.rates[:, 0], new.expected_count) == (
        pytest.approx(HIGH.rates[:, 0]),
        pytest.approx(300),
    )


def test_no_finding_changes_nothing_and_what_cannot_mend_is_refused():
    assert q.mend(TRUTH, q.diagnosis(TRUTH, EVENTS, **QUICK)) is TRUTH
    found = advising(HIGH)
    with pytest.warns(q.DerivationWarning, match="rates differ"):
        q.mend(made.bumpy(10), found)
    with pytest.raises(q.InputError, match="one result of the method diagnosis"):
        q.mend(HIGH, q.n_test(HIGH, FEW))
    with pytest.raises(q.InputError, match="run it again"):
        q.mend(HIGH, found.model_copy(update={"version": "0.3.0"}))


def test_a_change_that_loses_forward_in_time_is_not_made():
    """All of the excess is one early sequence."""
    rng, quiet = np.random.default_rng(0), made.bumpy(10)
    hours = np.datetime64("2020-01-02", "s") + (3600 * rng.random(900)).astype(int)
    times = np.append(hours, np.datetime64("2020-04-01") + 30 * np.arange(8))
    found = q.diagnosis(quiet, made.catalog(rng.normal(11, 0.01, 908), 41, 5, times), **QUICK)
    (total,) = [each for each in found.findings if each.aspect == "total"]
    assert (total.advised, total.gain, "so wait" in total.advice) == (None, None, True)


def test_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_bytes(made.as_file(HIGH))
    (tmp_path / "c").write_bytes(made.as_file(FEW))
    line = "evaluate f c --start 2020-01-01 --end 2021-01-01 --method diagnosis --seed 1 --out r"
    assert (main(line.split()), main(["mend", "f", "r", "--out", "new"])) == (0, 0)
    (found,) = json.loads((tmp_path / "r/evaluation.json").read_text())["results"]
    assert q.read_forecast("new", **made.PERIOD).rates == pytest.approx(
        HIGH.rates * found["findings"][0]["advised"]
    )
    assert "Warning" not in capsys.readouterr().err
    assert main(["mend", "f", "r", "--out", "new.h5"]) == 0
    assert q.read_forecast("new.h5").window == made.YEAR
    assert main(["mix", "f", "--out", "new.h5"]) == 2
    assert main(["mend", "f", "c", "--out", "new"]) == 2
    assert "c is not JSON" in capsys.readouterr().err


@pytest.mark.parametrize("name", advice.REAL)
def test_relm_forecasts_that_are_mended_gain_in_later_years(name):
    found, later = advice.real(needs.data(advice.REAL[name]).parent, name)
    assert max(found.findings[0].gain_interval[0], 0) < later < found.findings[0].gain_interval[1]


def test_the_interval_of_the_total_is_what_the_diagnosis_accepts():
    def total(factor):
        found = q.diagnosis(q.mix(HIGH, factor), FEW, seed=1, simulations=1999)
        return next(each for each in (*found.findings, *found.limits) if each.aspect == "total")

    low, high = total(1).interval
    faults = [total(k).fault for k in (low / 1.3, low * 1.3, high / 1.15, high * 1.15)]
    assert faults == ["total too low", None, None, "total too high"]


def test_it_simulates_more_while_in_doubt_unless_told_how_many():
    first = q.diagnosis(made.bumpy(30), FEW, seed=0)
    assert first.options["simulations"] == 999
    near = {"forecast": made.bumpy(75), "catalog": FEW, "seed": 0}
    near["alpha"] = q.diagnosis(**near, simulations=999).p_value
    assert q.diagnosis(**near, simulations=999).options["simulations"] == 999
    more = q.diagnosis(**near, max_simulations=2500)
    assert more.options["simulations"] == 2500
    assert q.diagnosis(**near | more.options) == more
