"""A fit's intensity against plain sums, quadrature and its own simulations."""

import json
import re

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.stats import binom, gaussian_kde, kstest, norm

import quakescore as q
from quakescore import figures
from quakescore.methods.residual_points.rescaled_plane import plane_of
from quakescore.methods.shared import exports
from quakescore.methods.shared.fit_inputs import OWN_EVENTS, FitInputs
from quakescore.methods.shared.needs import COUNTS, FORECAST
from quakescore.models import kernel_masses, source_sums
from quakescore.models.region import Region
from quakescore.scope.scope import Scope
from tests.support import etas, made
from tests.support.etas import BOX, FORMS, PERIOD

EARLY = BOX | {"start": "2000-01-01", "end": "2006-01-01"}
LATER = {"start": "2006-01-01", "end": "2010-01-01"}
ON_A_FIT = [
    name for name, method in q.METHODS.items() if not {FORECAST, COUNTS} & set(method.needs)
]
TRIANGLE = Region.polygon([[0, 0], [2, 0], [0, 1]])


def test_log_and_exp_against_the_c_library():
    for x in np.geomspace(1e-12, 1e30, 500):
        assert source_sums._log(1 + x) == pytest.approx(np.log(1 + x), rel=1e-15)
    for x in np.linspace(-590, 20, 500):
        assert source_sums._exp(x) == pytest.approx(np.exp(x), rel=1e-13, abs=0)


@pytest.mark.parametrize("spatial", ["power", "gaussian"])
def test_the_intensity_against_the_formula(spatial):
    truth = etas.model(spatial)
    model = FitInputs(truth, etas.catalog(spatial)).fitted("degrees")
    plain = [etas.plain_rate(truth, model.own, *point) for point in model.own.points.T]
    scale = np.cos(np.radians(41.25)) * 3653
    assert model.observed.intensity == pytest.approx(np.array(plain) * scale, rel=1e-11)
    in_km = FitInputs(truth, etas.catalog(spatial)).fitted().observed
    per_degree = in_km.intensity * 111.194927**2 * np.cos(np.radians(in_km.latitude))
    assert per_degree == pytest.approx(model.observed.intensity, rel=1e-7)


@pytest.mark.parametrize("centre", [(0.3, 0.3), (0.5, 0), (0, 0), (2.2, 0.4), (1, 0.501)])
def test_masses_against_quadrature(centre):
    edges = np.array([[0, 0, 2, 0], [2, 0, 0, 1], [0, 1, 0, 0]], float)
    x, y = np.array(centre, float)[:, None]

    def integral(density):
        return dblquad(lambda v, u: density(u - x[0], v - y[0]), 0, 2, 0, lambda u: 1 - u / 2)[0]

    power = integral(lambda u, v: 0.6 / (np.pi * 0.02) * (1 + (u * u + v * v) / 0.02) ** -1.6)
    assert kernel_masses.radial_masses(x, y, np.array([0.02]), 1.6, edges)[0, 0] == pytest.approx(
        power, abs=1e-7
    )
    normal = integral(lambda u, v: np.exp(-(u * u / 0.09 + v * v / 0.01) / 2) / (2 * np.pi * 0.03))
    assert kernel_masses.gaussian_masses(x, y, 0.3, 0.1, edges)[0, 0] == pytest.approx(
        normal, abs=1e-7
    )


FITS = {
    "declustered": lambda: etas.fit(**LATER),
    "slanting, in classes": lambda: etas.fit(background="anisotropic", magnitude_classes=(3.3,)),
    "gaussian in a polygon": lambda: etas.fit(
        spatial="gaussian", bbox=None, polygon=((10, 40), (13, 40.5), (11.4, 41.1), (11, 42.5))
    ),
    "kernel": lambda: q.fit_kernel(etas.catalog(), neighbours=10, **BOX, **PERIOD),
}


@pytest.mark.parametrize("kind", FITS)
def test_three_ways_to_the_integral_agree(kind):
    """Over the outline, cell by cell, and by drawing places."""
    fit = FITS[kind]()
    model = FitInputs(fit, etas.catalog()).fitted()
    assert model.cell_totals.sum() == pytest.approx(model.expected, rel=2e-5)
    if "polygon" not in kind:
        assert model.expected == pytest.approx(fit.target_events, abs=0.02)
        assert q.scores(fit, etas.catalog()).log_likelihood == pytest.approx(fit.log_likelihood)
    drawn = np.bincount(
        model.sample(300_000, np.random.default_rng(0)).cell, minlength=len(model.region)
    )
    due = model.cell_totals * 300_000 / model.expected
    assert ((drawn - due) ** 2 / due)[due > 5].mean() == pytest.approx(1, abs=0.12)
    days = np.linspace(*model.span, 7)
    assert model.running_totals(days).sum(axis=0)[[0, -1]] == pytest.approx([0, model.expected])


