"""Forecasts as modelers write them. One synthetic forecast must come out of every layout."""

import io
from datetime import UTC, datetime
from itertools import product

import h5py
import numpy as np
import pytest
import scipy.io

import quakescore as q
from tests.support import made, needs
from tests.support.made import PERIOD

LON, LAT, MAG = [20.05, 20.15, 20.25], [40.05, 40.15], [5.0, 5.5]
RATES = np.arange(1, 13).reshape(2, 3, 2) / 8  # by latitude, longitude and magnitude
BINS = [
    (x, y, m, RATES[j, i, k])
    for (j, y), (i, x), (k, m) in product(*map(enumerate, (LAT, LON, MAG)))
]
CSEP = [(x - 0.05, x + 0.05, y - 0.05, y + 0.05, 0, 30, m, m + 0.5, r, 1) for x, y, m, r in BINS]
WIDE = [(*a[:2], a[3], b[3]) for a, b in zip(BINS[::2], BINS[1::2], strict=True)]
GRID = q.Grid.regular(20, 40, 20.3, 40.2, 0.1)


def read(file, **options):
    return made.read(q.read_forecast, file, **PERIOD | options)


def table(header, rows, between=",", numbered=False):
    lines = (between.join(map(str, [i] * numbered + list(row))) for i, row in enumerate(rows, 1))
    return "\n".join([header, *lines])


def check(file, magnitudes=MAG, **options):
    forecast, said = read(file, **options)
    assert forecast.grid == GRID
    assert forecast.magnitudes.tolist() == magnitudes
    assert forecast.rates == pytest.approx(RATES.reshape(6, 2))
    assert forecast.covered_cells.all()
    return said


@pytest.mark.parametrize(
    "file",
    [
        table("lon,lat,mag,rate", BINS[::-1]),
        table(",Longitude,Latitude,Magnitude,annual_rate", BINS, numbered=True),
        table("x,y,m_min,expected_count", BINS),
        table("lon,lat,M5.0,M5.5", WIDE),
        table('"","lon","lat","X5","X5.5"', WIDE, numbered=True),
        table("lon,lat,rate_5.0,rate_5.5", WIDE),
        table('lon,lat,"[5.0, 5.5)","[5.5, 6.0)"', WIDE),
        table("," + ",".join(map(str, range(10))), CSEP, numbered=True),
        table(" ".join(f'"V{i}"' for i in range(1, 11)), CSEP, " ", numbered=True),
        table(",".join(['""', *(f"V{i}" for i in range(1, 11))]), CSEP, numbered=True),
        table("lon0,lon1,lat0,lat1,mag,rate", [(*r[:4], r[6], r[8]) for r in CSEP]),
        table("lon,lat,mag,rate", BINS) + "\nMade by a model.",
    ],
    ids=lambda file: file[:25],
)
def test_layouts(file):
    check(file)


def test_columns_name_what_is_not_recognised():
    text = table("a,b,c,d,total", [(*row, 9) for row in BINS])
    check(text, columns="longitude=a,latitude=b,mag_min=3,rate=d")
    with pytest.raises(q.InputError, match="no column 'e'"):
        read(text, columns="longitude=a,latitude=e")


def test_magnitudes_may_be_centres():
    text = table("lon,lat,mag,rate", BINS)
    assert "set min_magnitude to 4.75" in check(text)
    assert "centres of bins" in check(text, [4.75, 5.25], min_magnitude=4.75)


@pytest.mark.parametrize("header", ["lon,lat,M>=5,M>=5.5", "lon,lat,probability,zone"])
def test_what_is_no_rate_is_refused(header):
    with pytest.raises(q.InputError):
        read(table(header, WIDE), min_magnitude=5)


