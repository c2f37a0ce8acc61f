"""Files as agencies and peers write them, and others of the same kinds."""

import json

import numpy as np
import pytest

import quakescore as q
from app.store.catalogs import by_todays_types
from tests.support import made, needs
from tests.support.made import read


@pytest.mark.parametrize("folder", ["agencies", "small-inputs", "agencies-2", "small-inputs-2"])
def test_every_case_holds(folder):
    for case in json.loads(needs.data(f"{folder}/cases.json").read_text()):
        file = needs.data(f"{folder}/{case['file']}")
        options, expect = case["options"], case["expect"]
        if "." in options.get("region", ""):
            options["region"] = file.with_name(options["region"])
        reader = q.read_forecast if case["kind"] == "forecast" else q.read_catalog
        if "refused" in expect:
            with pytest.raises(q.InputError, match=expect["refused"]):
                reader(file, **options)
        elif case["kind"] == "forecast":
            forecast = read(reader, file, **options)[0]
            assert forecast.expected_count == pytest.approx(expect["total"]), file
            assert "cells" not in expect or forecast.covered_cells.sum() == expect["cells"], file
        else:
            check_catalog(read(reader, file, **options)[0], expect)


def check_catalog(catalog, expect):
    assert len(catalog) == expect["count"], catalog.name
    assert catalog.is_earthquake.sum() == expect.get("earthquakes", catalog.is_earthquake.sum())
    for end, i in (("first", 0), ("last", -1)):
        for name, value in expect.get(end, {}).items():
            found = getattr(catalog, name)[i]
            if name == "time":
                assert abs(found - np.datetime64(value[:-1])) <= np.timedelta64(1, "ms"), (
                    catalog.name
                )
            else:
                wanted = np.nan if value is None else value
                assert found == pytest.approx(wanted, abs=1e-4, nan_ok=True), (catalog.name, name)


def table(header, *rows):
    """Each row follows a time and a place."""
    lines = (f"2020-0{i + 1}-01T01:00:00,0.5,0.5,{row}" for i, row in enumerate(rows))
    return "\n".join([f"time,lon,lat,{header}", *lines])


def test_only_a_type_that_is_known_to_be_another_is_left_out():
    kinds = [
        "ke",
        "Fluid_Injection",
        "unknown",
        "",
        "tremor",
        "Sm",
        "mining explosion",
        "rockslide",
    ]
    catalog, said = read(q.read_catalog, table("mag,type", *(f"5.5,{kind}" for kind in kinds)))
    assert catalog.is_earthquake.tolist() == [True] * 5 + [False] * 3
    evaluated = " ".join(q.evaluate(made.forecast([5]), catalog, methods="n_test").warnings)
    for text in (said, evaluated):
        assert "1 of type 'tremor'" in text
        assert "1 of type 'mining explosion'" in text
        assert "'ke'" not in text


def test_a_stored_report_follows_the_rule():
    old = {"events": 5, "earthquakes": 0, "types": {"ke": 4, "km": 1}}
    old["warnings"] = ["No event is an earthquake: the first has the type 'ke'."]
    assert by_todays_types(old) == old | {"earthquakes": 4, "warnings": []}


def test_depths_that_are_missing_under_a_layer_name_the_unused_columns():
    catalog, said = read(q.read_catalog, table("mag,hypo_km", "5.5,120"))
    layered = q.n_test(made.forecast([5], depth=(0, 30)), catalog).warnings
    assert "'hypo_km'" in said
    assert any("without a depth" in each and "'hypo_km'" in each for each in layered)
    assert "depth" not in " ".join(q.n_test(made.forecast([5]), catalog).warnings)


def test_placeholders_are_no_values():
    rows = ("-9.9,1", "99,1", "-999,1", "9.99,1", "-1.2,-999", "9.5,3")
    catalog, said = read(q.read_catalog, table("mag,depth", *rows))
    assert catalog.magnitude.tolist() == [-1.2, 9.5]
    assert np.isnan(catalog.depth).tolist() == [True, False]
    assert "Skipped 4 events" in said


def test_metres_are_inferred_only_where_km_are_impossible():
    def depths(*values, **options):
        text = table("mag,depth", *(f"5,{value}" for value in values))
        return read(q.read_catalog, text, **options)[0].depth.tolist()

    assert depths(500, 8000, 12_000) == [0.5, 8, 12]
    assert depths(500, 800) == [500, 800]
    assert depths(500, 800, depth_unit="m") == [0.5, 0.8]
    with pytest.raises(q.InputError, match=r"line 4.*depth_unit"):
        depths(5, 8, 12_000)


