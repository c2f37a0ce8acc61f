"""The real RELM forecasts, over HTTP."""

import numpy as np
import pytest

from tests.support import made
from tests.support.needs import data, reference

RELM = {"start": "2006-01-01", "end": "2011-01-01"}
HELMSTETTER = "helmstetter-aftershock.dat.gz"


def digits(value, places=9):
    """Equal to the digits shown."""
    return pytest.approx(value, abs=10.0**-places)


def quantile(value, simulations=100_000, places=6):
    """Within four standard errors of both simulations, and the rounding."""
    return pytest.approx(
        value, abs=4 * (2 * value * (1 - value) / simulations) ** 0.5 + 10.0**-places
    )


class Files:
    def __init__(self, api):
        self.api, self.known = api, {}

    def __getitem__(self, name):
        if name not in self.known:
            kind, fields = ("catalogs", {}) if ".csv" in name else ("forecasts", RELM)
            self.known[name] = self.api.upload(kind, data(name), **fields)
        return self.known[name]

    def model(self, letter):
        if letter not in self.known:
            request = dict(reference()["clements_2011"]["extrapolation"][letter])
            parent = self[request.pop("file")]["id"]
            url = f"/v1/forecasts/{parent}/extrapolations"
            self.known[letter] = self.api.ok("POST", url, 201, json=request)
            assert self.known[letter]["parent_id"] == parent
        return self.known[letter]["id"]

    def relm(self, name, *methods, **more):
        ids = {
            "forecast_id": self[name]["id"],
            "catalog_id": self["relm-targets-2006-2010.csv"]["id"],
        }
        return self.api.evaluate(**ids, methods=methods, seed=1, **more)

    def clements(self, letter, *methods, **more):
        catalog = self["anss-california-1932-2018.csv"]["id"]
        ids = {"forecast_id": self.model(letter), "catalog_id": catalog}
        return self.api.evaluate(**ids, end="2009-09-01", methods=methods or None, seed=1, **more)


@pytest.fixture(scope="module")
def files(embedded):
    return Files(embedded.api)


@pytest.mark.parametrize(
    "name", ["helmstetter-aftershock", "kagan-aftershock", "shen-aftershock", "ward-geodetic81"]
)
def test_relm_n_and_l(files, name):
    name, relm = f"{name}.dat.gz", reference()["relm_2006_2010"]
    known = (relm["forecasts"] | relm["masked_bins"])[name]
    assert files[name]["cells"] == known["cells"]
    assert files[name]["expected_count"] == digits(known["expected"])
    n, fit = files.relm(name, "n_test", {"method": "l_test", "simulations": 100_000}).values()
    assert (n["observed"], n["expected"]) == (known["observed"], digits(known["expected"]))
    assert fit["observed"] == digits(known["log_likelihood"])
    missing = f"{known['observed']} earthquakes without a depth counted as in the layer."
    assert n["warnings"] == [missing]
    if "delta1" in known:
        assert (n["delta1"], n["delta2"]) == (
            digits(known["delta1"], 3),
            digits(known["delta2"], 3),
        )
        assert fit["quantile"] == quantile(known["l_quantile"])


@pytest.mark.parametrize("name", ["kagan-aftershock.dat.gz", "shen-aftershock.dat.gz"])
def test_relm_r(files, name):
    known = reference()["relm_2006_2010"]["r_test_of_helmstetter"][name]
    method = {"method": "r_test", "simulations": 100_000}
    r = files.relm(HELMSTETTER, method, reference_id=files[name]["id"])["r_test"]
    assert (r["events"], r["observed"]) == (known["events"], digits(known["observed"]))
    assert r["quantile"] == quantile(known["quantile"], places=3)
    assert r["reference_quantile"] == quantile(known["reference_quantile"], places=3)
    assert (r["verdict"], r["bins"]) == ("better", 3410 * 41)


