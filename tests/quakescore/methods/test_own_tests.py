"""What a user or another package adds, and what a result records."""

import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import poisson

import quakescore as q
from quakescore import figures
from quakescore.methods import method, registry
from quakescore.methods.results import ClusteredRerun
from quakescore.methods.shared import null_check
from quakescore.methods.shared.model_inputs import inputs_of
from tests.support import etas, made
from tests.support.servers import Server, environment

FORECAST = made.bumpy(40)
EVENTS = q.simulate(FORECAST, seed=0)


def test_a_forecast_gives_catalogs_with_its_mean():
    drawn = {
        null: [q.simulate(FORECAST, seed=i, null=null) for i in range(100)]
        for null in ("poisson", "clustered")
    }
    counts = {null: np.array(list(map(len, each))) for null, each in drawn.items()}
    assert counts["poisson"].mean() == pytest.approx(40, abs=2)
    assert 25 < counts["poisson"].var() < 60 < counts["clustered"].var()
    assert q.n_test(FORECAST, EVENTS).observed == len(EVENTS)
    assert q.simulate(FORECAST, seed=0).sha256 == EVENTS.sha256
    simulated = made.as_catalogs(FORECAST, 3)
    sizes = {len(q.simulate(simulated, seed=i)) for i in range(20)}
    assert sizes == set(np.bincount(simulated.events.catalog))
    with pytest.raises(q.InputError, match="has its own"):
        q.simulate(simulated, null="clustered")


def test_a_custom_count_is_the_n_test():
    events = q.simulate(made.bumpy(52), seed=1)
    result = q.custom_test(FORECAST, events, statistic=len, seed=0, simulations=3999)
    tails = poisson.cdf(len(events), 40), poisson.sf(len(events) - 1, 40)
    assert result.p_value == pytest.approx(2 * min(tails), abs=0.02)
    assert (result.method, result.assumes_independence) == ("custom_test", True)
    assert figures.draw(result).axes
    assert "Custom test" in result._repr_html_()
    assert "custom_test" not in q.METHODS
    with pytest.raises(q.InputError, match="NaN for the observed"):
        q.custom_test(FORECAST, events, statistic=lambda catalog: catalog.depth.mean())


def test_a_custom_statistic_of_magnitudes_finds_only_a_wrong_b():
    def mean_magnitude(catalog):
        return catalog.magnitude.mean()

    right = made.forecast(200 * 10 ** -np.arange(0, 3, 0.5)[None], magnitudes=np.arange(5, 8, 0.5))
    for b, verdict in ((1, "consistent"), (0.7, "rejected")):
        magnitudes = 5 + np.random.default_rng(1).exponential(1 / (b * np.log(10)), 300)
        events = made.catalog(0.5, magnitude=magnitudes)
        options = {"statistic": mean_magnitude, "seed": 0, "simulations": 199}
        assert q.custom_test(right, events, null="clustered", **options).verdict == verdict


def test_a_result_records_the_period_that_its_file_was_read_as():
    file, scope = made.as_file(FORECAST), {"seed": 0, **made.PERIOD}
    one, five = (
        q.n_test(q.read_forecast(file, start="2020-01-01", end=end), EVENTS, **scope)
        for end in ("2021-01-01", "2025-01-01")
    )
    assert [each.inputs["forecast"].period[1].year for each in (one, five)] == [2021, 2025]


def test_the_clustered_rerun_is_a_field_and_can_be_turned_off():
    far = made.bumpy(900)
    assert q.n_test(far, EVENTS).clustered_rerun.verdict == "rejected"
    assert q.n_test(far, EVENTS, rerun_clustered=False).clustered_rerun is None
    open_ended = ClusteredRerun(verdict="undetermined", p_value=None, simulations=119)
    assert null_check.in_words(open_ended, "rejected") == null_check.UNCHECKED


def test_a_calibration_test_assumes_what_its_test_does():
    week = made.daily(range(3))
    given = made.as_catalogs(week, 30), made.drawn_from(week, np.random.default_rng(0))
    for test in ("l_test", "n_test"):
        result = q.calibration_test(*given, test=test, simulations=39)
        assert result.assumes_independence == (test == "l_test")