@pytest.mark.parametrize("separator", [",", "|", " "])
@pytest.mark.parametrize("ids", [["#a1", "<b2", "%c3", "!d4"], ["e0", "#12"]])
def test_an_id_may_start_like_a_comment(ids, separator):
    rows = [f"{id},2020-01-0{i + 1}T01:00:00,1,2,5" for i, id in enumerate(ids)]
    text = "\n".join(["id,time,lon,lat,mag", *rows, "# 1, 2, 3, 4, 5 were checked"])
    assert read(q.read_catalog, text.replace(",", separator))[0].id.tolist() == ids


def test_commas_in_a_last_column_but_not_in_an_earlier_one():
    text = table("mag,net,place", "5.1,ci,near Aa, Bb", "5.2,ci,Cc", "5.3,ci,Dd, Ee, Ff")
    assert read(q.read_catalog, text)[0].magnitude.tolist() == [5.1, 5.2, 5.3]
    with pytest.raises(q.InputError, match="line 3"):
        read(q.read_catalog, text.replace("5.2", "5,2"))


def test_several_columns_of_magnitudes():
    def magnitudes(*rows, **options):
        return read(q.read_catalog, table("MD,ML,Mw", *rows), **options)[0].magnitude.tolist()

    assert magnitudes("0.0,4.1,4.3", "0.0,4.2,") == [4.1, 4.2]
    assert magnitudes("3.1,,", ",,5.2") == [3.1, 5.2]
    with pytest.raises(q.InputError, match="magnitude=5"):
        magnitudes(",4.1,4.3", ",4.2,4.4")
    assert magnitudes(",4.1,4.3", ",4.2,4.4", columns="magnitude=5") == [4.1, 4.2]


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("shift_jis", "time,経度,緯度,マグニチュード,深さ"),
        ("big5", "地震時間,經度,緯度,規模,深度"),
        ("gbk", "发震时刻,经度,纬度,震级,深度"),
        ("euc_kr", "time,경도,위도,규모,깊이"),
    ],
)
def test_east_asian_encodings(encoding, header):
    data = f"{header}\n2020-01-01 01:00:00,130.5,35.5,5.1,12\n".encode(encoding)
    for options in ({}, {"encoding": encoding}):
        catalog = read(q.read_catalog, data, **options)[0]
        assert (catalog.longitude[0], catalog.magnitude[0], catalog.depth[0]) == (130.5, 5.1, 12)
    with pytest.raises(q.InputError, match="not an encoding"):
        q.read_catalog(data, encoding="zip")


def test_a_units_row_may_have_digits():
    text = "time,lon,lat,depth,mag\nISO 8601,deg,deg,m,Mw\n2020-01-01T01:00:00,1,2,800,5\n"
    assert read(q.read_catalog, text)[0].depth.tolist() == [0.8]


def test_quakeml_takes_no_rejected_origin_and_no_foreign_element():
    def origin(id, latitude, more="", tag="origin"):
        place = {"time": "2020-01-01T01:00:00Z", "longitude": 1, "latitude": latitude}
        values = "".join(f"<{k}><value>{v}</value></{k}>" for k, v in place.items())
        return f'<{tag} publicID="{id}">{values}{more}</{tag}>'

    def magnitude(value, of):
        return f"<magnitude><mag><value>{value}</value></mag><originID>{of}</originID></magnitude>"

    def event(*parts):
        return f"<event>{''.join(parts)}</event>"

    rejected = origin("a", 10, "<evaluationStatus>rejected</evaluationStatus>")
    events = event(
        rejected, origin("b", 20), origin("c", 30, tag="x:origin"), "<x:type>qb</x:type>",
        magnitude(4, "a"), magnitude(5, "b"),
    ) + event(origin("d", 40), origin("e", 50), magnitude(6, "e"))  # fmt: skip
    text = f'<quakeml xmlns:x="urn:x"><eventParameters>{events}</eventParameters></quakeml>'
    catalog, said = read(q.read_catalog, text)
    assert (catalog.latitude.tolist(), catalog.magnitude.tolist()) == ([20], [5])
    assert (catalog.type.tolist(), "without magnitude" in said) == ([""], True)


def test_an_archive_of_ucerf3_simulations():
    header = "% Year\tMonth\tDay\tHour\tMinute\tSec\tLat\tLon\tDepth\tMagnitude\tID\tparID\tGen\n"
    row = "2020\t03\t14\t05\t06\t07.5\t0.5\t0.5\t12\t5.1\t0\t-1\t0\n"
    files = {"sim_0/infoString.txt": "Some words."} | {
        f"sim_{i}/simulatedEvents.txt": header + row * n for i, n in enumerate([3, 0, 1, 0])
    }
    options = {"grid_of": made.forecast([1]), **made.PERIOD}
    forecast, said = read(q.read_forecast, made.archive(files), **options)
    assert (forecast.count, forecast.expected_count, "Left out 1 file" in said) == (4, 1, True)
