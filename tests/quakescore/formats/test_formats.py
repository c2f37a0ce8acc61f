import numpy as np
import pytest

import quakescore as q
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import inspect, load_catalog, load_forecast
from quakescore.formats.source import open_source
from tests.support import made, samples
from tests.support.needs import data, reference

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.formats.ReadWarning")
REAL = [
    "comcat-month.csv.gz",
    "comcat.geojson",
    "switzerland.quakeml.xml.gz",
    "jma.csv.gz",
    "horus.txt",
    "relm-zmap.dat",
    "pycsep-catalog.csv",
    "pycsep-catalog.json",
    "quadtree-forecast.csv.gz",
    "floatcsep-forecast.csv",
    "floatcsep-forecast.hdf5",
    "pacific-forecast.xml.gz",
]


@pytest.mark.parametrize("name", REAL)
def test_real_samples(name):
    assert set(reference()["formats"]) == {"source", *REAL}
    known = reference()["formats"][name]
    content = data(f"formats/{name}").read_bytes()
    with open_source(content) as source:  # without its name
        report = inspect(source, ForecastOptions(), CatalogOptions()).model_dump()
    report["skipped_without_magnitude"] = report.get("skipped", {}).get("without_magnitude")
    one = known.pop("one", None)
    assert {key: report[key] for key in known} == pytest.approx(known, abs=1e-9)
    if one:
        catalog = q.read_catalog(content)
        (event,) = np.flatnonzero(catalog.time == np.datetime64(one.pop("time").rstrip("Z")))
        assert {key: getattr(catalog, key)[event] for key in one} == pytest.approx(one, abs=1e-9)


@pytest.mark.parametrize("name", samples.CATALOGS)
def test_each_catalog_format(name):
    with open_source(samples.CATALOGS[name]) as source:
        catalog, report = load_catalog(source, CatalogOptions())
    time, longitude, latitude, depth, magnitude = map(list, zip(*samples.EVENTS, strict=True))
    assert (report.format, report.earthquakes) == (name.split()[0], 2)
    assert np.datetime_as_string(catalog.time, "ms").tolist() == time
    assert [each.tolist() for each in (catalog.longitude, catalog.latitude, catalog.depth)] == [
        longitude,
        latitude,
        depth,
    ]
    assert catalog.magnitude == pytest.approx(magnitude, abs=1e-4 if name == "ndk" else 0)
    assert sum(report.skipped.values()) == (name in ("ncedc", "zmap", "geojson", "quakeml"))


@pytest.mark.parametrize("name", samples.FORECASTS)
def test_each_forecast_format(name):
    with open_source(samples.FORECASTS[name]) as source:
        forecast, report = load_forecast(source, ForecastOptions(), preview=True)
    assert report.format == name.split()[0]
    assert forecast.grid == q.Grid.regular(-120.1, 32.3, -119.9, 32.4, 0.1)
    assert (forecast.magnitudes.tolist(), forecast.covered) == ([4.95, 5.05], None)
    assert forecast.rates == pytest.approx(
        np.array(samples.RATES), rel=1e-7 if "archive" in name else 0, abs=0
    )
    dated = {
        "csep_xml": made.YEAR.start,
        "hdf5 archive": q.Window("2020-01-02", "2020-01-03").start,
    }
    assert report.start == dated.get(name)


def test_a_map_across_180():
    with pytest.raises(q.InputError, match="needs min_magnitude"):
        q.read_forecast(samples.OTHER_FORECASTS["map"], **made.PERIOD)
    forecast = q.read_forecast(samples.OTHER_FORECASTS["map"], **made.PERIOD, min_magnitude=4)
    assert (forecast.grid.lon_min.tolist(), forecast.expected_count) == ([179.9, 180, 180.2], 0.75)
    assert q.n_test(forecast, made.catalog([179.9, 180, -179.9, -179.8], -20.1)).observed == 2


@pytest.mark.parametrize("name", ["quadtree_csv", "hdf5 quadtree"])
def test_quadkeys(name):
    forecast = q.read_forecast(samples.OTHER_FORECASTS[name], **made.PERIOD)
    cells = forecast.grid.locate([-100, -80, 10, -80], [70, 80, -10, 70])
    assert (forecast.rates[cells[:3], 0].tolist(), cells[3]) == ([1, 2, 4], -1)
    assert forecast.grid.lat_min[cells[0]] == pytest.approx(66.51326044)


def test_layers_latitude_first_and_round_off():
    rows = [
        f"32.3 32.4 -120.1 -120 {layer} 5 6 {rate}"
        for layer, rate in (("0 10", 2), ("10 30", -1e-22))
    ]
    with open_source("\n".join(rows).encode()) as source:
        forecast, report = load_forecast(source, ForecastOptions(**made.PERIOD))
    assert (forecast.depth, forecast.expected_count, report.bbox) == (
        (0, 30),
        2,
        (-120.1, 32.3, -120, 32.4),
    )
    assert len(report.warnings) == 3
    swapped = q.read_forecast(b"40 41 10 11 0 30 5 6 1", **made.PERIOD, latitude_first=True)
    assert swapped.grid.bbox == (10, 40, 11, 41)


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (samples.ASCII.rsplit("-120.0 -119.9", 1)[0], "no row for magnitude 5.05", 3),
        (samples.ASCII.replace("-120.0 -119.9", "-120.05 -119.9"), "overlaps", 3),
        (samples.ASCII.replace("4.95 5.05 0.5", "4.95 5.15 0.5"), "does not end where", 1),
        (samples.ASCII.replace("0.25 1", "0.25 nan"), "flag", 2),
        (samples.ASCII.replace("0.25", "inf"), "infinite", 2),
        (samples.ASCII.replace("-120.1", "x", 1), "'x' is not a number", 1),
        (samples.GRIDDED.replace("5.05", "5.05+"), "not a magnitude", 1),
        (samples.GRIDDED.replace("\n-120.1", "\n#DIV/0!"), "not a number", 2),
        (samples.ASCII.replace("-120.1", "#N/A"), "not a number", 1),
        (samples.GRIDDED.replace("0.25", ""), "missing", 2),
        ("tile,depth_min,depth_max,5\n0,0,70,1\n01,0,70,1\n", "overlaps", 3),
        (samples.FORECASTS["csep_xml"].decode().replace(">0.25<", ">-1<"), "negative", 6),
    ],
)
def test_faulty_forecasts(text, cause, line):
    with pytest.raises(q.InputError, match=cause) as caught:
        q.read_forecast(text.encode(), **made.PERIOD)
    assert caught.value.line == line


def test_a_refusal_lists_several_faults():
    rows = [
        "time,lat,lon,mag",
        "2020-13-01,1,1,5",
        '"2020-01-01\n",1,1,5',
        "# a comment",
        "2020-01-01,x,1,5",
        "2020-01-01,1,1",
    ]
    with pytest.raises(q.InputError, match="and 2 more") as caught:
        q.read_catalog("\n".join(rows).encode())
    assert [fault.line for fault in caught.value.faults] == [2, 6, 7]


def test_a_repeated_id_keeps_its_last_update():
    rows = "time,lat,lon,mag,id,updated\n2020-01-01,1,1,5,a,2020-01-02\n"
    rows += "2020-01-01,1,1,6,a,2020-02-02\n"
    with pytest.warns(UserWarning, match="repeated"):
        assert q.read_catalog(rows.encode()).magnitude.tolist() == [6]
    assert len(q.read_catalog(rows.encode(), columns="id=none")) == 2
    assert len(q.read_catalog(b"time,lat,lon,mag")) == 0
