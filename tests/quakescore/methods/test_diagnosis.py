"""Verdicts on catalogs that cluster."""

import itertools
import json

import numpy as np
import pytest

import quakescore as q
from benchmarks.clustering import real_years
from quakescore import figures
from quakescore.figures.map_data import map_data
from quakescore.methods.inputs import Inputs
from quakescore.methods.options import NullOptions
from quakescore.methods.shared import exports
from tests.support import etas, made, needs, plain, worlds

FEW, MANY = worlds.small(), worlds.small(events=330, lowest=3.95)
RELM = {"start": "2006-01-01", "end": "2011-01-01"}


def catalogs(world, count):
    return enumerate(world.catalog(np.random.default_rng(i)) for i in range(count))


def one(world):
    return world.catalog(np.random.default_rng(0))


@pytest.mark.slow
def test_the_clustered_null_holds_the_level_that_the_poisson_null_misses():
    def holds(method, **options):
        results = (method(FEW.forecast, c, seed=seed, **options) for seed, c in catalogs(FEW, 3000))
        return plain.holds_level(each.verdict == "rejected" for each in results)

    for method in (q.n_test, q.s_test, q.diagnosis):
        assert holds(method, null="clustered", simulations=119), method
    assert not holds(q.n_test, rerun_clustered=False)


def raised(forecast, power):
    by_cell = forecast.rates.sum(axis=1) ** power
    return worlds.with_map(forecast, by_cell * forecast.expected_count / by_cell.sum(), "raised")


def scaled(forecast, factor):
    return worlds.with_map(forecast, factor * forecast.rates.sum(axis=1), "scaled")


@pytest.mark.parametrize(
    ("wrong", "fault", "size", "word"),
    [
        (lambda f: scaled(f, 3), "total too high", 1 / 3, "Scale"),
        (lambda f: scaled(f, 0.15), "total too low", 1 / 0.15, "Scale"),
        (lambda f: worlds.tilted(f, 0.4), "b too high", -0.4, "Lower b"),
        (lambda f: worlds.tilted(f, -0.3), "b too low", 0.3, "Raise b"),
        (lambda f: raised(f, 0.5), "too smooth", 2, "Sharpen"),
        (worlds.shifted, "too detailed", None, "Smooth"),
        (lambda f: worlds.lowered(f, 12, 40, 0.1), "zone too low", 10, "Raise the rates"),
        (lambda f: worlds.lowered(f, 15, 39.5, 40), "zone too high", None, "Lower the rates"),
    ],
)
def test_a_fault_is_named_with_its_size_and_its_change(wrong, fault, size, word):
    result = q.diagnosis(wrong(MANY.forecast), one(MANY), seed=0, simulations=299)
    finding = next(each for each in result.findings if each.fault == fault)
    assert (result.verdict, finding.p_value <= 0.05, finding.gain > 0) == ("rejected", True, True)
    assert size is None or finding.interval[0] < size < finding.interval[1]
    assert finding.change.startswith(word)
    assert any(each.startswith(finding.change) for each in result.advice)
    assert figures.draw(result).axes


@pytest.mark.parametrize("factor", [0.001, 0.05, 10, 100])
def test_a_wrong_total_makes_no_other_fault_and_its_interval_covers(factor):
    forecast, rng, others, covered = scaled(made.bumpy(), factor), np.random.default_rng(0), 0, 0
    for seed in range(10):
        result = q.diagnosis(
            forecast, made.drawn_from(made.bumpy(), rng), seed=seed, simulations=99
        )
        (total,) = [each for each in result.findings if each.aspect == "total"]
        others += len(result.findings) > 1
        covered += total.interval[0] < 1 / factor < total.interval[1]
    assert (others <= 2, covered >= 9) == (True, True)


def test_far_too_many_earthquakes_are_found_though_they_link_into_one_sequence():
    events = made.drawn_from(made.daily(range(10), 80), np.random.default_rng(0))
    result = q.diagnosis(made.daily(range(10)), events, seed=0, simulations=199)
    assert [each.fault for each in result.findings] == ["total too low"]


@pytest.mark.parametrize("rates", [[20], [20, 0, 0], [19, 1]])
@pytest.mark.slow
def test_a_disc_with_all_of_the_rate_is_no_zone(rates):
    forecast, rng = made.forecast(rates), np.random.default_rng(0)
    results = (
        q.diagnosis(forecast, made.drawn_from(forecast, rng), seed=i, simulations=99)
        for i in range(3000)
    )
    assert plain.holds_level(each.verdict == "rejected" for each in results)


def test_a_few_catalogs_a_day_do_not_pass_for_many():
    week = made.daily(range(5))
    events = made.drawn_from(week, np.random.default_rng(0))
    assert q.diagnosis(made.as_catalogs(week, 3), events).verdict == "undetermined"


