import json
import pickle
from datetime import UTC, datetime
from functools import cache

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import quakescore as q
from quakescore.cli.main import main
from quakescore.client import Client
from tests.support import etas, made, needs

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.ReadWarning")
NAME = "<b>$x{ model"
FORECAST, OTHER = made.bumpy(name=NAME), made.bumpy(seed=1, name="other")
EVENTS = made.drawn_from(FORECAST, np.random.default_rng(1))
YEAR = {
    "start_time": datetime(2020, 1, 1, tzinfo=UTC),
    "end_time": datetime(2021, 1, 1, tzinfo=UTC),
}


def as_obspy(events):
    own = needs.module("obspy.core.event")

    def event(time, longitude, latitude, magnitude):
        origin = own.Origin(time=str(time), longitude=longitude, latitude=latitude, depth=5000)
        return own.Event(origins=[origin], magnitudes=[own.Magnitude(mag=magnitude)])

    return own.Catalog(
        list(map(event, events.time, events.longitude, events.latitude, events.magnitude))
    )


def as_pycsep(events):
    columns = (events.time.astype("M8[ms]").astype(int), events.latitude, events.longitude)
    rows = [("", *row, 5.0, m) for *row, m in zip(*columns, events.magnitude, strict=True)]
    return needs.module("csep.core.catalogs").CSEPCatalog(data=rows)


