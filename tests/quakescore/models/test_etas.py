import numpy as np
import pytest
from scipy.optimize import minimize

import quakescore as q
from quakescore import figures
from quakescore.models.etas import maximise
from quakescore.models.etas.fit import EtasOptions, likelihood_of
from quakescore.models.etas.search import first_guess
from quakescore.support.progress import reporting_to
from tests.support import etas, needs
from tests.support.etas import BOX, FORMS, PERIOD

PENTAGON = [[10, 40], [13, 40.2], [12.8, 42.5], [11.5, 41.6], [10.2, 42.4]]


def likelihood(catalog, **options):
    sample = EtasOptions.parse(options).sample(catalog)
    return likelihood_of(sample, sample.options)


def test_southern_california_against_the_r_package():
    known = needs.reference()["etas_southern_california"]
    fit = q.fit_etas(q.read_catalog(needs.data(known["catalog"])), **known["request"])
    assert (fit.events, fit.target_events) == (known["events"], known["target_events"])
    assert (fit.converged, fit.warnings) == (True, [])
    assert fit.log_likelihood == pytest.approx(known["log_likelihood"], abs=0.005)
    found = {name: fit.parameters[name] for name in known["parameters"]}
    assert found == pytest.approx(known["parameters"], rel=2e-4)
    assert fit.background_events == pytest.approx(312.4, abs=0.05)
    assert fit.aic == pytest.approx(2 * 420.8814 + 16, abs=0.01)
    assert fit.bic == pytest.approx(2 * 420.8814 + 8 * np.log(1092), abs=0.01)