@pytest.mark.parametrize("letter", "ABC")
def test_clements_models(files, letter):
    known = reference()["clements_2011"]["models"][letter]
    paper_scale = {
        "method": "pearson_residuals",
        "key": "paper",
        "scale": "intensity",
        "units": "degrees",
    }
    n, fit, pearson, paper = files.clements(
        letter, "n_test", "l_test", "pearson_residuals", paper_scale
    ).values()
    assert (n["observed"], n["expected"]) == (known["observed"], digits(known["expected"]))
    assert n["delta"] == digits(known["delta"], 13 if letter == "A" else 9)
    assert fit["observed"] == digits(known["log_likelihood"])
    assert {k: pearson["largest"][k] for k in known["largest_pearson"]} == digits(
        known["largest_pearson"]
    )
    assert paper["largest"]["value"] == digits(known["largest_pearson"]["value"] / 10)


@pytest.mark.parametrize("pair", ["A-B", "A-C", "B-C"])
def test_clements_deviance(files, pair):
    results = files.clements(pair[0], "deviance_residuals", reference_id=files.model(pair[2]))
    known = reference()["clements_2011"]["deviance_total"][pair]["value"]
    assert results["deviance_residuals"]["total"] == digits(known)


def test_clements_model_a_in_degrees(files):
    known = reference()["clements_2011"]["model_A_in_degrees"]
    curve = {"method": "weighted_l", "units": "degrees", "r": known["r"]}
    plain = curve | {"key": "plain", "edge_correction": "none"}
    results = files.clements(
        "A",
        curve,
        plain,
        curve | {"method": "ripley_l"},
        {"method": "super_thinning", "units": "degrees"},
    )
    assert results["weighted_l"]["area"] == digits(known["area"])
    # The reference's area is short by a part in a billion, which shows in all that is divided by
    # it: its rate is 3.029001425, where its own 232.687889222 / 76.82 is 3.029001422.
    assert results["weighted_l"]["k"] == pytest.approx(known["weighted_k"], rel=3e-9)
    assert results["ripley_l"]["k"] == pytest.approx(known["ripley_k"], rel=3e-9)
    assert results["plain"]["k"] == pytest.approx(known["weighted_k_uncorrected"], rel=3e-9)
    ours = {name: results["super_thinning"][name] for name in known["super_thinning"]}
    assert ours == pytest.approx(known["super_thinning"], rel=2e-9)


def test_both_kinds_of_service_give_identical_numbers(files, deployed):
    ours, theirs = (
        each.clements("A", reference_id=each.model("C")) for each in (files, Files(deployed.api))
    )
    assert {"r_test", "weighted_l", "super_thinning"} < set(ours)
    assert ours == theirs


@pytest.mark.parametrize("name", ["helmstetter", "kagan", "shen"])
def test_relm_s_and_m(files, name):
    name = f"{name}-aftershock.dat.gz"
    known = reference()["relm_2006_2010"]["forecasts"][name]
    s, m = files.relm(
        name, *({"method": m, "simulations": 100_000} for m in ("s_test", "m_test"))
    ).values()
    assert (s["quantile"], m["quantile"]) == (
        quantile(known["s_quantile"]),
        quantile(known["m_quantile"]),
    )


def test_helmstetter_by_pycsep(files):
    known = reference()["relm_2006_2010"]["helmstetter_by_pycsep"]
    simulated = ["cl_test", "s_test", "m_test", "binary_s_test", "binary_cl_test"]
    methods = [*simulated, {"method": "n_test", "variance": 368.1}, "t_test", "w_test"]
    ours = files.relm(
        HELMSTETTER, *methods, reference_id=files["helmstetter-mainshock.dat.gz"]["id"]
    )
    for name in simulated:
        assert ours[name]["observed"] == digits(known[name]["observed"])
        if "quantile" in known[name]:
            assert ours[name]["quantile"] == quantile(
                known[name]["quantile"], 1000 if name == "binary_cl_test" else 10_000
            )
    assert {k: ours["n_test"][k] for k in ("delta1", "delta2")} == digits(
        known["n_test_with_variance_368.1"]
    )
    assert ours["t_test"]["information_gain"] == digits(known["t_test"]["information_gain"])
    assert ours["t_test"]["interval"] == digits(known["t_test"]["interval"])
    assert ours["w_test"]["p_value"] == digits(known["w_test"]["p_value"], 10)