def in_tokyo(events):
    frame = needs.module("pandas") and events.to_frame("pandas")
    frame["time"] = frame["time"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    return frame.set_index("time").rename(columns={"magnitude": "Mw", "longitude": "lon"})


CATALOGS = {
    "pandas": lambda events: needs.module("pandas") and events.to_frame("pandas"),
    "pandas, indexed by local time": in_tokyo,
    "polars": lambda events: events.to_frame("polars"),
    "polars, lazy": lambda events: events.to_frame("polars").lazy(),
    "obspy": as_obspy,
    "pycsep": as_pycsep,
    "pycsep's frame": lambda events: as_pycsep(events).to_dataframe(),
}


@pytest.mark.parametrize("kind", CATALOGS)
def test_catalogs_of_other_libraries(kind):
    given = CATALOGS[kind](EVENTS)
    read = q.read_catalog(given)
    assert np.abs(read.time - EVENTS.time).max() < np.timedelta64(1, "ms")
    assert q.l_test(FORECAST, given, seed=0).quantile == q.l_test(FORECAST, EVENTS, seed=0).quantile
    assert len(q.mainshocks(catalog=given)) == len(q.mainshocks(EVENTS))
    if kind in ("obspy", "pycsep"):
        assert (read.depth == 5).all()


def test_forecasts_of_pycsep(tmp_path):
    csep, masked = needs.module("csep"), made.bumpy(covered=np.arange(64) > 9)
    masked.save(tmp_path / "f.dat")
    theirs = csep.load_gridded_forecast(str(tmp_path / "f.dat"))
    with pytest.raises(q.InputError, match="needs start and end"):
        q.n_test(theirs, EVENTS)
    vars(theirs.scale(2)).update(YEAR)
    found, ours = q.scores(theirs, EVENTS), q.scores(q.mix(masked, 2), EVENTS)
    assert (found.events, found.log_likelihood) == (ours.events, pytest.approx(ours.log_likelihood))
    assert q.Series.of([theirs]).expected_count == pytest.approx(2 * masked.expected_count)
    drawn = [made.drawn_from(masked, np.random.default_rng(i)) for i in range(3)]
    catalogs = list(map(as_pycsep, [*drawn, made.catalog()]))
    simulated = csep.core.forecasts.CatalogForecast(
        catalogs=catalogs, n_cat=4, region=theirs.region, **YEAR
    )
    assert q.n_test(simulated, EVENTS).expected == pytest.approx(sum(map(len, drawn)) / 4)


@pytest.mark.parametrize("name", ["f.dat", "f.dat.gz", "f.zip"])
def test_what_is_saved_is_taken_by_its_path(name, tmp_path):
    FORECAST.save(forecast := tmp_path / name)
    EVENTS.save(catalog := str(tmp_path / "c.csv"))
    with pytest.warns(q.ReadWarning, match="taken to be for 2020-01-01 to 2021-01-01"):
        found = q.scores(forecast, catalog, **made.PERIOD)
    assert found.log_likelihood == q.scores(FORECAST, EVENTS).log_likelihood
    assert (
        q.read_forecast(FORECAST.to_frame("polars"), **made.PERIOD).rates == FORECAST.rates
    ).all()
    if name == "f.zip":
        assert q.read_forecast(forecast).window == FORECAST.window
    else:
        with pytest.raises(q.InputError, match="needs start and end"):
            q.scores(forecast, catalog)


def test_wrong_arguments_are_named():
    with pytest.raises(TypeError, match="not int"):
        q.n_test(FORECAST, 3)
    with pytest.raises(TypeError, match="the forecast comes first"):
        q.n_test(EVENTS, FORECAST)
    with pytest.raises(q.InputError, match=r"not as \.xml"):
        EVENTS.save("never.xml")
    with pytest.raises(q.InputError, match="the magnitude"):
        q.n_test(FORECAST, pl.DataFrame({"time": ["2020-01-01"], "lon": [1], "lat": [2]}))
    assert pickle.loads(pickle.dumps(q.evaluate)) is q.evaluate


def test_a_catalog_is_filtered_as_a_test_selects():
    limits = {"start": "2020-03-01", "end": "2020-10-01", "min_magnitude": 5.5}
    kept = EVENTS.filter(**limits, region=FORECAST)
    assert len(kept) == q.n_test(FORECAST, EVENTS, **limits).observed
    assert (kept.complete_until, kept.sha256 == EVENTS.sha256) == (
        q.Window(**made.PERIOD).end.replace(2020, 10),
        False,
    )
    across = made.catalog(
        [179.5, -179.5, 170], depth=[5, 50, np.nan], type=["", "", "quarry blast"]
    )
    sizes = [
        {"bbox": (179, 0, -179, 1)},
        {"max_depth": 5},
        {"min_depth": 6},
        {"earthquakes_only": True},
    ]
    assert [len(across.filter(**each)) for each in sizes] == [2, 2, 1, 2]


@cache
def shown():
    evaluation, ranking = (
        q.evaluate(FORECAST, EVENTS, OTHER, seed=0),
        q.compare([FORECAST, OTHER], EVENTS),
    )
    fit = etas.fit(background="uniform")
    return {
        "forecast": FORECAST,
        "series": made.daily(range(3)),
        "catalog": EVENTS,
        "fit": fit,
        "likelihoods": q.event_likelihoods(fit, etas.catalog()),
        "evaluation": evaluation,
        "ranking": ranking,
        "leaderboard": ranking.leaderboard,
        "pairs": ranking.comparisons,
    } | {k: evaluation.results[k] for k in ("l_test", "t_test", "pearson_residuals", "weighted_l")}


ROWS = {
    "forecast": 192,
    "series": 3,
    "catalog": len(EVENTS),
    "fit": 10,
    "evaluation": 14,
    "ranking": 2,
}
ROWS |= {
    "leaderboard": 2,
    "pairs": 1,
    "l_test": 1,
    "t_test": 1,
    "pearson_residuals": 64,
    "weighted_l": 50,
}


@pytest.mark.parametrize("kind", [*ROWS, "likelihoods"])
def test_each_shows_itself(kind):
    thing = shown()[kind]
    assert max(len(repr(thing)), len(str(thing))) < 500
    assert "<b>" not in thing._repr_html_()
    assert len(thing._repr_html_()) < 10_000
    assert thing.plot()._repr_png_().startswith(b"\x89PNG")
    assert thing.plot(ax=(ax := Figure().add_subplot())) is ax.figure
    assert ax.has_data()
    for library in ("polars", needs.module("pandas").__name__):
        assert len(thing.to_frame(library)) == ROWS.get(kind, len(etas.catalog()))


def test_an_evaluation_has_a_row_for_each_method():
    evaluation = shown()["evaluation"]
    row = evaluation.to_frame("polars").row(by_predicate=pl.col("key") == "t_test", named=True)
    own = evaluation.results["t_test"]
    assert (row["verdict"], row["interval_low"]) == (own.verdict, own.sequence_interval[0])
    assert "&lt;b&gt;" in evaluation._repr_html_()
    with pytest.raises(q.InputError, match="takes no ax"):
        evaluation.results["diagnosis"].plot(ax=Figure().add_subplot())


def test_compare_on_the_command_line(tmp_path, capsys):
    paths = [tmp_path / name for name in ("other.dat", "right.dat", "events.csv")]
    for thing, path in zip((OTHER, FORECAST, EVENTS), paths, strict=True):
        thing.save(path)
    command = ["compare", *map(str, paths), "--start", "2020-01-01", "--end", "2021-01-01"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    assert "right leads every other; that is not yet settled." in capsys.readouterr().out
    pair = json.loads((tmp_path / "comparison.json").read_text())["comparisons"]["items"][0]
    assert pair["interval"] == pytest.approx(q.t_test(FORECAST, EVENTS, OTHER).sequence_interval)
    assert (tmp_path / "pairs.pdf").exists()


def test_the_client_sends_objects(embedded):
    with Client(embedded.url) as client:
        stored, events = client.upload_forecast(FORECAST), client.upload_catalog(EVENTS.to_frame())
        found = client.evaluate(stored, events, methods=["n_test"])
        client.enter(
            own := client.create_experiment("x", stored, events, methods=["t_test"]), stored
        )
        board = client.leaderboard(own)
        assert client.comparisons(own).plot().axes
    assert (stored.name, found.results["n_test"].observed) == (NAME, len(EVENTS))
    assert (len(board.to_frame()), board[0].rank, "&lt;b&gt;" in board._repr_html_()) == (
        1,
        1,
        True,
    )