@pytest.mark.parametrize("spatial", FORMS)
@pytest.mark.parametrize("background", ["declustered", "smoothed", "anisotropic", "uniform"])
@pytest.mark.parametrize(("p", "classes"), [(1.2, None), (1.0, [3.3]), (0.8, None)])
def test_the_gradient_against_finite_differences(spatial, background, p, classes):
    own = likelihood(
        etas.catalog(background_events=120), polygon=PENTAGON, start="2001-01-01", end="2009-01-01",
        spatial=spatial, background=background, magnitude_classes=classes,
    )  # fmt: skip
    theta = first_guess(own) + np.random.default_rng(0).normal(0, 0.2, len(own.names))
    theta[np.array(own.names) == "p"] = p
    shifts = 1e-5 * np.eye(len(theta))
    differences = [(own(theta + h)[0] - own(theta - h)[0]) / 2e-5 for h in shifts]
    assert own(theta)[1] == pytest.approx(differences, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("spatial", FORMS)
@pytest.mark.slow
def test_each_form_recovers_its_parameters_and_passes_its_residuals(spatial):
    truth, catalog = etas.model(spatial, 1200), etas.catalog(spatial, 1200)
    fit = q.fit_etas(catalog, spatial=spatial, background="uniform", **BOX, **PERIOD)
    assert (fit.converged, fit.warnings) == (True, [])
    for name, value in truth.parameters.items():
        error = fit.standard_errors.get(name, 0)
        assert abs(fit.parameters[name] - value) <= 3 * error <= 0.8 * abs(value), name
    assert abs(fit.b_value - 2.3 / np.log(10)) < 3 * fit.b_value_error
    own, beta = fit.parameters, fit.b_value * np.log(10)
    assert fit.branching_ratio == pytest.approx(own["A"] * beta / (beta - own["alpha"]))
    for method in (q.weighted_l, q.super_thinning):
        assert method(fit, catalog, simulations=39, seed=0).verdict == "consistent"
    assert q.rescaling(fit, catalog, axis="time", simulations=99, seed=0).verdict == "consistent"


def test_standard_errors_against_the_spread_of_many_fits():
    options = {"background": "uniform", "spatial": "gaussian"} | BOX | PERIOD
    fits = [q.fit_etas(etas.catalog("gaussian", seed=seed), **options) for seed in range(40)]
    for name in ("nu", "A", "alpha", "p", "D"):
        spread = np.std([fit.parameters[name] for fit in fits], ddof=1)
        assert 0.7 < np.mean([fit.standard_errors[name] for fit in fits]) / spread < 1.4, name


def test_the_search_against_scipy():
    options = {"background": "anisotropic"} | BOX | PERIOD
    own = likelihood(etas.catalog(), **options)
    found = minimize(
        lambda theta: tuple(-each for each in own(theta)[:2]), first_guess(own), jac=True,
        bounds=list(zip(own.lower, own.upper, strict=True)), options={"ftol": 1e-14},
    )  # fmt: skip
    assert q.fit_etas(etas.catalog(), **options).log_likelihood == pytest.approx(
        -found.fun, abs=1e-3
    )


@pytest.mark.slow
def test_a_misspecified_fit_fails_its_residuals():
    heavy = etas.model("power", 800)
    heavy = heavy.model_copy(update={"parameters": heavy.parameters | {"q": 1.4, "K": 0.08}})
    catalog = q.simulate(heavy, seed=1)
    wrong, right = (
        q.fit_etas(catalog, spatial=spatial, background="uniform", **BOX, **PERIOD)
        for spatial in ("gaussian", "power")
    )
    assert wrong.aic > right.aic + 100
    verdicts = [q.rescaling(fit, catalog, seed=0, simulations=99).verdict for fit in (wrong, right)]
    assert verdicts == ["rejected", "consistent"]
    smooth = q.fit_kernel(catalog, **BOX, **PERIOD)
    for method in (q.super_thinning, q.periodogram):
        assert method(smooth, catalog, seed=0, simulations=59).verdict == "rejected"
    total = q.deviance_residuals(right, catalog, wrong).total
    assert total == pytest.approx(right.log_likelihood - wrong.log_likelihood, abs=0.1)


def test_the_stretched_background_finds_a_fault():
    catalog = etas.poisson(500, along_a_line=True)
    uniform, round_, stretched = (
        q.fit_etas(catalog, background=kind, spatial="gaussian", **BOX, **PERIOD)
        for kind in ("uniform", "smoothed", "anisotropic")
    )
    assert stretched.aic < round_.aic < uniform.aic
    strike = np.degrees(np.arctan2(3 * np.cos(np.radians(41.25)), 0.6 * 2.5))
    assert stretched.parameters["strike"] == pytest.approx(strike, abs=5)
    assert stretched.parameters["bandwidth_along"] > 2 * stretched.parameters["bandwidth_across"]


def test_classes_hold_the_plain_model_and_recover_a_difference():
    plain = etas.fit(background="uniform")
    split = etas.fit(background="uniform", magnitude_classes=(3.3,))
    assert 0 <= split.log_likelihood - plain.log_likelihood < 13  # chi-squared with 8 degrees
    own = {f"{k}_{j}": v for k, v in etas.model("power", 1500).parameters.items() for j in (1, 2)}
    truth = split.model_copy(
        update={"parameters": own | {"D_2": 2e-3}, "magnitude_law": etas.model().magnitude_law}
    )
    fit = q.fit_etas(
        q.simulate(truth, seed=0),
        background="uniform",
        magnitude_classes=[3.0, 3.3],
        **BOX,
        **PERIOD,
    )
    for name in ("D_1", "D_2", "K_1", "K_2", "nu_2"):
        assert abs(fit.parameters[name] - truth.parameters[name]) < 3 * fit.standard_errors[name]


def test_slow_decay_is_fitted_and_called_supercritical():
    truth = etas.model("power", 500)
    truth = truth.model_copy(update={"parameters": truth.parameters | {"p": 0.85, "K": 0.006}})
    fit = q.fit_etas(q.simulate(truth, seed=0), background="uniform", **BOX, **PERIOD)
    assert fit.parameters["p"] == pytest.approx(0.85, abs=3 * fit.standard_errors["p"])
    assert (fit.parameters["A"], fit.report()["branching_ratio"]) == (None, "Infinity")
    assert "supercritical (p is at most 1)" in fit.warnings[0]


def test_a_box_across_180_degrees_fits_as_any_other():
    here = etas.catalog()
    there = q.Catalog(
        here.time, (here.longitude + 168.5 + 180) % 360 - 180, here.latitude, here.magnitude
    )
    box = [178.5, 40, -178.5, 42.5]
    ring = [[178.5, 40], [178.5, 42.5], [-178.5, 42.5], [-178.5, 40], [178.5, 40]]
    expected = q.raw_residuals(etas.fit(), here).cells.expected
    for region in ({"bbox": box}, {"polygon": ring}):
        fit = q.fit_etas(there, min_magnitude=3, **region, **PERIOD)
        assert fit.log_likelihood == pytest.approx(etas.fit().log_likelihood, abs=1e-4)
        assert q.raw_residuals(fit, there).cells.expected == pytest.approx(expected, rel=1e-3)


def changed(**columns):
    own = {
        name: getattr(etas.catalog(), name)
        for name in ("time", "longitude", "latitude", "magnitude")
    }
    return q.Catalog(**own | {name: change(own[name]) for name, change in columns.items()})


@pytest.mark.parametrize(
    ("catalog", "said"),
    [
        (
            lambda: changed(longitude=lambda x: x.round(1), latitude=lambda y: y.round(1)),
            "very place",
        ),
        (
            lambda: changed(longitude=lambda x: 0 * x + 11, latitude=lambda y: 0 * y + 41),
            "very place",
        ),
        (lambda: changed(time=lambda t: t.astype("M8[D]")), "very time"),
        (lambda: changed(time=lambda t: np.full_like(t, t[0])), "very time"),
        (lambda: etas.poisson(300), "bound|flat|hardly"),
    ],
    ids=["rounded places", "one place", "whole days", "one time", "no clustering"],
)
def test_awkward_catalogs_are_fitted_with_a_warning(catalog, said):
    fit = q.fit_etas(catalog(), **BOX, **PERIOD)
    assert np.isfinite(fit.log_likelihood)
    assert any(word in " ".join(fit.warnings) for word in said.split("|")), fit.warnings


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"min_magnitude": 5}, "at least 10 earthquakes"),
        ({"bbox": [40, 10, 42.5, 13]}, "more lie outside the region"),
        ({"start": "2011-01-01", "end": "2012-01-01"}, "there are 0"),
        ({"history_start": "2005-01-01"}, "is after start"),
        ({"magnitude_classes": [5]}, "the class from 5 has"),
        ({"magnitude_classes": [4, 3.5]}, "must increase"),
        ({"polygon": PENTAGON}, "not both"),
        ({"bbox": None, "polygon": [[10, 40], [13, 42], [13, 40], [10, 43]]}, "cross"),
        ({"bbox": None, "polygon": [[10, 40], [11, 41], [12, 42]]}, "no area"),
        ({"bbox": None, "polygon": [[1, 1]] * 3}, "no area"),
        ({"background": "uniform", "neighbours": 3}, "does not apply"),
        ({"background": "smoothed", "background_magnitude": 9}, "only 0 events"),
        ({"neighbours": 1000}, "under the number of events"),
        ({"max_magnitude": 4}, "above the largest"),
        ({"spacial": "power"}, "spacial: unknown option"),
    ],
)
def test_what_cannot_be_fitted_is_refused(options, said):
    with pytest.raises(q.InputError, match=said):
        q.fit_etas(etas.catalog(), **BOX | PERIOD | options)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(maximise, "MAX_STEPS", 2)
    fit = q.fit_etas(etas.catalog(), background="uniform")
    assert not fit.converged
    assert "did not converge" in fit.warnings[0]


