import json
import shutil
from datetime import datetime

import numpy as np
import pytest
import yaml

import quakescore as q
from quakescore.cli.main import main
from quakescore.experiments.floatcsep.config import load_yaml
from quakescore.experiments.floatcsep.windows import TimeConfig
from tests.support import made, needs
from tests.support.event_service import EventServer

ITALY = "floatcsep/italy2010"


def run(config, out, *flags):
    return main(["experiment", "run", str(config), "--out", str(out), *flags])


def written(folder):
    return {path.stem: json.loads(path.read_text()) for path in folder.glob("evaluations/*.json")}


def near(ours, theirs, simulations=1000):
    """Two quantiles, each from that many simulations, within four standard errors."""
    share = (ours + theirs) / 2
    return abs(ours - theirs) <= 4 * np.sqrt(2 * share * (1 - share) / simulations) + 2e-3


@pytest.mark.parametrize("case", ["case_a", "case_b", "case_c", "case_f"])
@pytest.mark.slow
def test_a_tutorial_gives_floatcseps_numbers(case, tmp_path, monkeypatch, capsys):
    if case != "case_a":  # drawing is slow
        made.no_pictures(monkeypatch)
    folder = needs.data(f"floatcsep/{case}")
    assert run(folder / "config.yml", tmp_path) == 0
    # Simulated catalogs are ranked by a score.
    assert ("Gain per earthquake" in capsys.readouterr().out) == (case != "case_f")
    expected = json.loads((folder / "expected.json").read_text())["windows"]
    assert {path.name for path in tmp_path.iterdir()} == {*expected, "report.html"}
    assert "Leaderboard" in (tmp_path / "report.html").read_text()
    for window, theirs in expected.items():
        found = written(tmp_path / window)
        assert found.keys() == theirs["results"].keys()
        for name, want in theirs["results"].items():
            got, spread = found[name], want["test_distribution"]
            assert got["status"] == want["status"], name
            assert got["observed_statistic"] == pytest.approx(
                want["observed_statistic"], 1e-9, 1e-6
            )
            if isinstance(spread, dict) and case != "case_f":
                assert near(got["quantile"], want["quantile"]), name
                assert abs(np.mean(got["test_distribution"]) - spread["mean"]) <= spread["sd"] / 5
                continue
            assert got["quantile"] == pytest.approx(want["quantile"], abs=1e-6, nan_ok=True), name
            if isinstance(spread, dict):
                assert np.mean(got["test_distribution"]) == pytest.approx(spread["mean"])
            else:
                assert got["test_distribution"] == pytest.approx(spread, abs=1e-6)
    for path in (tmp_path / window).glob("evaluations/*"):
        assert needs.module("csep").load_evaluation_result(path).name == found[path.stem]["name"]


def test_the_italian_experiment(tmp_path, capsys, monkeypatch):
    made.no_pictures(monkeypatch)
    folder = shutil.copytree(needs.data(ITALY), tmp_path / "italy")
    assert run(folder / "config.yml", tmp_path / "out") == 2
    assert capsys.readouterr().err.count("10yr.2010-01-01.xml") == 19
    assert not (tmp_path / "out").exists()
    (folder / "models.yml").chmod(0o600)
    (folder / "models.yml").write_text(
        "- HRSS-m1: {path: werner.HRSS-m1.5yr.dat.gz, forecast_unit: 5}"
    )
    assert run(folder / "config.yml", tmp_path / "out") == 0
    published = json.loads((folder / "published.json").read_text())
    found = written(tmp_path / "out" / "2010-01-01_2020-01-01")
    assert found.pop("Matrix_T_HRSS-m1")["observed_statistic"] == [0]
    assert len(found) == 8
    for name, got in found.items():
        want = published[name]
        assert got["observed_statistic"] == pytest.approx(want["observed_statistic"], 1e-6), name
        if isinstance(want["quantile"], list):
            assert got["quantile"] == pytest.approx(want["quantile"], 1e-6)
        elif want["quantile"] is not None:
            assert near(got["quantile"], want["quantile"], 10_000), (name, got["quantile"])


