import io
import json
from functools import cache

import numpy as np
import pytest

import quakescore as q
from quakescore import bundle, figures
from quakescore.formats.writers import likelihoods_csv
from quakescore.methods.shared.model_inputs import inputs_of
from tests.support import etas, made, needs

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.ReadWarning")
TABLE = "event-likelihoods/augmented_catalog.csv"
PERIOD = {"start": "2007-01-01", "end": "2018-01-01"}


@cache
def california():
    known = json.loads(needs.data("event-likelihoods/expected.json").read_text())
    return q.read_catalog(needs.data("anss-california-1932-2018.csv")), known


@cache
def own_table():
    return q.event_likelihoods(etas.fit(background="uniform"), etas.catalog(), start="2005-01-01")


def changed(table, **columns):
    return q.EventLikelihoods(**table.columns() | table.settings() | columns)


def test_the_values_of_the_etas_package():
    events, known = california()
    found = q.evaluate(q.read_forecast(needs.data(TABLE)), events).results
    scores, rescaled = found["scores"], found["rescaling"]
    assert (scores.temporal, scores.spatial) == pytest.approx(
        (known["ETAS"]["tll"], known["ETAS"]["sll"])
    )
    assert (scores.events, scores.log_likelihood) == (
        592,
        pytest.approx(-592 * known["ETAS"]["nll"]),
    )
    assert [rescaled.ks_statistic, rescaled.p_value] == pytest.approx(
        known["ks_of_int_lambd_against_exp1"]
    )
    assert found["over_time"].cumulative_expected[-1] == pytest.approx(known["sum_int_lambd"])
    assert found["over_time"].cumulative_log_likelihood[-1] == pytest.approx(scores.log_likelihood)
    for result in found.values():
        assert "modeler's own word" in result.warnings[0]
        assert figures.draw(result).axes


def test_the_gain_over_the_benchmarks_baseline():
    events, known = california()
    shape = needs.data("event-likelihoods/california_shape.npy")
    own = q.read_forecast(needs.data(TABLE), region=shape)
    assert own.area_km2 == pytest.approx(q.region(own.region, 0.02).areas().sum(), 1e-3)
    # Theirs is on an ellipsoid, with sides that are straight in a projection.
    assert own.area_km2 == pytest.approx(known["area_km2"], 0.01)
    table = q.read_forecast(needs.data(TABLE), area_km2=known["area_km2"], **PERIOD)
    spatial, temporal, total = (
        q.t_test(table, events, part=k) for k in ("spatial", "temporal", "total")
    )
    assert spatial.information_gain == pytest.approx(known["ETAS"]["sll"] - known["Poisson"]["sll"])
    # The benchmark also charges its baseline, alone, for the 17.8 days after the last event.
    theirs = known["ETAS"]["tll"] - known["Poisson"]["tll"] - 17.8 * 2414 / 13149 / 592
    assert temporal.information_gain == pytest.approx(theirs, abs=5e-4)
    assert total.information_gain == pytest.approx(
        spatial.information_gain + temporal.information_gain
    )
    assert total.verdict == "better"
    assert np.ptp(total.sequence_interval) > 2 * np.ptp(total.interval)
    with pytest.raises(q.InputError, match="region or area_km2"):
        q.t_test(q.read_forecast(needs.data(TABLE)), events)


@pytest.mark.parametrize("zeroed", [False, True])
def test_a_table_that_leaves_an_earthquake_out_is_refused(zeroed):
    lines = needs.data(TABLE).read_text().splitlines(keepends=True)
    kept = lines[2800].split(",")[:7] + ["0"] * 6
    lines[2800] = ",".join(kept) + "\n" if zeroed else ""
    with pytest.raises(q.InputError, match=f"leaves out 1 earthquake .* {kept[3][:10]}"):
        q.scores(q.read_forecast("".join(lines).encode()), california()[0])
    with pytest.raises(q.InputError, match="592 events that the catalog lacks"):
        q.scores(q.read_forecast(needs.data(TABLE)), etas.catalog())


def test_faults_name_their_line():
    lines = needs.data(TABLE).read_text().splitlines(keepends=True)
    lines[2800] = ",".join([*lines[2800].split(",")[:8], "-14.2", "0.1", "0,0,0\n"])
    with pytest.raises(q.InputError, match=r"line 2801: lambd is .* no logarithm"):
        q.read_forecast("".join(lines).encode())


