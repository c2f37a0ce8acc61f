import io
import json
import zipfile

import numpy as np
import pytest

import quakescore as q
from tests.support import counts, needs

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.ReadWarning")
SHOWN = ["low", "median", "high", "probability"]
START = 1_600_000_000_000


def usgs(start=START, made=START, **more):
    circle = {"regionCenterLat": 10, "regionCenterLon": 20, "regionRadius": 30, "magMain": 6}
    own = {"magnitude": 3, "p95minimum": 1, "p95maximum": 9, "probability": 0.98} | more
    period = {"timeStart": start, "timeEnd": start + 86_400_000, "bins": [own]}
    document = {"creationTime": made, "model": {"parameters": circle}, "forecast": [period]}
    return json.dumps(document | {"fractileProbabilities": [0.25, 0.5, 0.75]}).encode()


def test_the_example_of_the_specification():
    path = needs.data("aftershocks/forecast.json")
    stated = [
        each for period in json.loads(path.read_text())["forecast"] for each in period["bins"]
    ]
    table = q.read_forecast(path).to_frame()
    names = ("p95minimum", "median", "p95maximum", "probability")
    assert table[SHOWN].to_numpy() == pytest.approx(
        np.array([[b[k] for k in names] for b in stated])
    )
    assert (table.radius_km[0], str(table.start[0])) == (70, "2025-01-23 19:00:00")


def test_old_files_and_their_faults():
    assert q.read_forecast(usgs()).to_frame()[["low", "high"]].to_numpy().tolist() == [[1, 9]]
    for content, said in (
        (usgs().replace(b"}]", b",},]"), "Commas"),
        (usgs(fractileValues=[4, 3, 6]), "Fractiles that fall"),
        (usgs(made=START + 1), "made after"),
    ):
        with pytest.warns(q.ReadWarning, match=said):
            assert q.read_forecast(content).rows[0].distribution.quantile(0.975) == 9
    for content, said in (
        (usgs(probability=98), r"forecast\[0\].bins\[0\]: the probability 98"),
        (usgs(fractileValues=[1]), "1 fractileValues for 3"),
        (usgs(p95maximum="many"), "wrong kind"),
        (usgs(START // 1000), "milliseconds"),
        (usgs()[:-9], "not valid JSON"),
    ):
        with pytest.raises(q.InputError, match=said):
            q.read_forecast(content)


def test_an_archive_keeps_the_last_version_that_came_in_time():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("a/contents.xml", "<a/>")
        archive.writestr("a/forecast.json", usgs(made=START - 9))
        archive.writestr("b/forecast.json", usgs(made=START - 1, p95maximum=12))
        archive.writestr("c/forecast.json", usgs(made=START + 1, p95maximum=20))
        archive.writestr("d/forecast.json", usgs(START + 10**9))
    with pytest.warns(q.ReadWarning, match="later version has them too: 2 rows"):
        assert q.read_forecast(file.getvalue()).to_frame().high.tolist() == [12, 9]


@pytest.mark.parametrize(
    ("columns", "values", "row"),
    [
        ("mean", "4", [1, 4, 8, 1 - np.exp(-4)]),
        ("mean,variance", "1,2", [0, 0, 5, 0.5]),
        ("mean,probability", "1,50%", [0, 0, 5, 0.5]),
        ("mean,sd", "1,1.41421356237", [0, 0, 5, 0.5]),
        ("mean,max_magnitude", "4,10", [1, 4, 8, 1 - np.exp(-4)]),
        ("q0.025,q0.5,q0.975,prob", "0,2,30,0.7", [0, 2, 30, 0.7]),
        ("q025,q50,q975,prob", "0,2,30,0.7", [0, 2, 30, 0.7]),
        ("2.5%,50%,97.5%,prob", "0,2,30,0.7", [0, 2, 30, 0.7]),
    ],
)
def test_tables(columns, values, row):
    text = f"start,end,magnitude,{columns}\n2020-01-01,2020-01-02,4,{values}\n"
    for content in (text, "\ufeff" + text.replace(",", ";").replace("\n", "\r\n")):
        found = q.read_forecast(content.encode()).to_frame()[SHOWN].to_numpy()[0]
        # The median of the geometric law lies just on a step.
        assert found == pytest.approx(row, abs=1e-6) or (row[3] == 0.5 and found[1] == 1)


def table(columns, values):
    return q.read_forecast(f"start,days,magnitude,{columns}\n2020-01-01,7,4,{values}\n".encode())


@pytest.mark.parametrize(
    ("columns", "values", "said"),
    [
        ("mean,spread", "8,10", "'spread' is not used"),
        ("mean,median", "8,5", "a single quantile is not used"),
        ("mean,low,high", "8,1,30", "its mean and variance are not used"),
        ("low,high,probability", "1,30,>99%", "only a bound"),
    ],
)
def test_what_a_table_states_in_vain_is_named(columns, values, said):
    with pytest.warns(q.ReadWarning) as caught:
        assert table(columns, values).window.days == 7
    assert any(said in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("columns", "values", "said"),
    [
        ("median", "15", "line 2: one quantile gives no range"),
        ("max_magnitude,mean", "4.2,5", "line 2: .* has no maximum"),
        ("longitude,latitude,mean", "10,40,5", "line 1: .*radius_km"),
        ("lon_min,lon_max,lat_min,lat_max,mean", "1,2,3,4,5", "line 1: .*radius_km"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(columns, values, said):
    with pytest.raises(q.InputError, match=said):
        table(columns, values)


def test_stated_quantiles_come_back():
    rng = np.random.default_rng(0)
    for _ in range(300):
        stated = np.sort(rng.integers(0, rng.choice([2, 5, 100]), 3)) + rng.choice([0, 0, 15])
        row = table("low,median,high", ",".join(map(str, stated))).rows[0]
        assert row.distribution.quantile([0.025, 0.5, 0.975]).tolist() == stated.tolist()


def test_a_line_for_each_quantile_and_lines_at_fault():
    head = "date,quantile,value\n2020-01-01,0.025,1\n2020-01-01,0.975,7\n"
    row = q.read_forecast(head.encode(), min_magnitude=3).to_frame().iloc[0]
    assert (row.low, row.high, row.end.day) == (1, 7, 2)
    for line, said in (
        ("2020-01-01,0.975,8", "line 4: line 2 has the same"),
        ("2020-01-01,0.5,9", "line 2: the quantiles must"),
        ("2020-01-02,0.5,", "line 4: the value is blank"),
        ("soon,0.5,1", "line 4: 'soon' is not an ISO"),
    ):
        with pytest.raises(q.InputError, match=said):
            q.read_forecast((head + line).encode(), min_magnitude=3)


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.h5", None])
def test_what_is_saved_reads_back(name, tmp_path):
    forecast = counts.world(1, right=1)[1]
    if name:
        forecast.save(tmp_path / name)
    back = q.read_forecast(tmp_path / name if name else forecast.to_frame())
    assert back.by_key.keys() == forecast.by_key.keys()
    assert back.to_frame()[SHOWN].to_numpy() == pytest.approx(forecast.to_frame()[SHOWN].to_numpy())
