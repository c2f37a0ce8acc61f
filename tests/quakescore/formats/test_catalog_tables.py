"""Catalogs as agencies, spreadsheets and frames spell them. All rows are synthetic."""

import json
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import quakescore as q
from tests.support import made, needs
from tests.support.made import read

WHEN = np.datetime64("2020-03-14T05:06:07")
HEADER, ROW = "time,lat,lon,depth,mag", "2020-03-14 05:06:07,40.75,-20.25,12,5.1"


def check(file, count=1, **options):
    catalog, said = read(q.read_catalog, file, **options)
    assert (len(catalog), catalog.time[0]) == (count, WHEN)
    first = [getattr(catalog, k)[0] for k in ("latitude", "longitude", "depth", "magnitude")]
    assert first == pytest.approx([40.75, -20.25, 12, 5.1])
    return said


@pytest.mark.parametrize(
    "cells",
    [
        "40°45.0′N,20°15.0′W,12 km,5.1",
        "40°45′00″N,20°15'00\"W,12km,M 5.1",
        "N40.75,W20.25,12000 m,5.1 ML",
        "40 45 N,-20:15:00,12 Km,Mw5.1",
        "40º45',20.25° W,012,5.1",
    ],
)
def test_units_and_angles_in_cells(cells):
    check(f"{HEADER}\n2020-03-14 05:06:07,{cells}")


@pytest.mark.parametrize("place", ["40°75′N,20", "40.5°30′N,20", "40°45′E,20", "-40.75S,20"])
def test_what_is_no_angle_is_refused(place):
    with pytest.raises(q.InputError, match="line 2: the latitude"):
        q.read_catalog(f"{HEADER}\n2020-03-14 05:06:07,{place},12,5".encode())


@pytest.mark.parametrize(
    ("header", "cells", "zone"),
    [
        ("time", "14 Mar 2020 - 01:06:07 PM", "Asia/Manila"),
        ("time", "2020-03-14 13:06:07 PST", "Asia/Manila"),
        ("time", "2020-03-13 21:06:07 PST", "America/Los_Angeles"),
        ("time", "2020-03-14 10:36:07 IST", "+05:30"),
        ("time", "2020-03-14 12:06:07 WIB", "Asia/Jakarta"),
        ("date,time", "2020-03-14T00:00:00.000,05:06:07", None),
        ("date,time", "2020-03-14,1899-12-30 05:06:07", None),
        ("date,time,datetime", "2020-03-14,05:06:07,2020-03-14 05:06:07", None),
        ("origin_time,datetime", "1584162367000,2020-03-14 05:06:07+00:00", None),
        ("local_time,utc_time", "2020-03-13 23:06:07,2020-03-14 05:06:07", None),
        ("time,UTC", "2020-03-13 23:06:07,2020-03-14 05:06:07", None),
        ("date,time,UTC datetime", "2020-03-13,23:06:07,2020-03-14 05:06:07", None),
        ("Fecha,Hora,Fecha UTC,Hora UTC", "2020-03-13,23:06:07,2020-03-14,05:06:07", "-06:00"),
    ],
)
def test_times(header, cells, zone):
    check(f"{header},lat,lon,depth,mag\n{cells},40.75,-20.25,12,5.1", time_zone=zone)


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("date,time,time UTC", "2020-03-13,23:06:07,05:06:07", "only one is in UTC"),
        ("time,datetime", "2020-03-13 23:06:07,2020-03-14 05:06:07", "could both be the time"),
        ("time", "2020-03-14 10:36:07 IST", "set time_zone"),
    ],
)
def test_times_that_cannot_be_known(header, cells, said):
    with pytest.raises(q.InputError, match=said):
        q.read_catalog(f"{header},lat,lon,mag\n{cells},1,2,5".encode())


@pytest.mark.parametrize(
    "notes",
    ["Source: the agency, and others\nTotal: 1 event", "Values may change,,,,", "出典：気象庁"],
)
def test_notes_under_the_table_are_no_rows_but_faulty_rows_are(notes):
    assert "under the table" in check(f"{HEADER}\n{ROW}\n\n{notes}\n")
    for rest in (f"{notes}\n{ROW}", "2020-03-15 01:00:00,40", "us7000", "no time,a,b,c,d"):
        with pytest.raises(q.InputError, match="line 3"):
            q.read_catalog(f"{HEADER}\n{ROW}\n{rest}".encode())


def test_a_repeated_header_and_rows_that_r_has_numbered():
    assert "identical" in check(f"{HEADER}\n{ROW}\n{HEADER}\n{ROW}", 2)
    check('"time" "lat" "lon" "depth" "mag"\n"1" "2020-03-14 05:06:07" 40.75 -20.25 12 5.1')