def test_each_simulated_catalog_is_judged_by_the_mean_of_the_others():
    """Or all would lie low on the map, and a right forecast of many events look too smooth."""
    forecast = made.as_catalogs(made.bumpy(300), 5)
    null = Inputs(forecast, made.catalog()).null(NullOptions(null="clustered"))
    (points,) = null.catalogs(5, np.random.default_rng(0))
    counts = np.zeros((5, len(forecast.grid)))
    np.add.at(counts, (points.pattern, points.cell), 1)
    others = (counts.sum(axis=0) - counts) / 4
    without = forecast.rates.sum(axis=1)[points.cell] - points.own_rate
    assert without == pytest.approx(others[points.pattern, points.cell], abs=1e-12)


def test_a_pass_says_what_could_not_be_detected():
    few, many = (q.diagnosis(w.forecast, one(w), seed=0, simulations=299) for w in (FEW, MANY))
    assert (few.verdict, many.verdict, few.findings, few.advice) == ("consistent",) * 2 + ([], [])
    assert "known only to a factor of" in few.summary
    assert [each.aspect for each in few.limits] == [
        "total",
        "magnitudes",
        "sharpness",
        "detail",
        "zone",
    ]
    assert np.ptp(many.limits[1].interval) < np.ptp(few.limits[1].interval) / 2


def test_a_zone_across_180_degrees_is_placed_drawn_and_exported():
    world = worlds.small(events=330, lowest=3.95, west=178)
    forecast, catalog = worlds.lowered(world.forecast, 180, 40, 0.1), one(world)
    result = q.hot_spots(forecast, catalog, seed=0, simulations=299)
    zone = result.zones[0]
    assert np.hypot(zone.longitude % 360 - 180, zone.latitude - 40) < 0.7
    longitude, latitude = forecast.grid.centres
    km = plain.distances(np.r_[zone.longitude, longitude], np.r_[zone.latitude, latitude], "km")[
        0, 1:
    ]
    inside = km <= zone.radius_km
    cells = forecast.grid.locate(catalog.longitude, catalog.latitude)
    assert zone.expected == pytest.approx(forecast.rates[inside].sum())
    assert zone.observed == inside[cells[cells >= 0]].sum()
    features = json.loads(exports.export(result, "geojson"))["features"]
    assert [each["properties"]["p_value"] for each in features] == [z.p_value for z in result.zones]
    rings = [np.array(part[0]) for part in features[0]["geometry"]["coordinates"]]
    assert [np.abs(ring[:, 0]).max() for ring in rings] == [180, 180]
    assert figures.draw(result).axes
    assert 178 < np.mean(map_data(result)["zones"][0]["ring"], axis=0)[0] < 184


def test_one_swarm_is_no_hot_spot_but_as_many_independent_events_are():
    forecast, usual = MANY.forecast, one(MANY)
    rng = np.random.default_rng(0)

    def zones(days):
        time = np.datetime64("2006-02-01", "s") + (rng.random(25) * days * 86_400).astype(int)
        more = (time, *rng.normal([[15], [39.5]], 0.03, (2, 25)), np.full(25, 4.5))
        own = (usual.time, usual.longitude, usual.latitude, usual.magnitude)
        events = q.Catalog(*map(np.concatenate, zip(own, more, strict=True)))
        return q.hot_spots(forecast, events, seed=0, simulations=299).zones

    assert zones(2) == []
    assert zones(1700)[0].longitude == pytest.approx(15, abs=0.3)


def test_little_or_impossible_data():
    def verdict(forecast, events):
        return q.diagnosis(forecast, events, seed=0).verdict

    assert verdict(made.bumpy(60), made.catalog()) == "rejected"
    assert verdict(made.bumpy(0.5), made.catalog()) == "undetermined"
    assert verdict(made.bumpy(2), made.catalog([11, 11.01, 11.02], 41)) == "undetermined"
    impossible = q.diagnosis(made.forecast([0, 2]), made.catalog([0.5, 1.5]))
    assert (impossible.p_value, impossible.findings[0].fault) == (0, "zero rate")
    masked = made.forecast([50, 2, 2], covered=[False, True, True])
    months = np.datetime64("2020-01-15") + 25 * np.arange(13)
    events = made.catalog([0.5] * 9 + [1.2, 2.7, 1.7, 2.2], time=months)
    assert verdict(masked, events) == "consistent"