def test_progress_rises_and_a_watcher_can_stop_it():
    seen = []
    with reporting_to(seen.append):
        q.fit_etas(etas.catalog())
    assert seen == sorted(seen)
    assert len({round(share, 1) for share in seen}) > 4
    with reporting_to(lambda share: 1 / (share < 0.3)), pytest.raises(ZeroDivisionError):
        q.fit_etas(etas.catalog())


def test_threads_change_nothing_and_a_saved_fit_is_the_same(monkeypatch, tmp_path):
    catalog, fits = etas.catalog("power", 1200), []
    for threads in "13":
        monkeypatch.setenv("QUAKESCORE_THREADS", threads)
        fits.append(q.fit_etas(catalog, name="$ <b>"))
    fits[0].save(tmp_path / "fit.json")
    assert q.read_fit(tmp_path / "fit.json") == fits[1]
    assert figures.render(q.read_fit(tmp_path / "fit.json"), "png").startswith(b"\x89PNG")
    with pytest.raises(q.InputError, match="not a saved fit"):
        q.read_fit(b'{"model": "etas"}')


@pytest.mark.parametrize("step", [0, 0.01, 0.1, 0.2])
def test_the_b_value_of_rounded_magnitudes(step):
    from quakescore.models.gutenberg_richter import EVERY, GutenbergRichter

    rng = np.random.default_rng(0)
    exact = 3 - step / 2 + rng.exponential(1 / 2.5, 200_000)
    rounded = np.round(exact / step) * step if step else exact
    rounded[:20] += 0.003  # a few that were not
    law = GutenbergRichter.fitted(rounded, 3.0, 12.0)
    assert (law.step, law.beta) == (step, pytest.approx(2.5, rel=0.007))
    drawn = law.draw(200_000, EVERY, rng)
    assert drawn.mean() == pytest.approx(rounded.mean(), abs=0.003)
    assert law.share(3.45, 4.05) == pytest.approx(
        ((drawn > 3.4499) & (drawn < 4.0499)).mean(), abs=0.003
    )
    assert law.mean_growth(0.7, 3, EVERY, False) == pytest.approx(
        np.exp(0.7 * (drawn - 3)).mean(), rel=0.005
    )


def test_fixed_parameters_stay_and_the_others_are_fitted():
    free = etas.fit(background="uniform")
    kept = {name: free.parameters[name] for name in ("p", "alpha")}
    same = q.fit_etas(etas.catalog(), background="uniform", fixed=kept, **etas.BOX, **etas.PERIOD)
    assert same.log_likelihood == pytest.approx(free.log_likelihood, abs=0.01)
    assert same.parameter_count == free.parameter_count - 2
    simple = etas.fit(background="uniform", fixed="simplETAS")
    assert (simple.parameters["p"], simple.parameter_count) == (pytest.approx(1.15), 2)
    assert simple.log_likelihood < free.log_likelihood - 10


def test_an_even_forecast_as_background_is_the_uniform_one():
    grid = q.Grid.regular(*etas.BOX["bbox"], 0.5)
    even = q.Forecast(grid, [3], np.ones(len(grid)), q.Window(**etas.PERIOD))
    fit = q.fit_etas(etas.catalog(), background=even, **etas.BOX, **etas.PERIOD)
    assert fit.log_likelihood == pytest.approx(
        etas.fit(background="uniform").log_likelihood, abs=0.01
    )