@pytest.mark.parametrize("kind", FITS)
def test_weights_of_simulated_catalogs_add_up_to_the_volume(kind):
    """That holds only if each is drawn from, and judged by, its own conditional intensity."""
    model = FitInputs(FITS[kind](), etas.catalog()).fitted()
    points = model.simulate(100, np.random.default_rng(0))
    floor = model.expected / model.area / 5  # keeps the variance of the weights finite
    uniform = model.uniform(np.array([2000]), np.random.default_rng(1))
    seen = (1 / np.maximum(points.intensity, floor)).sum() / 100
    probes = model._in_plane(uniform.time, uniform.longitude, uniform.latitude)
    due = np.mean(
        [np.minimum(model._level(p, probes) / floor, 1) for _, p in model.histories(points)]
    )
    assert seen / model.area == pytest.approx(due, rel=0.04)
    assert (1 / model.rate_in_time(points)).sum() / 100 == pytest.approx(
        model.window.days, rel=0.02
    )


@pytest.mark.parametrize("spatial", FORMS)
def test_rescaled_events_are_uniform(spatial):
    model = FitInputs(etas.model(spatial, 1200), etas.catalog(spatial, 1200)).fitted()
    assert kstest(np.diff(model.elapsed()), "expon").pvalue > 0.005
    plane = plane_of(model, model.observed, "latitude", np.random.default_rng(0))
    assert min(kstest(axis, "uniform").pvalue for axis in (plane.x, plane.y)) > 0.005


@pytest.mark.parametrize(
    "name",
    ["weighted_l", "super_thinning", "periodogram", "separability", "background_stationarity"],
)
@pytest.mark.slow
def test_the_level_under_the_true_model(name):
    truth = etas.model("power", 50)
    verdicts = [
        getattr(q, name)(
            truth, q.simulate(truth, seed=seed), simulations=19, alpha=0.2, seed=seed
        ).verdict
        for seed in range(30)
    ]
    assert "undetermined" not in verdicts
    assert verdicts.count("rejected") <= binom.ppf(0.995, 30, 0.2)


@pytest.mark.parametrize("name", ON_A_FIT)
@pytest.mark.parametrize("case", ["own", "later", "later kernel", "own kernel", "quiet", "classes"])
def test_every_diagnostic_takes_a_fit(name, case):
    catalog, method = etas.catalog(), q.METHODS[name]
    fit = q.fit_kernel(catalog, **EARLY) if "kernel" in case else etas.fit(end="2006-01-01")
    fit = FITS["slanting, in classes"]() if case == "classes" else fit
    scope = (
        LATER
        if "later" in case
        else {"start": "2011-01-01", "end": "2011-01-02"}
        if case == "quiet"
        else {}
    )
    quick = {
        k: v
        for k, v in {"simulations": 5, "realisations": 2}.items()
        if k in method.options.model_fields
    }
    if "kernel" in case and method.family == "branching":
        with pytest.raises(q.InputError, match="needs an ETAS fit"):
            getattr(q, name)(fit, catalog)
        return
    if name == "superposition" and "kernel" not in case:
        quick["time_integrated"] = True  # the peaks of ETAS would take billions of points
    result = getattr(q, name)(fit, catalog, etas.fit(spatial="gaussian"), seed=0, **scope, **quick)
    json.loads(result.model_dump_json(), parse_constant=pytest.fail)
    assert type(result).model_validate_json(result.model_dump_json()) == result
    assert not re.search(r"\bnan\b", result.summary.lower())
    assert (OWN_EVENTS in result.warnings) == (not scope)
    assert result.inputs["fit"].sha256 == fit.sha256
    if method.family == "branching" or case == "later":
        assert figures.draw(result).axes
        assert all(exports.export(result, kind) for kind in exports.table_formats(type(result)))


def test_what_a_fit_cannot_serve_is_refused():
    fit, catalog = etas.fit(), etas.catalog()
    assert list(q.evaluate(fit, catalog, methods=None, end="2000-07-01").results) == [
        "diagnosis", "hot_spots", "pearson_residuals", "weighted_l", "super_thinning",
    ]  # fmt: skip
    for call, said in [
        (lambda: q.l_test(fit, catalog), "needs a forecast"),
        (lambda: q.declustering(made.bumpy(), catalog), "needs an ETAS fit"),
        (lambda: q.weighted_l(fit, catalog, min_magnitude=4), "its own min_magnitude, 3"),
        (lambda: q.weighted_l(fit, catalog, start="1999-01-01"), "starts before the fit's"),
        (lambda: q.superposition(fit, catalog), "would pass the limit"),
        (lambda: q.t_test(made.bumpy(), catalog, fit), "both need the same min_magnitude"),
        (lambda: q.deviance_residuals(fit, catalog, etas.fit(max_depth=30)), "depth layers"),
    ]:
        with pytest.raises(q.InputError, match=said):
            call()