@pytest.mark.parametrize(("name", "cells"), [("observed", 6), ("hit", 6), ("in_region", 3)])
def test_only_a_mask_is_a_mask(name, cells):
    text = table(f"lon,lat,rate,{name}", [(*row[:3], i % 2) for i, row in enumerate(WIDE)])
    forecast, said = read(text, min_magnitude=5)
    assert (forecast.covered_cells.sum(), name in said) == (cells, True)
    assert read(text, min_magnitude=5, columns="flag=4")[0].covered_cells.sum() == 3


def test_corners():
    file = needs.data("agencies-2/step-corners.csv.gz")
    assert "set corners" in read(file, min_magnitude=4)[1]
    forecast, said = read(file, min_magnitude=4, corners=True)
    assert (forecast.grid, said) == (q.region("california_relm"), "")
    assert (
        "corners" not in read(table("lon,lat,rate", [(20, 40, 1), (21, 40, 1)]), min_magnitude=4)[1]
    )


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def netcdf3(file):
    opened = scipy.io.netcdf_file(file, "w")
    axes = {"time": [0], "mag": MAG, "lon": LON, "lat": [*LAT[::-1], 39.95]}
    for name, values in axes.items():
        opened.createDimension(name, len(values))
        opened.createVariable(name, "f", (name,))[:] = values
    rates = opened.createVariable("events", "h", tuple(axes))
    rates[:] = np.concatenate([8 * RATES[::-1], np.full((1, 3, 2), -9)]).T[None]
    rates.scale_factor, rates.missing_value = 1 / 8, -9
    opened.flush()
    file.close = lambda: None  # which scipy would call


def netcdf4(file):
    with h5py.File(file, "w") as opened:
        opened["rate"] = RATES
        for axis, (name, values) in enumerate({"lat": LAT, "lon": LON, "mag": MAG}.items()):
            opened[name] = values
            opened[name].make_scale(name)
            opened["rate"].dims[axis].attach_scale(opened[name])


def test_netcdf_and_matlab():
    assert "3 cells without a value" in check(written(netcdf3))
    check(written(netcdf4))
    check(written(lambda file: scipy.io.savemat(file, {"mModel": CSEP, "by": "me", "n": 3})))


def simulations(ids, header="lon,lat,mag,time,depth,catalog_id"):
    return table(
        header,
        [(20.05, 40.05, 5.1, f"2020-03-01T00:00:{i % 60:02d}", 9, id) for i, id in enumerate(ids)],
    )


def rate(file, **options):
    forecast, said = read(file, region=GRID, min_magnitude=5, **options)
    return forecast.expected_count, said


@pytest.mark.parametrize(
    ("ids", "count", "expected"),
    [
        ([1, 2, 3, 4], None, 1),
        ([1000, 1001, 1003], None, 3 / 4),
        ([1000, 1001, 1003], 5, 3 / 5),
        ([1, 4], 4, 1 / 2),
        ([3, 9], None, 2 / 10),  # most are empty, and so the first may be
    ],
)
def test_where_simulations_are_numbered_from(ids, count, expected):
    found, said = rate(simulations(ids), catalog_count=count)
    assert (found, "catalog_count" in said) == (pytest.approx(expected), count is None)
    assert rate(simulations(ids, "lon,lat,mag,time,depth,run"), catalog_count=count)[0] == found


def test_simulations_in_several_files():
    def one(events):
        return simulations([7] * events, "lon,lat,mag,time,depth,generation")

    files = {"a_1.csv": one(3), "a_2.csv": one(0), "a_3.csv": "", "a_4.csv": one(1), "README": "A."}
    assert rate(made.archive(files))[0] == 1
    assert rate(made.archive({f"2020-01-01_{k}": v for k, v in files.items()}))[0] == 1
    batches = {"a.csv": simulations([0, 1]), "b.csv": simulations([2, 3, 3])}
    assert rate(made.archive(batches))[0] == rate("\n".join(batches.values()))[0] == 5 / 4
    for again in (made.archive(batches | {"c.csv": batches["a.csv"]}), f"{batches['a.csv']}\n" * 2):
        with pytest.raises(q.InputError, match="the same ids"):
            rate(again)


