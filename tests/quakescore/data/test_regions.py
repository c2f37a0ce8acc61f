import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import quakescore as q
from quakescore.cli.main import main
from quakescore.data.region_outlines import OUTLINES
from tests.support import made, needs

FORECAST = made.bumpy(300)
EVENTS = made.drawn_from(FORECAST, np.random.default_rng(0))


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


@pytest.mark.parametrize("name", OUTLINES)
def test_a_named_region_has_pycseps_cells(name):
    theirs = np.loadtxt(needs.data(f"regions/{name}.centres.txt.gz"))
    ours = np.column_stack(q.region(name).centres)
    assert sorted(ours.round(6).tolist()) == sorted(theirs.round(6).tolist())


def test_polygons_circles_and_the_globe(tmp_path):
    assert q.region("global", 2) == q.Grid.regular(-180, -90, 180, 90, 2)
    assert q.region(polygon(box(178, -2, -178, 2)), 1) == q.Grid.regular(178, -2, 182, 2, 1)
    holed = {"type": "Feature", "geometry": polygon(box(0, 0, 4, 4), box(1, 1, 2, 3))}
    (tmp_path / "holed.json").write_text(json.dumps(holed))
    assert len(q.region(str(tmp_path / "holed.json"), 1)) == 14
    for latitude in (0, 60, 88):
        cap = 2 * np.pi * 6371**2 * (1 - np.cos(500 / 6371))
        grid = q.region(longitude=179, latitude=latitude, radius_km=500)
        assert grid.areas().sum() == pytest.approx(cap, rel=0.01)
    for bad, said in [
        ("atlantis", "unknown region"),
        (polygon(box(0, 95, 1, 96)), "in that order"),
        ({"type": "Point"}, "holds polygons"),
        (polygon([1, 2]), "not lists"),
        (polygon(["12", "34", "56"]), "in that order"),
        (polygon([[0, 0], [1, 1], [10**400, 0]]), "not lists"),
        (polygon([[0, 0], [1, 1], [0, 0]]), "three corners"),
        (polygon(*[[[0, 95]]] * 20_001), "20,000 vertices"),  # counted before any is looked at
        ({"radius_km": 5}, "longitude"),
    ]:
        with pytest.raises(q.InputError, match=said):
            q.region(bad)


def test_an_evaluation_is_limited_to_a_region():
    west = FORECAST.grid.lon_max <= 11
    masked = made.forecast(FORECAST.rates, made.BOX, FORECAST.magnitudes, covered=west)
    want = q.s_test(masked, EVENTS, seed=1)
    for region in (polygon(box(0, 0, 11, 50)), made.BOX.take(west)):
        got = q.s_test(FORECAST, EVENTS, seed=1, region=region)
        assert (got.observed, got.events, got.quantile) == (
            want.observed,
            want.events,
            want.quantile,
        )
    assert q.n_test(FORECAST, EVENTS, region="italy_csep").expected < FORECAST.expected_count
    with pytest.raises(q.InputError, match="none of the forecast's cells"):
        q.n_test(FORECAST, EVENTS, region="nz_csep_region")


@given(st.sampled_from(list(made.REGIONS)), st.sampled_from([0.125, 0.3, 1, 7.5]), st.floats(0, 1))
def test_regridding_shares_rates_by_area(name, size, shift):
    source = made.REGIONS[name]
    size *= 20 if name == "polar" else 1
    west, south, east, north = source.bbox
    x, y = (
        np.arange(west - shift * size, east + size, size),
        np.arange(south - shift, north + size, size),
    )
    x, y = x[x <= x[0] + 360], np.unique(y.clip(max=90))
    (w, s), (e, n) = (
        np.reshape(np.meshgrid(x[k], y[k]), (2, -1)) for k in (slice(-1), slice(1, None))
    )
    forecast, target = made.bumpy(grid=source), q.Grid.from_bounds(w, e, s, n)

    shared = 0  # by the plain product of every two cells
    for turn in (-360, 0, 360):
        (w, e, s, n), (w2, e2, s2, n2) = (side[:, None] for side in target.sides), source.sides
        across = (np.minimum(e + turn, e2) - np.maximum(w + turn, w2)).clip(0)
        up = np.sin(np.radians(np.minimum(n, n2))) - np.sin(np.radians(np.maximum(s, s2)))
        shared = shared + 6371**2 * np.radians(across) * up.clip(0)
    whole = shared.sum(axis=1) > target.areas() * (1 - 1e-6)
    if not whole.any():
        with pytest.raises(q.InputError, match="the whole of no cell"):
            q.regrid(forecast, target)
        return
    with warnings.catch_warnings(action="ignore"):
        got = q.regrid(forecast, target)
    assert got.rates == pytest.approx(shared / source.areas() @ forecast.rates, abs=1e-7)
    assert got.covered_cells.tolist() == whole.tolist()