def test_a_later_catalog_alone_is_given_the_fitted_events_as_history():
    fit, whole = etas.fit(end="2006-01-01"), etas.catalog()
    part = whole.take(q.Window(**LATER).holds(whole.time))
    scores = [q.scores(fit, catalog, **LATER) for catalog in (whole, part)]
    assert scores[0].log_likelihood == pytest.approx(scores[1].log_likelihood)
    assert (scores[0].k, q.scores(fit, whole).k) == (0, 8)
    late = whole.take(whole.time > np.datetime64("2008-01-01"))
    assert "does not reach back" in str(
        q.scores(fit, late, start="2008-01-01", end="2010-01-01").warnings
    )


def test_deviance_against_a_uniform_forecast_is_the_gain():
    fit, grid = etas.fit(), q.Grid.regular(10, 40, 13, 42.5, 0.5)
    flat = q.Forecast(grid, [3], np.full(30, fit.target_events / 30), q.Window(**PERIOD))
    gain = q.scores(fit, etas.catalog()).information_gain * fit.target_events
    assert q.deviance_residuals(fit, etas.catalog(), flat).total == pytest.approx(gain, abs=0.5)


def test_the_fixed_kernel_against_scipy_and_plain_sums():
    catalog = etas.catalog()
    fit = q.fit_kernel(catalog, **BOX, **PERIOD)
    points = fit.history.points
    widths = np.array(list(fit.parameters.values()))
    assert widths == pytest.approx(np.sqrt(np.diag(gaussian_kde(points, "silverman").covariance)))
    half = np.array([1.5 * np.cos(np.radians(41.25)), 1.25])
    inside = norm.cdf(np.r_[3653, half], points.T, widths) - norm.cdf(
        np.r_[0, -half], points.T, widths
    )
    pairs = norm.pdf(points.T[:, None], points.T, widths).prod(axis=2) / inside.prod(axis=1)
    for leave_out in (True, False):
        own = q.fit_kernel(catalog, leave_out=leave_out, **BOX, **PERIOD)
        rates = pairs.sum(axis=1) - leave_out * pairs.diagonal()
        assert q.scores(own, catalog).log_likelihood == pytest.approx(
            np.log(rates).sum() - len(rates)
        )
    assert FitInputs(
        fit, catalog, None, Scope(start="2010-01-01", end="2011-01-01")
    ).fitted().expected == pytest.approx(len(catalog) * 365 / 3653)


def test_variable_bandwidths_against_sorted_distances():
    fit = q.fit_kernel(etas.catalog(), bandwidth="variable", **BOX, **PERIOD)
    spread = fit.history.points.std(axis=1, ddof=1)
    z = fit.history.points.T / spread
    tenth = np.sort(np.linalg.norm(z[:, None] - z, axis=2), axis=1)[:, 10]
    assert fit.kernels.widths == pytest.approx(spread[:, None] * np.maximum(tenth, 1e-3))
    with pytest.raises(q.InputError, match="same longitude"):
        q.fit_kernel(
            made.catalog([11] * 20, 41, np.linspace(3, 4, 20), np.arange(20).astype("M8[D]"))
        )


def test_a_region_is_half_open_as_written():
    box = Region.box(13.1, 32.3, 13.5, 32.7)
    places = np.float32([[13.1, 13.5, 13.2, 13.2], [32.4, 32.4, 32.3, 32.7]]).astype(float)
    assert box.holds(*places).tolist() == [True, False, True, False]
    assert box.cells.areas("degrees").sum() == pytest.approx(0.16)
    assert 0.93 < TRIANGLE.cells.areas("degrees").sum() < 1


def test_fitted_events_are_known_again_after_rounding():
    own = etas.catalog()
    kernel = q.fit_kernel(etas.catalog(), **BOX, **PERIOD)
    again = q.Catalog(
        own.time.astype("M8[s]") + 1, own.longitude.round(4), own.latitude, own.magnitude
    )
    assert q.scores(kernel, again).log_likelihood == pytest.approx(kernel.log_likelihood, abs=0.1)
    assert q.scores(etas.fit(), again).k == 8
    assert q.scores(etas.fit(), etas.catalog(seed=1)).k == 0


def test_a_reference_that_saw_the_events_and_a_thin_history_are_named():
    fit, own = etas.fit(end="2006-01-01"), etas.catalog()
    assert q.deviance_residuals(fit, own, etas.fit(), **LATER).warnings == [
        f"The reference: {OWN_EVENTS}"
    ]
    assert "where the fit had" in q.scores(fit, own.take(own.magnitude > 3.1), **LATER).warnings[-1]


def test_deviance_counts_each_event_in_its_own_class():
    split, plain = etas.fit(magnitude_classes=(3.3,)), etas.fit()
    total = q.deviance_residuals(split, etas.catalog(), plain).total
    assert total == pytest.approx(split.log_likelihood - plain.log_likelihood, abs=0.02)


def test_a_polygon_goes_the_short_way_unless_its_longitudes_run_on():
    corners = np.array([[100, -20], [300, -20], [300, 20], [100, 20]])
    assert Region.polygon(corners).bbox == (100, -20, 300, 20)
    assert Region.polygon(corners - [[0, 0], [400, 0], [400, 0], [0, 0]]).bbox == (
        100,
        -20,
        260,
        20,
    )
