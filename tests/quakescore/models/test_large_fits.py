"""The sums in groups against the plain ones, and the taper against quadrature."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import kstest

import quakescore as q
from quakescore.methods import registry
from quakescore.methods.residual_points import rescaling
from quakescore.methods.residual_points.rescaled_plane import ranking_work
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.models import fitted_intensity, sources
from quakescore.models.etas import fit as fitting
from quakescore.models.etas import likelihood as etas_likelihood
from quakescore.models.etas.backgrounds import declustered
from quakescore.models.etas.search import first_guess
from quakescore.models.gaussian_sums import Crowds
from quakescore.models.omori import omori
from quakescore.models.sample import Events
from tests.support import etas, needs


@cache
def many(spatial="power"):
    model = etas.model(spatial, 3000)
    events = Events.of(etas.catalog(spatial, 3000), model.request)
    assert len(events) > sources.MANY
    return model, events


@pytest.mark.parametrize("spatial", ["power", "gaussian"])
def test_groups_give_the_rate_without_bias(spatial):
    model, events = many(spatial)
    background, after = model.parts(events)
    known = background.rate(events.points)
    exact = replace(after, exact=True).rate(events.points)
    off = (after.rough_rate(events.points, known) + known) / (exact + known) - 1
    assert 0 < off.std() < 0.015
    assert abs(off.mean()) < 4 * off.std() / np.sqrt(len(off))
    assert np.abs(off).max() < 0.15


@pytest.mark.parametrize("law", [(0.01, 1.25), (1e-5, 0.3), (0.1, 1.0, 50), (0.5, 4.0)])
def test_sums_in_time_alone_equal_the_plain_ones(law):
    model, events = many()
    after = replace(model.triggered(events)[0], law=omori(*law))
    plain, masses = replace(after, exact=True), np.random.default_rng(0).random(len(events))
    time = np.append(events.time[:900:-40], [4000.0, 700.0])
    assert after.in_time(time, masses) == pytest.approx(plain.in_time(time, masses), 1e-6)
    totals = (each.running_total(600, time.clip(601), masses) for each in (after, plain))
    assert next(totals) == pytest.approx(next(totals), 1e-6)


def test_merged_gaussians_equal_the_plain_ones_even_far_away():
    events = many()[1]
    plain = declustered(events, 1, 5, 0.2)
    points = np.hstack((events.points[:, ::9], [np.zeros(40), np.linspace(0, 6, 40), np.zeros(40)]))
    grouped = replace(plain, exact=False)
    assert grouped.rate(points) == pytest.approx(plain.rate(points), rel=2e-3, abs=0)
    assert grouped.rate(points)[:-40] == pytest.approx(plain.rate(points)[:-40], 1e-5)
    assert grouped._merged.shape[1] < len(events)


def test_crowded_points_get_the_plain_sums():
    events = many()[1]
    plain = declustered(events, 1, 5, 0.2)
    assert 0.2 < Crowds.of(events.x, events.y, 0.2).holds.mean() < 1
    found = replace(plain, exact=False).rate(events.points)
    assert found == pytest.approx(plain.rate(events.points), 2e-5)


@pytest.mark.parametrize("spatial", ["power", "gaussian"])
@pytest.mark.parametrize("law", [(0.01, 1.25), (1e-5, 0.3, 50)])
def test_single_precision_gives_the_rate_or_says_that_it_cannot(spatial, law):
    model, events = many(spatial)
    after = replace(model.triggered(events)[0], law=omori(*law))
    points = np.hstack((events.points[:, ::5], [[1.0], [1e9], [0.0]]))
    found, plain = after.close_rate(points), replace(after, exact=True).rate(points)
    assert after.rate(points) == pytest.approx(plain, rel=1e-5, abs=0)
    given = ~np.isnan(found)
    assert (given.mean() > 0.95, given[-1]) == (True, False)
    assert found[given] == pytest.approx(plain[given], 1e-5)
    assert abs((found / plain)[given].mean() - 1) < 3e-7


@pytest.mark.parametrize("more", [{}, {"background": "uniform", "magnitude_classes": [3.4]}])
def test_a_fit_in_groups_is_the_exact_one(more, monkeypatch):
    options = etas.BOX | etas.PERIOD | more
    exact = q.fit_etas(etas.catalog(), **options)
    tree = q.declustering(exact, etas.catalog(), seed=0).points
    for module in (sources, etas_likelihood):
        monkeypatch.setattr(module, "MANY", 100)
    grouped = q.fit_etas(etas.catalog(), **options)
    assert 0 < abs(grouped.log_likelihood - exact.log_likelihood) < 0.01
    for name, error in exact.standard_errors.items():
        assert grouped.parameters[name] == pytest.approx(exact.parameters[name], abs=error / 10)
    found = q.declustering(exact, etas.catalog(), seed=0).points
    clear = tree.parent_probability > 0.2
    assert (found.likeliest_parent == tree.likeliest_parent)[clear].all()
    assert q.fit_etas(etas.catalog(), exact=True, **options).parameters == exact.parameters


def test_a_large_fit_gets_smaller_defaults_and_keeps_what_is_given(monkeypatch):
    inputs = FitInputs(etas.model(), etas.catalog())
    asked = ["weighted_l", "super_thinning", {"method": "ripley_l", "simulations": 500}, "scores"]
    asked.append({"method": "diagnosis", "alpha": 0.01})

    def sizes():
        options = (each.options for each in registry.choose(asked, inputs)[0])
        return [(getattr(o, "simulations", 0), getattr(o, "realisations", 0)) for o in options]

    assert sizes() == [(999, 0), (999, 100), (500, 0), (0, 0), (999, 0)]
    usual = q.weighted_l(etas.model(), etas.catalog(), simulations=3, seed=0)
    monkeypatch.setattr(fitted_intensity, "LARGE", inputs.tally.used - 1)
    assert [n for n, _ in sizes()] == pytest.approx([999, 999, 500, 0, 999], abs=9), "no jump"
    monkeypatch.setattr(fitted_intensity, "LARGE", 30)
    inputs = FitInputs(etas.model(), etas.catalog())
    assert sizes() == [(39, 0), (199, 7), (500, 0), (0, 0), (199, 0)]
    found = q.weighted_l(etas.model(), etas.catalog(), seed=0)
    assert found.options["simulations"] == 39
    cuts = {each.name: each for each in found.approximations}
    assert (cuts["simulations"].usual, cuts["simulations"].used) == (999, 39)
    assert {each.description for each in cuts.values()} <= set(found.warnings)
    assert found.r == pytest.approx(usual.r * cuts["r"].used)
    assert cuts["r"].used == pytest.approx((30 / found.events) ** 0.8)
    partly = q.super_thinning(etas.model(), etas.catalog(), seed=0, simulations=999, r=[5])
    assert [each.name for each in partly.approximations] == ["realisations"]
    again = q.weighted_l(etas.model(), etas.catalog(), seed=0, **found.options)
    assert (again.p_value, again.approximations[0]) == (found.p_value, cuts["simulations"])


def test_a_costly_rescaling_takes_every_nth_earthquake_and_says_so(monkeypatch):
    given, options = (etas.model(), etas.catalog()), {"simulations": 39, "realisations": 1}
    whole = FitInputs(*given).fitted()
    monkeypatch.setattr(rescaling, "MOST_RANKING", ranking_work(whole) / 4)
    found = q.rescaling(*given, seed=0, **options)
    assert found.points.latitude == pytest.approx(whole.events.latitude[::4])
    assert [(a.usual, a.used) for a in found.approximations] == [(len(whole.events), found.events)]
    assert kstest(found.points.x, "uniform").pvalue > 0.01
    assert kstest(found.points.y, "uniform").pvalue > 0.01
    assert q.rescaling(*given, seed=0, axis="time", **options).events == len(whole.events)


@pytest.mark.slow
def test_san_jacinto():
    catalog = q.read_catalog(needs.data("event-likelihoods/SanJac_catalog.csv.gz"))
    fit = q.fit_etas(catalog)
    assert fit.log_likelihood == pytest.approx(106114.406, abs=0.1)
    assert "taper" in fit.warnings[0]


@pytest.mark.parametrize("p", [0.5, 1.0, 1.4])
def test_the_tapered_law(p):
    law = omori(0.01, p, 30.0)

    def integral(start, end):
        ends = np.geomspace(start + 0.01, end + 0.01, 12) - 0.01
        parts = pairwise(ends)
        return sum(
            quad(lambda t: (1 + t / 0.01) ** -p * math.exp(-t / 30) / 0.01, *e)[0] for e in parts
        )

    assert law.between(law.log_lag(2.0), law.log_lag(90.0)) == pytest.approx(integral(2, 90), 1e-8)
    assert law.total == pytest.approx(integral(0, 2000), 1e-8)
    first, last = (law.log_lag(np.full(3000, days)) for days in (2.0, 1e5))
    drawn = law.draw(first, last, np.random.default_rng(0))
    assert kstest(law.between(first, drawn) / law.between(first, last), "uniform").pvalue > 0.01


def test_the_gradient_with_a_taper():
    options = fitting.EtasOptions(taper=True, background="uniform", **etas.BOX | etas.PERIOD)
    sample = options.sample(etas.catalog())
    likelihood = fitting.likelihood_of(sample, sample.options)
    theta = first_guess(likelihood)
    slopes = [
        (likelihood(theta + h)[0] - likelihood(theta - h)[0]) / 2e-5 for h in 1e-5 * np.eye(9)
    ]
    assert likelihood(theta)[1] == pytest.approx(slopes, 1e-5)


def test_a_taper_is_recovered_and_makes_a_slow_law_subcritical():
    truth = etas.model(background_events=500)
    own = truth.parameters | {"p": 0.9, "tau": 40.0, "K": 0.02}
    catalog = q.simulate(truth.model_copy(update={"parameters": own}), seed=0)
    fit = q.fit_etas(catalog, taper=True, background="uniform", **etas.BOX | etas.PERIOD)
    for name in ("K", "p", "tau", "c"):
        assert abs(fit.parameters[name] - own[name]) < 3 * fit.standard_errors[name]
    assert (fit.branching_ratio < 1, fit.warnings) == (True, [])
    assert q.scores(fit, catalog).log_likelihood == pytest.approx(fit.log_likelihood)
    assert q.forecast_from(
        fit, start="2010-01-01", end="2011-01-01", cell_size=0.5, seed=0
    ).expected_count == pytest.approx(len(catalog) / 10, 0.2)