@pytest.mark.parametrize("start", ["2010-01-01", "2010-03-17", "2012-02-29"])
@pytest.mark.parametrize(
    ("horizon", "step"),
    [("2 years", "2YS"), ("5month", "5MS"), ("3 Weeks", "3W"), ("40 days", "40D")],
)
def test_windows_fall_on_the_anchors_of_pandas(start, horizon, step):
    dates = needs.module("pandas").date_range
    for ours, theirs in (
        ({"end_date": "2020-1-1"}, {"end": "2020-01-01"}),
        ({"intervals": 3}, {"periods": 4}),
    ):
        windows = TimeConfig(start_date=start, horizon=horizon, **ours).windows()
        ends = [windows[0].start, *(each.end for each in windows)]
        assert [each.date() for each in ends] == [
            t.date() for t in dates(start, freq=step, **theirs)
        ]


@pytest.fixture
def folder(tmp_path):
    """Two synthetic models on a region across 180 degrees, whose catalog is a query."""
    grid = made.Grid.regular(175, -21, 185, -19, 1)
    for seed, name in enumerate("ab"):
        rates = np.random.default_rng(seed).uniform(5, 20, (20, 2))
        (tmp_path / f"{name}.dat").write_bytes(made.as_file(made.forecast(rates, grid, [4.5, 5])))
    np.savetxt(tmp_path / "corners", np.column_stack((grid.lon_min, grid.lat_min)))

    def write(**changes):
        settings = {
            "time_config": {
                "start_date": datetime(2020, 1, 1),
                "end_date": "2020-3-1",
                "horizon": "1 month",
            },
            "region_config": {"region": "corners", "mag_min": 4.5, "mag_max": 5.5, "mag_bin": 0.5},
            "catalog": "query_comcat",
            "models": [{"M": {"path": ".", "flavours": {"a": "a.dat", "b": "b.dat"}}}],
            "tests": [
                {"N": {"func": "number_test"}},
                {"T": {"func": "csep.core.poisson_evaluations.paired_t_test", "ref_model": "M@a"}},
            ],
        }
        ran = f"!!python/object/apply:os.mkdir ['{tmp_path}/ran']"
        (tmp_path / "config.yml").write_text(yaml.dump(settings | changes) + f"postprocess: {ran}")
        return tmp_path / "config.yml"

    return write


def test_a_query_and_a_live_experiment(folder, tmp_path, monkeypatch, capsys, embedded):
    made.no_pictures(monkeypatch)
    with EventServer(limit=500) as server:
        monkeypatch.setenv("QUAKESCORE_FDSN_SOURCES", json.dumps({"usgs": server.url}))
        assert run(folder(), tmp_path / "out") == 0
    assert "settings are ignored" in capsys.readouterr().err
    assert not (tmp_path / "ran").exists()
    found = [
        written(tmp_path / "out" / each)
        for each in ("2020-01-01_2020-02-01", "2020-02-01_2020-03-01")
    ]
    counts = [each["N_M@b"]["observed_statistic"] for each in found]
    assert counts == [46, 44]  # of 93 and 87, those of magnitude 4.5 and 5

    assert run(folder(catalog="out/catalog.csv"), "unused", "--server", embedded.url) == 0
    best, other = embedded.api.leaderboard({"id": capsys.readouterr().out.split("/")[-1].strip()})[
        "items"
    ]
    item = other if best["baseline"] else best
    total = sum(
        n * each["T_M@b"]["observed_statistic"] for n, each in zip(counts, found, strict=True)
    )
    assert item["information_gain"] * item["events"] == pytest.approx(total)


