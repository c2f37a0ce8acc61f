"""What a header says is applied or refused, and never dropped silently."""

import numpy as np
import pytest

import quakescore as q
from quakescore.formats.forecasts.dated_names import window_in
from quakescore.formats.options import CatalogOptions
from quakescore.formats.reading import load_catalog
from quakescore.formats.source import open_source
from tests.support import made

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.formats.ReadWarning")
USUAL = {"time": "2020-03-01 22:45:20", "lat": "35", "lon": "-117", "depth": "300", "mag": "5.5"}


def table(without, header, row):
    kept = {name: value for name, value in USUAL.items() if name not in without.split()}
    return f"{','.join([*kept, header])}\n{','.join([*kept.values(), row])}\n".encode()


@pytest.mark.parametrize(
    ("without", "header", "row"),
    [
        *(("depth", name, "300") for name in ("DepthKm", "depth_in_km", "Hypocentral depth (km)")),
        ("depth", "DepthM,depthError", "300000,2"),
        ("mag", "Mag_ML,Mc", "5.5,2.5"),
        ("time mag", "Year,Month,Day,H,M,S,Mw", "2020,3,1,22,45,20,5.5"),
        ("time", "year,month,day,hour,minutes,seconds", "2020,3,1,22,45,20"),
        ("time", "yyyy,mm,dd,hh,mm,ss", "2020,3,1,22,45,20"),
        ("time", "date,time,AM/PM", "2020-03-01,10:45:20,PM"),
        ("time", "year,month,day,hour,min,sec,half", "2020,3,1,10,45,20,PM"),
        ("time", "time,timezone", "2020-03-02 07:45:20,JST"),
        *(
            ("time", f"Time ({zone})", "2020-03-02 04:15:20")
            for zone in ("UTC+0530", "UTC + 5.5", "+05:30", "Asia/Kolkata")
        ),
        ("time", "Origin Time (yyyy-mm-dd hh:mm:ss)", USUAL["time"]),
        ("lon", "Longitude (W)", "117"),
        ("lon", "Lon °W", "117"),
        ("lat lon", "lat,NS,lon,EW", "35,N,117,W"),
        ("", "TYPE", "mb"),
    ],
)
def test_one_event_under_many_headers(without, header, row):
    assert made.as_file(q.read_catalog(table(without, header, row))) == made.as_file(
        q.read_catalog(table("", "x1", "0"))
    )


@pytest.mark.parametrize(
    ("without", "header", "row", "cause"),
    [
        ("mag", "Magnitude Mw,ML", "5.5,5.1", "could both be"),
        *(
            ("time", name, USUAL["time"], "time_zone")
            for name in ("Time (KST)", "Time (Beijing)", "LocalTime")
        ),
        ("time", "time,timezone", "2020-03-02 07:45:20,KST", "set time_zone"),
        ("time", "year,month,day", "98,3,1", "two digits"),
        ("time", "year,jday,hour", "2020,61,10", "the month"),
        ("time", "year,month,day,hour,mnt,sec", "2020,3,1,22,45,20", "the minute"),
        ("depth", "Depth (m)", '"12,500"', "thousands"),
        ("", "place", '"\n2020-03-03,35,17,5,7,"', "stray"),
    ],
)
def test_what_cannot_be_known_is_refused(without, header, row, cause):
    with pytest.raises(q.InputError, match=cause):
        q.read_catalog(table(without, header, row))


def test_the_report_names_the_columns():
    with open_source(table("", "what,rms", "quarry blast,1")) as source:
        report = load_catalog(source, CatalogOptions())[1]
    assert (report.earthquakes, report.columns["type"], report.unused_columns) == (
        0,
        "what",
        ["rms"],
    )


def test_a_mask_and_a_layer_under_unknown_headers_are_kept():
    header = "#minlon maxlon minlat maxlat top bottom minmag maxmag rate valid\n"
    forecast = q.read_forecast(
        f"{header}0 1 0 1 0 30 5 6 1 1\n1 2 0 1 0 30 5 6 2 0".encode(), **made.PERIOD
    )
    assert (forecast.expected_count, forecast.depth) == (1, (0, 30))
    rate_map = q.read_forecast(
        b"lon,lat,rate,in_region\n0,0,1,1\n1,0,2,0", **made.PERIOD, min_magnitude=5
    )
    masked = q.Forecast(forecast.grid, [5], np.ma.array([1, 2], mask=[0, 1]), made.YEAR)
    assert rate_map.expected_count == masked.expected_count == 1


@pytest.mark.parametrize(
    "name", ["etas_1_2_2020-01-05.dat", "M3_95_2020-01-05", "ETAS_1_5_2020", "e20200105.dat"]
)
def test_dates_in_names(name):
    assert window_in(name) == made.day(4)