def features(*properties, place=(-20.25, 40.75)):
    point = {"type": "Point", "coordinates": place}
    listed = [{"type": "Feature", "geometry": point, "properties": each} for each in properties]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_geojson_is_a_table():
    event = {"when": "2020-03-14T05:06:07Z", "hypo": 12, "size": 5.1}
    check(features(event), columns="time=when,depth=hypo,magnitude=size")
    with pytest.raises(q.InputError, match=r"the magnitude or the time.*'when'"):
        q.read_catalog(features(event).encode())
    assert "seconds" in check(features({"time": 1584162367, "mag": 5.1}, place=(-20.25, 40.75, 12)))
    usual = {"time": 1584162367000, "tz": -60, "depth": 12, "mag": 5.1}
    others = [usual | {"eventtype": kind} for kind in ("duplicate", "lahar", "volcanic tremor")]
    text = features(usual, usual | {"quality": "deleted"}, *others, place=(-20.25, 40.75, -12))
    check(text, 4)
    assert read(q.read_catalog, text)[0].is_earthquake.sum() == 1


def test_excels_xml_with_cells_left_out():
    def row(*cells):
        return (
            f"<Row>{''.join(f'<Cell{at}><Data>{text}</Data></Cell>' for at, text in cells)}</Row>"
        )

    header = row(*(("", name) for name in f"place,{HEADER}".split(",")))
    time, *rest = ROW.split(",")
    rows = row((' ss:Index="2"', time), *(("", cell) for cell in rest))
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f"<Worksheet><Table>{header}{rows}</Table></Worksheet>"
    assert "2 sheets" in check(f"<Workbook xmlns={space} xmlns:ss={space}>{sheet * 2}</Workbook>")


def test_an_archive_with_a_readme():
    files = {"README.txt": "Words.", "LICENSE": "Words.", "data/2020-03-14.csv": f"{HEADER}\n{ROW}"}
    assert "only 'data/2020-03-14.csv' is read" in check(made.archive(files))
    with pytest.raises(q.InputError, match="an archive of 4 files"):
        q.read_catalog(made.archive(files | {"more.csv": f"{HEADER}\n{ROW}"}))


def test_frames():
    pd, when = needs.module("pandas"), WHEN.astype(datetime)
    rest = {"lat": [40.75], "lon": [-20.25], "depth": [12], "mag": [5.1]}
    day = when.replace(hour=0, minute=0, second=0)
    for name in (None, "when", "date"):
        index = pd.DatetimeIndex([when], name=name)
        check(pd.DataFrame(rest | {"date": [day], "reviewed": [datetime(2021, 1, 1)]}, index))
    for frame in (pd.DataFrame, pl.DataFrame):
        check(frame(rest | {"date": [day], "time": [when - day], "lag": [timedelta(days=3)]}))
    # As SeismoStats' class is known: by its name and its package.
    in_metres = type("Catalog", (pd.DataFrame,), {"__module__": "seismostats.catalogs.catalog"})
    small = in_metres(rest | {"time": [when], "depth": [800]})
    assert read(q.read_catalog, small)[0].depth.tolist() == [0.8]
    events = [("a", 1584162367000, 40.75, -20.25, 12, 5.1)]
    theirs = needs.module("csep.core.catalogs").CSEPCatalog(data=events)
    check(theirs.to_dataframe(with_datetime=True))


def test_identical_rows_of_a_real_catalog():
    assert "11 rows without an id" in read(q.read_catalog, needs.data("agencies-2/nrcan.csv.gz"))[1]


def test_quakeml_magnitudes_by_type():
    def event(preferred):
        place = {"time": WHEN, "longitude": 1, "latitude": 2}
        origin = "".join(f"<{k}><value>{v}</value></{k}>" for k, v in place.items())
        sizes = "".join(
            f'<magnitude publicID="{k}"><mag><value>{v}</value></mag><type>{k}</type></magnitude>'
            for k, v in {"mb": 6.1, "MS": 7.4, "Mwc": 7.2}.items()
        )
        text = f"<event><origin>{origin}</origin>{sizes}{preferred}</event>"
        return f"<quakeml><eventParameters>{text}</eventParameters></quakeml>"

    catalog, said = read(q.read_catalog, event(""))
    assert (catalog.magnitude[0], "'Mwc' 100.0%" in said) == (7.2, True)
    preferred = event("<preferredMagnitudeID>mb</preferredMagnitudeID>")
    assert q.read_catalog(preferred.encode()).magnitude[0] == 6.1
    assert read(q.read_catalog, preferred, magnitude_types="ML,ms")[0].magnitude[0] == 7.4


@pytest.mark.parametrize("option", [{"latitude_first": True}, {"magnitude_types": "Mw"}])
def test_an_option_that_has_no_effect_is_named(option):
    assert f"option {next(iter(option))} is ignored" in check(f"{HEADER}\n{ROW}", **option)