@pytest.mark.parametrize(
    ("changes", "flags", "said"),
    [
        ({"tests": [{"X": {"func": "custom.py:test"}}]}, [], "X: unknown test 'custom.py:test'"),
        ({"tests": [{"T": {"func": "w_test"}}]}, [], "ref_model must be one of M@a, M@b"),
        ({"tests": [{"../N": {"func": "number_test"}}]}, [], "cannot be part of a file's name"),
        ({"tests": [{"S": {"func": "spatial_test", "func_kwargs": {"x": 1}}}]}, [], "'x' is not"),
        (
            {"models": [{"M@a": {"giturl": "x", "func": "run", "path": "m"}}]},
            [],
            "M@a_2020-02-01_2020-03-01.csv",
        ),
        ({"horizon": "soon"}, [], "horizon: 'soon' is no length of time"),
        ({"intervals": 3}, [], "two of end_date, horizon and intervals"),
        ({"catalog": "query_gcmt"}, [], "download it"),
        (
            {"growth": "cumulative"},
            ["--server", "http://127.0.0.1:1"],
            "cannot keep windows that overlap",
        ),
    ],
)
def test_a_fault_is_named_before_any_work(folder, tmp_path, capsys, changes, flags, said):
    assert run(folder(**changes), tmp_path / "out", *flags) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_where_floatcsep_reads_a_model_otherwise_is_said(folder, tmp_path, capsys, monkeypatch):
    made.no_pictures(monkeypatch)
    (tmp_path / "catalog.csv").write_bytes(made.as_file(made.catalog(176, -20, time="2020-01-09")))
    files = {
        "S/forecasts/S_2020-01-01_2020-02-01.csv": b"176.5,-20.5,5.1,2020-01-05T00:00:00,9,0,a",
        "G/forecasts/G_2020-01-01_2020-02-01.dat": (tmp_path / "a.dat").read_bytes(),
        "x.xml": b'<CSEPForecast><forecastData><defaultCellDimension latRange="1" lonRange="1"/>'
        b'<defaultMagBinDimension>0.5</defaultMagBinDimension><depthLayer min="0" max="30">'
        b'<cell lat="-19.5" lon="176.5"><bin m="4.5">1</bin></cell></depthLayer></forecastData>'
        b"</CSEPForecast>",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    models = {
        "S": {"path": "S", "class": "td", "func_kwargs": {"n_sims": 4}},
        "G": {"path": "G", "class": "td", "fmt": "dat"},
        "X": {"path": "x.xml"},
    }
    config = folder(
        time_config={"start_date": "2020-1-1", "end_date": "2020-2-1", "horizon": "1 month"},
        catalog="catalog.csv",
        models=[{name: model} for name, model in models.items()],
        tests=[{"N": {"func": "number_test"}}],
    )
    assert run(config, tmp_path / "out") == 0
    said = " ".join(" ".join(capsys.readouterr()).split())
    for note in ("n_sims = 4 catalogs", "length in years", "floatCSEP reads m as the lower edge"):
        assert note in said
    assert "as in floatCSEP" not in said
    assert written(tmp_path / "out" / "2020-01-01_2020-02-01")["N_S"]["test_distribution"] == [
        1,
        0,
        0,
        0,
    ]


PROGRAM = """
import re, sys, time
text = open(sys.argv[1]).read()
start, end = (re.search(key + r"_date = (.{10})", text)[1] for key in ("start", "end"))
with open(f"forecasts/P_{start}_{end}.csv", "w") as file:
    file.write(f"176.5,-20.5,5.1,{start}T01:00:00,9,0,a")
print(len(open("input/catalog.csv").readlines()) - 1, file=open("seen", "a"))
time.sleep(float(re.search("pause = (.*)", text)[1]))
"""


def test_a_folders_model_runs_only_when_asked(folder, tmp_path, capsys, monkeypatch):
    made.no_pictures(monkeypatch)
    events = made.catalog(176, -20, time=["2019-12-01", "2020-01-09", "2020-02-01"])
    (tmp_path / "catalog.csv").write_bytes(made.as_file(events))
    (tmp_path / "P").mkdir()
    (tmp_path / "P/run.py").write_text(PROGRAM)

    def config(pause):
        model = {"path": "P", "func": "python run.py", "func_kwargs": {"n_sims": 2, "pause": pause}}
        return folder(
            catalog="catalog.csv", models=[{"P": model}], tests=[{"N": {"func": "number_test"}}]
        )

    assert run(config(0), tmp_path / "out") == 2
    assert "--run-models" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "P").iterdir()] == ["run.py"]
    assert run(config(0), tmp_path / "out", "--run-models") == 0
    assert (tmp_path / "P/seen").read_text().split() == ["1", "2"]
    (last := tmp_path / "P/forecasts/P_2020-02-01_2020-03-01.csv").unlink()
    assert run(config(60), tmp_path / "out", "--run-models", "--time-limit", "0.5") == 2
    assert "P, 2020-02-01 to 2020-03-01: python run.py ran for more" in capsys.readouterr().err
    assert not last.exists()


def test_nested_aliases_are_refused_at_once(tmp_path):
    lines = ["a0: &a0 {x: 1}"]
    lines += [f"a{i}: &a{i} {{<<: [{', '.join([f'*a{i - 1}'] * 9)}]}}" for i in range(1, 12)]
    (tmp_path / "config.yml").write_text("\n".join(lines))
    with pytest.raises(q.InputError, match="aliases written out"):
        load_yaml(tmp_path / "config.yml")