def test_the_standard_set_is_scaled_down_or_skipped_where_it_is_over_the_budget(monkeypatch):
    monkeypatch.setattr(method, "BUDGET", 2e5)
    found = q.evaluate(FORECAST, EVENTS, seed=0)
    assert {"n_test", "l_test"} <= found.results.keys()
    fewer = found.results["l_test"].options["simulations"]
    assert any(f"l_test has {fewer:,} simulations" in each for each in found.warnings)
    assert [(a.usual, a.used) for a in found.results["l_test"].approximations] == [(10_000, fewer)]
    assert any("diagnosis is skipped" in each for each in found.warnings)
    with pytest.raises(q.InputError, match="budget"):
        q.evaluate(FORECAST, EVENTS, methods=["diagnosis"])


def test_compare_loses_no_forecast_to_its_numbering():
    named = [made.bumpy(40, i, name=name) for i, name in enumerate(("ETAS", "ETAS", "ETAS 1"))]
    names = sorted(each.name for each in q.compare(named, EVENTS).leaderboard.items)
    assert names == ["ETAS 1", "ETAS 2", "ETAS 3"]


def test_a_region_is_the_same_thing_everywhere(tmp_path):
    np.save(path := tmp_path / "shape.npy", [[40, 10], [40, 13], [42.5, 13], [42.5, 10]])
    cells, events = q.region(str(path), 0.5), etas.catalog("power", 50)
    assert cells == q.Grid.regular(10, 40, 13, 42.5, 0.5)
    for region in (cells, str(path), {"longitude": 11.5, "latitude": 41.25, "radius_km": 139}):
        fit = q.fit_kernel(events, region=region)
        assert fit.request.region.bbox[1::2] == pytest.approx((40, 42.5), abs=0.01)
    assert q.forecast_from(fit, grid_of=cells, **made.PERIOD).grid.lon_max.max() == 13
    columns = dict.fromkeys(("lambd", "lambd_star", "int_lambd"), (1, 1))
    times = ["2020-01-01", "2020-01-02"]
    table = q.EventLikelihoods(times, [11, 11], [41, 41], [5, 5], region=str(path), **columns)
    assert table.area_km2 == pytest.approx(cells.areas().sum())


PACKAGE = '''
from numpy.random import Generator
from quakescore.data.catalog import Catalog
from quakescore.formats.format import Format
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Result

class Largest(Result):
    magnitude: float

@method("The largest")
def largest(inputs: Inputs, options: Options, rng: Generator) -> Largest:
    """How large is the largest tested earthquake?"""
    return Largest(summary="It is large.", magnitude=inputs.bins.events.magnitude.max())

def read(upload):
    return Catalog(["2020-06-01"], [11], [41], [float(upload.source.head.split()[1])])

ONE = Format("one", lambda upload: upload.source.head.startswith("ONE "), read)
'''


@pytest.mark.slow
def test_another_packages_method_and_format_work_everywhere(tmp_path, monkeypatch):
    (info := tmp_path / "tiny-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[quakescore.methods]\nlargest = tiny\nbroken = absent\n"
        "[quakescore.catalog_formats]\none = tiny:ONE\n"
    )
    (tmp_path / "tiny.py").write_text(PACKAGE)
    (tmp_path / "f").write_bytes(made.as_file(FORECAST))
    (tmp_path / "c").write_text("ONE 6.5\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    line = "evaluate f c --start 2020-01-01 --end 2021-01-01 --method largest --json --out r"
    program = "import tiny, runpy, quakescore as q; q.largest; "
    program += "runpy.run_module('quakescore', run_name='__main__')"
    done = subprocess.run(
        [sys.executable, "-c", program, *line.split()],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["results"][0]["magnitude"] == 6.5
    assert "absent is left out" in done.stderr
    assert "It is large." in (tmp_path / "r/report.html").read_text()
    with Server(data_dir=tmp_path / "data") as server:
        api = server.api
        ids = {"forecast_id": api.forecast(FORECAST)}
        ids["catalog_id"] = api.upload("catalogs", b"ONE 6.5\n")["id"]
        (entry,) = api.finished(api.submit(methods=["largest"], **ids))["results"]
        assert api.ok("GET", entry["links"]["json"])["magnitude"] == 6.5
        assert api.get(entry["links"]["png"]).content.startswith(b"\x89PNG")


def test_sixty_thousand_earthquakes_get_the_standard_set():
    forecast = made.bumpy(60_000)
    choices, notes = registry.choose(None, inputs_of(forecast, q.simulate(forecast, seed=0)))
    assert {"n_test", "l_test", "pearson_residuals"} <= {each.key for each in choices}
    changed = {note.split()[0] for note in notes}
    assert "super_thinning" in changed
    assert changed | {each.key for each in choices} >= {"weighted_l", "diagnosis"}