def test_daily_2009(api):
    known = {k: v for k, v in reference()["daily_2009"].items() if k != "source"}
    catalog = api.upload("catalogs", data("anss-california-1932-2018.csv"))["id"]
    ids = []
    for day, (name, values) in enumerate(known.items()):
        dates = {
            end: str(np.datetime64("2009-11-28") + day + i)
            for i, end in enumerate(("start", "end"))
        }
        ids.append(api.upload("forecasts", data(name), min_magnitude=3.95, **dates)["id"])
        n = api.evaluate(forecast_id=ids[-1], catalog_id=catalog, methods=["n_test"])["n_test"]
        assert ({key: n[key] for key in values}, n["observed"]) == (digits(values, 8), 0)
    series = api.ok("POST", "/v1/forecasts/series", 201, json={"forecast_ids": ids})
    step = api.upload(
        "forecasts",
        data("daily/step_2009-11-28.dat.gz"),
        min_magnitude=3.95,
        start="2009-11-28",
        end="2009-11-29",
    )
    results = api.evaluate(forecast_id=series["id"], catalog_id=catalog)
    assert results["n_test"]["expected"] == digits(
        sum(each["expected"] for each in known.values()), 7
    )
    assert (results["s_test"]["verdict"], "m_test" in results) == ("undetermined", False)
    compared = api.evaluate(
        forecast_id=series["id"], reference_id=step["id"], catalog_id=catalog, end="2009-11-29"
    )
    assert compared["t_test"]["bins"] == step["cells"] < series["cells"]


def test_new_zealand(api):
    known = reference()["new_zealand_2016_11_15"]
    folder = data("new-zealand-2016")
    region = (folder / "region-cell-centres.txt").read_bytes()
    day = data(known["forecast"])
    fields = {"start": "2016-11-15", "end": "2016-11-16", "min_magnitude": 3.6}
    one = api.ok(
        "POST",
        "/v1/forecasts",
        201,
        files={"file": day.read_bytes(), "region": region},
        data=fields,
    )
    assert (one["kind"], one["catalogs"], one["expected_count"]) == (
        "catalogs",
        known["catalogs"],
        digits(known["expected"]),
    )
    catalog = api.upload("catalogs", folder / "catalog.json")["id"]
    request = {
        "catalog_id": catalog,
        "methods": ["n_test", "m_test", "s_test", "pl_test"],
        "seed": 1,
    }
    ours = api.evaluate(forecast_id=one["id"], **request)
    assert ours["n_test"]["observed"] == known["observed"]
    for name in ("m_test", "s_test", "pl_test"):
        assert {key: ours[name][key] for key in known[name]} == digits(known[name])

    packed = made.archive({path.name: path.read_bytes() for path in folder.iterdir()})
    week = api.upload("forecasts", packed, grid_of=one["id"])
    assert (week["kind"], week["windows"], week["gaps"]) == ("series", 7, [])
    same_day = api.evaluate(forecast_id=week["id"], start="2016-11-15", end="2016-11-16", **request)
    assert same_day["s_test"]["quantile"] == ours["s_test"]["quantile"]
    whole = api.evaluate(forecast_id=week["id"], catalog_id=catalog)
    assert whole["n_test"]["expected"] == pytest.approx(week["expected_count"])
    days = api.evaluate(forecast_id=week["id"], catalog_id=catalog, methods=["over_time"])[
        "over_time"
    ]
    assert days["observed"][1] == known["observed"]
    assert days["cumulative_observed"][-1] == whole["n_test"]["observed"]