def test_a_fits_table_is_its_likelihood_in_other_units():
    fit, events, table = etas.fit(background="uniform"), etas.catalog(), own_table()
    degrees = q.scores(fit, events, start="2005-01-01", end=table.events.time[-1] + 1)
    found = q.scores(q.read_forecast(b"".join(likelihoods_csv(table)), start="2005-01-01"), events)
    km2 = (
        111.195**2
        * np.cos(np.radians(table.events.latitude[table.is_rated]))
        / np.cos(np.radians(41.25))
    )
    assert found.log_likelihood == pytest.approx(
        degrees.log_likelihood - np.log(km2).sum(), abs=0.01
    )
    assert table.area_km2 == pytest.approx(q.Grid.regular(10, 40, 13, 42.5, 0.5).areas().sum())
    for scope in ({}, {"start": "2007-01-01"}):
        assert q.t_test(table, events, fit, **scope).information_gain == pytest.approx(0, abs=1e-6)


def test_every_kind_of_reference_agrees():
    events, table = etas.catalog(), own_table()
    rate = (~table.is_rated).sum() / -table.window.days_to(table.events.time[0])
    grid = q.Grid.regular(10, 40, 13, 42.5, 0.5)
    flat = made.forecast(
        grid.areas() / table.area_km2 * rate * table.window.days, grid, [3], table.window
    )
    gain = q.t_test(table, events)
    assert q.t_test(table, events, flat).sequence_interval == pytest.approx(gain.sequence_interval)
    assert q.t_test(flat, events, table).information_gain == pytest.approx(-gain.information_gain)
    assert q.over_time(table, events, flat).information_gain[-1] == pytest.approx(
        gain.information_gain
    )
    doubled = changed(
        table, **{k: 2 * getattr(table, k) for k in ("lambd", "lambd_star", "int_lambd")}
    )
    mean = table.int_lambd[table.is_rated].mean()
    assert q.t_test(doubled, events, table).information_gain == pytest.approx(np.log(2) - mean)
    smaller = made.forecast([1] * 6, q.Grid.regular(10, 40, 13, 42, 1), [3], table.window)
    with pytest.raises(q.InputError, match="need the same region"):
        q.t_test(table, events, smaller)


def test_what_cannot_be_cut_to_the_same_domain_is_refused_or_said():
    events, table = etas.catalog(), own_table()
    cells = q.Grid.regular(10, 40, 13, 42.5, 0.5)
    lower = made.forecast(np.ones(len(cells)), cells, [2], table.window)
    above = events.take(events.magnitude >= 3)
    with pytest.raises(q.InputError, match=r"magnitudes from 2 .* the same min_magnitude"):
        q.t_test(table, above, lower)
    with pytest.raises(q.InputError, match="km²; both need the same region"):
        q.t_test(table, events, changed(table, area_km2=3 * table.area_km2))
    unstated = changed(table, region=None, area_km2=None)
    assert any(
        "states no region, and" in each for each in q.t_test(table, events, unstated).warnings
    )


def test_what_needs_rates_is_refused_with_the_reason():
    events, table = etas.catalog(), own_table()
    for name in q.METHODS.keys() - {"scores", "t_test", "over_time"}:
        with pytest.raises(q.InputError, match="no rates where no earthquake occurred"):
            getattr(q, name)(table, events)
    uses = (
        q.mix,
        q.regrid,
        lambda t: q.extrapolate(t, 2),
        lambda t: q.Series.of([t]),
    )
    for use in uses:
        with pytest.raises(q.InputError, match="modeler's own word"):
            use(table)


def test_its_bundle_reproduces():
    inputs = inputs_of(own_table(), etas.catalog(), etas.fit(background="uniform"))
    bundle.write(file := io.BytesIO(), inputs, q.Evaluation.of(inputs, None, 0))
    assert bundle.reproduce(file).matches


def test_days_that_are_numbered_are_a_series():
    rows = "lon,lat,mag,time_string,depth,catalog_id,event_id\n"
    rows += "10.5,40.5,5.1,2020-01-{:02}T06:00:00,5,1,0\n"
    archive = made.archive({f"run/CSEP_day_{n}.csv": rows.format(n + 1) for n in (10, 2, 3)})
    series = q.read_forecast(archive, region=made.BOX, min_magnitude=5, start="2020-01-01")
    assert (series.windows, series.expected_count) == (tuple(map(made.day, (2, 3, 10))), 1.5)
    with pytest.raises(q.InputError, match="numbered by day, so it needs start"):
        q.read_forecast(archive, region=made.BOX, min_magnitude=5)