@pytest.mark.slow
def test_simulated_catalogs_and_fits_are_judged_among_their_own():
    drawn = [each for _, each in catalogs(FEW, 360)]
    names = ("time", "longitude", "latitude", "magnitude")
    columns = {k: np.concatenate([getattr(each, k) for each in drawn[:300]]) for k in names}
    numbers = np.arange(300).repeat(list(map(len, drawn[:300])))
    grid = q.Grid.regular(10, 38, 16, 44, 0.2)
    forecast = q.SimulatedCatalogs.from_events(
        grid, FEW.forecast.magnitudes, FEW.window, catalog=numbers, **columns
    )
    later = itertools.islice(catalogs(FEW, 3000), 300, None)
    results = (q.diagnosis(forecast, each, seed=0) for _, each in later)
    assert plain.holds_level(each.verdict == "rejected" for each in results)
    assert q.diagnosis(forecast, drawn[300], seed=0).null_model.source == "catalogs"
    moved = q.Catalog(
        drawn[301].time, drawn[301].longitude + 0.6, *(getattr(drawn[301], k) for k in names[2:])
    )
    assert q.diagnosis(forecast, moved, seed=0).verdict == "rejected"

    quick = {"seed": 0, "simulations": 199}
    right = q.diagnosis(etas.model("power", 100), etas.catalog("power", 100), **quick)
    assert (right.verdict, right.null_model.source) == ("consistent", "fit")
    wrong = q.diagnosis(etas.model("power", 300), etas.catalog("power", 100), **quick)
    assert "total too high" in [each.fault for each in wrong.findings]


def test_a_poisson_rejection_says_whether_sequences_explain_it():
    events = made.drawn_from(made.bumpy(85), np.random.default_rng(1))
    slightly, far = (q.n_test(made.bumpy(n), events) for n in (55, 900))
    assert (slightly.verdict, far.verdict, far.assumes_independence) == (
        "rejected",
        "rejected",
        True,
    )
    assert "Sequences alone would explain" in slightly.summary
    assert "sequences do not explain" in far.summary
    clustered = q.n_test(made.bumpy(55), events, null="clustered", seed=0)
    assert (clustered.verdict, clustered.assumes_independence) == ("consistent", False)


def test_the_sequences_shares_of_a_gain_by_hand():
    cell = np.array([0, 0, 0, 0, 1, 2, 2, 3, 4])
    events = made.catalog(cell + 0.5, time=np.datetime64("2020-01-01") + 40 * cell)
    ours, theirs = np.array([3, 1, 2, 1, 0.5]), np.ones(5)
    result = q.t_test(made.forecast(ours), events, made.forecast(theirs))
    without = (np.log(ours[cell[4:]]).sum() - 2.5) / 5
    first = result.sequence_shares[0]
    assert (first.events, first.gain_without) == (4, pytest.approx(without))
    assert sum(each.share for each in result.sequence_shares) == pytest.approx(1)


def test_one_sequence_gives_no_verdict_on_a_gain():
    result = q.t_test(made.forecast([30, 1]), made.catalog([0.5] * 30), made.forecast([1, 30]))
    assert result.count_aware_interval[0] > 0
    assert (result.verdict, result.sequence_interval) == ("undetermined", None)


def test_the_sequence_interval_covers_where_the_count_aware_one_does_not():
    truth, rival = MANY.forecast, scaled(worlds.shifted(MANY.forecast), 0.7)
    total = (truth.rates * np.log(truth.rates / rival.rates)).sum()
    gain = (total - 0.3 * truth.expected_count) / truth.expected_count
    for name, holds in (("sequence_interval", True), ("count_aware_interval", False)):
        intervals = (
            getattr(q.t_test(truth, each, rival), name) for _, each in catalogs(MANY, 3000)
        )
        assert plain.holds_level(not low <= gain <= high for low, high in intervals) == holds


def test_the_m_test_of_simulated_catalogs_names_its_remedy():
    result = q.m_test(
        made.as_catalogs(made.bumpy(100)), made.drawn_from(made.bumpy(20), np.random.default_rng(0))
    )
    assert "resampled_m_test" in result.warnings[0]


@pytest.mark.slow
def test_on_the_relm_case_no_verdict_changes_with_the_seed():
    forecast = q.read_forecast(needs.data("helmstetter-aftershock.dat.gz"), **RELM)
    events = q.read_catalog(needs.data("relm-targets-2006-2010.csv"))
    methods = ["super_thinning", {"method": "thinning", "keep": 15}, "diagnosis"]
    runs = [q.evaluate(forecast, events, methods=methods, seed=i).results for i in range(8)]
    assert [len({run[key].verdict for run in runs}) for key in runs[0]] == [1, 1, 1]
    assert len({run["super_thinning"].l_function.p_value <= 0.05 for run in runs}) == 2


def test_real_years_of_california():
    folder = needs.data("anss-california-1932-2018.csv").parent
    poisson, *clustered = (int(row[2].split()[0]) for row in real_years(folder, 399))
    assert poisson > 30
    assert max(clustered) <= 6


def test_a_rejection_under_generic_clustering_says_so():
    def warns(expected, **options):
        result = q.diagnosis(made.bumpy(expected), made.catalog(), seed=0, **options)
        return any("generic clustering" in each for each in result.warnings)

    assert warns(60)
    assert not warns(60, clustering={"branching_ratio": 0.4})
    assert not warns(0.5)