def test_events_from_arrays_are_never_dropped_in_silence():
    events = {
        "catalog": [0, 1],
        "longitude": [20.05, 30],
        "latitude": [40.05] * 2,
        "magnitude": [5] * 2,
    }
    with pytest.raises(q.InputError, match="the times are numbers"):
        q.SimulatedCatalogs.from_events(GRID, MAG, made.YEAR, time=[3, 40], **events)
    with pytest.warns(UserWarning, match="1 of 2 simulated events"):
        q.SimulatedCatalogs.from_events(GRID, MAG, made.YEAR, time=["2020-02-01"] * 2, **events)


def test_options_for_pycseps_objects(tmp_path):
    csep, core = needs.module("csep"), needs.module("csep.core.forecasts")
    start, end = (datetime(year, 1, 1, tzinfo=UTC) for year in (2020, 2021))
    corners = np.column_stack((GRID.sides[0], GRID.sides[2]))
    region = csep.core.regions.CartesianGrid2D.from_origins(corners, 0.1, magnitudes=np.array(MAG))
    given = {"start_time": start, "end_time": end, "region": region}
    gridded = core.GriddedForecast(data=RATES.reshape(6, 2), magnitudes=np.array(MAG), **given)
    assert "catalog_count is ignored" in made.read(q.read_forecast, gridded, catalog_count=3)[1]
    quarter = made.read(
        q.read_forecast, gridded.scale_to_test_date(datetime(2020, 3, 31, tzinfo=UTC))
    )[0]
    assert quarter.window == q.Window("2020-01-01", "2020-04-01")
    assert quarter.expected_count == pytest.approx(RATES.sum() * 91 / 366)
    assert "scaled the rates by 2" in made.read(q.read_forecast, gridded.scale(2))[1]
    rows = [
        "20.05,40.05,5.1,2020-03-01T00:00:00.0,9,0,a",
        "20.05,40.05,5.6,2020-03-01T00:00:00.0,9,1,b",
    ]
    (file := tmp_path / "catalogs.csv").write_text("\n".join(rows))
    ours = made.read(
        q.read_forecast,
        csep.load_catalog_forecast(str(file), **given),
        catalog_count=4,
        min_magnitude=5.5,
    )[0]
    assert (ours.count, ours.magnitudes.tolist(), ours.expected_count) == (4, [5.5], 1 / 4)


CATALOG = "time,lat,lon,mag\n2020-03-14 05:06:07,40.75,20.25,5.1"


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (made.archive({"a.csv": CATALOG, "README.md": "Words."}), "looks like a catalog"),
        (made.archive({"word/document.xml": "<a/>", "[Content_Types].xml": "<a/>"}), "Word"),
        (made.archive({"a.npy": "x", "b.npy": "x"}), "NumPy"),
        (b"II*\0" + bytes(100), "GeoTIFF"),
        (b"<!DOCTYPE html>\n<html><title>404 Not Found</title></html>", "web page.*404 Not Found"),
        (simulations([""] * 400).encode(), "^the file is an observed catalog"),
        (
            simulations([0, 1]).encode(),
            "start and end; and .*region or grid_of; and .*min_magnitude",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_refusal_names_the_cause(file, said):
    with pytest.raises(q.InputError, match=said):
        q.read_forecast(file)
    if "catalog" not in said and "region" not in said:
        with pytest.raises(q.InputError, match=said):
            q.read_catalog(file)


@pytest.mark.parametrize("region", [CATALOG, '{"catalog": [], "name": "a"}'])
def test_a_catalog_is_no_region(region):
    with pytest.raises(q.InputError, match="region: the file is a catalog"):
        read(simulations([0]), region=region.encode(), min_magnitude=5)


@pytest.mark.parametrize("option", ["catalog_count", "cell_size", "corners", "area_km2"])
def test_an_option_that_has_no_effect_is_named(option):
    assert f"option {option} is ignored" in check(table("", CSEP), **{option: 1})