def test_a_quadtree_goes_there_and_back():
    keys = ["0", "10", "11", "12", "130", "131", "132", "133", "2", "3"]
    text = "tile,depth_min,depth_max,5.0,5.5\n" + "".join(
        f"{k},0,30,{i + 1},1\n" for i, k in enumerate(keys)
    )
    tree = q.read_forecast(text.encode(), **made.PERIOD)
    with pytest.warns(q.DerivationWarning, match="partly covered: 720 cells"):
        regular = q.regrid(tree, q.region("global", 1))
    assert regular.rates.sum() == pytest.approx(tree.expected_count)
    flat = made.forecast(np.outer(regular.grid.areas(), [2, 1]) / 1e6, regular.grid, [5, 5.5])
    with pytest.warns(q.DerivationWarning):
        assert q.regrid(flat, tree, [5]).rates[:, 0] == pytest.approx(3 * tree.grid.areas() / 1e6)
    with pytest.raises(q.InputError, match="regrid"):
        q.t_test(tree, EVENTS, regular)


def test_mixing():
    other = made.bumpy(seed=1)
    backwards = made.forecast(
        other.rates[::-1], made.BOX.take(np.arange(64)[::-1]), other.magnitudes
    )
    assert q.mix([FORECAST, backwards], [0.3, 2]).rates == pytest.approx(
        0.3 * FORECAST.rates + 2 * other.rates
    )
    assert q.mix(made.daily(range(3)), 2).expected_count == pytest.approx(48)
    with pytest.warns(q.DerivationWarning, match="masks"):
        assert q.mix([FORECAST, made.bumpy(covered=np.arange(64) > 9)]).covered_cells.sum() == 54
    for forecasts, weights, said in [
        ([FORECAST], [1, 2], "2 weights for 1"),
        ([FORECAST, other], [1, -1], "not negative"),
        ([FORECAST, made.bumpy(grid=made.holed())], None, "regrid one first"),
        ([FORECAST, made.bumpy(window=made.day(0))], None, "windows"),
    ]:
        with pytest.raises(q.InputError, match=said):
            q.mix(forecasts, weights)


def test_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f").write_bytes(made.as_file(FORECAST))
    (tmp_path / "c").write_bytes(made.as_file(EVENTS))
    (tmp_path / "west.json").write_text(json.dumps(polygon(box(10, 40, 11, 42))))
    for line in (
        "region west.json --cell-size 0.5 --out centres",
        "regrid f --region centres --magnitudes 5,6 --out coarse",
        "mix coarse coarse --weights 1,2 --out mixed",
        "mainshocks c --windows uhrhammer --out main",
        "completeness c --magnitude-step 0.5",
    ):
        assert main(line.split()) == 0
    west = FORECAST.rates[made.BOX.lon_max <= 11].sum()
    mixed = q.read_forecast("mixed", **made.PERIOD)
    assert (mixed.rates.shape, mixed.expected_count) == ((8, 2), pytest.approx(3 * west))
    assert len(q.read_catalog("main")) == len(q.mainshocks(EVENTS, "uhrhammer"))
    capsys.readouterr()
    line = (
        "evaluate f c --start 2020-01-01 --end 2021-01-01 --region west.json --method n_test --json"
    )
    assert main(line.split()) == 0
    assert json.loads(capsys.readouterr().out)["results"][0]["expected"] == pytest.approx(west)
