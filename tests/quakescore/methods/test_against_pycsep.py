"""Seeded random forecasts and catalogs give pyCSEP's numbers."""

import contextlib
import io

import numpy as np
import pytest

import quakescore as q
from tests.support import made, needs

pytestmark = [
    pytest.mark.filterwarnings("ignore"),
    pytest.mark.parametrize("seed", range(4)),
]


def their_catalog(events, region):
    rows = zip(
        events.id.tolist(),
        events.time.astype("M8[ms]").astype(int),
        events.latitude,
        events.longitude,
        np.full(len(events), 5.0),
        events.magnitude,
        strict=True,
    )
    return needs.module("csep.core.catalogs").CSEPCatalog(data=list(rows), region=region)


def their_forecast(forecast, folder):
    (folder / "forecast.dat").write_bytes(made.as_file(forecast))
    dates = {"start_date": forecast.window.start, "end_date": forecast.window.end}
    return needs.module("csep").load_gridded_forecast(str(folder / "forecast.dat"), **dates)


def quiet(test, *arguments, **options):
    with contextlib.redirect_stdout(io.StringIO()):
        return test(*arguments, **options)


def close(ours, theirs, simulations):
    return abs(ours - theirs) <= 4.5 * np.sqrt(
        (ours * (1 - ours) + 0.002) * (1 / simulations + 1e-4)
    )


def test_gridded_forecasts(seed, tmp_path, monkeypatch):
    poisson, binary, brier = (
        needs.module(f"csep.core.{n}_evaluations") for n in ("poisson", "binomial", "brier")
    )
    monkeypatch.setattr(binary, "np", np, raising=False)  # its binary T-test lacks this import
    ours, other = made.bumpy(30 + 10 * seed, seed), made.bumpy(45, seed + 9)
    events = made.drawn_from(ours, np.random.default_rng(seed))
    theirs, their_other = their_forecast(ours, tmp_path), their_forecast(other, tmp_path)
    observed = their_catalog(events, theirs.region)

    for name, test in {
        "l_test": poisson.likelihood_test,
        "cl_test": poisson.conditional_likelihood_test,
        "s_test": poisson.spatial_test,
        "m_test": poisson.magnitude_test,
        "binary_s_test": binary.binary_spatial_test,
        "binary_cl_test": binary.binary_conditional_likelihood_test,
        "brier": brier.brier_score_test,
    }.items():
        mine = getattr(q, name)(ours, events, seed=0)
        peer = test(theirs, observed, num_simulations=1000, seed=1)
        assert mine.observed == pytest.approx(peer.observed_statistic, rel=1e-10), name
        # pyCSEP counts a tie or not by its round-off.
        assert (
            close(mine.quantile, peer.quantile, 1000)
            or mine.quantile - mine.tied <= peer.quantile <= mine.quantile
        ), name

    for variance, peer in {
        None: poisson.number_test(theirs, observed),
        200: binary.negative_binomial_number_test(theirs, observed, 200),
    }.items():
        mine = q.n_test(ours, events, variance=variance)
        assert (mine.delta1, mine.delta2) == pytest.approx(peer.quantile)
    for name, test in {
        "t_test": poisson.paired_t_test,
        "binary_t_test": binary.binary_paired_t_test,
    }.items():
        mine = getattr(q, name)(ours, events, other)
        peer = test(theirs, their_other, observed)
        assert (mine.information_gain, *mine.interval) == pytest.approx(
            (peer.observed_statistic, *peer.test_distribution)
        )

    rng = np.random.default_rng(seed)  # ratios that differ by more than round-off between bins
    other = made.forecast(
        ours.rates * rng.lognormal(0, 0.5, ours.rates.shape), made.BOX, ours.magnitudes
    )
    peer = poisson.w_test(theirs, their_forecast(other, tmp_path), observed)
    assert q.w_test(ours, events, other).p_value == pytest.approx(peer.quantile)


def test_simulated_catalogs(seed, tmp_path):
    tests = needs.module("csep.core.catalog_evaluations")
    rng = np.random.default_rng(seed)
    members, observations, peer_results = [], [], []
    for index in range(3):
        truth = made.bumpy(4 + 20 * index, seed, window=made.day(index))
        region = their_forecast(truth, tmp_path).region
        catalogs = [made.drawn_from(truth, rng) for _ in range(150)]
        columns = {
            n: np.concatenate([getattr(c, n) for c in catalogs])
            for n in ("time", "longitude", "latitude", "magnitude")
        }
        numbers = np.repeat(np.arange(150), list(map(len, catalogs)))
        ours = q.SimulatedCatalogs.from_events(
            made.BOX, truth.magnitudes, truth.window, catalog=numbers, count=150, **columns
        )
        theirs = needs.module("csep.core.forecasts").CatalogForecast(
            catalogs=[their_catalog(c, region) for c in catalogs], region=region, n_cat=150
        )
        events = next(each for each in iter(lambda: made.drawn_from(truth, rng), None) if len(each))  # noqa: B023
        observed = their_catalog(events, region)

        peer_results.append(quiet(tests.number_test, theirs, observed))
        mine = q.n_test(ours, events)
        assert (mine.delta1, mine.delta2) == pytest.approx(peer_results[-1].quantile)
        for name, test in {
            "s_test": tests.spatial_test,
            "m_test": tests.magnitude_test,
            "pl_test": tests.pseudolikelihood_test,
        }.items():
            mine = getattr(q, name)(ours, events)
            peer = quiet(test, theirs, observed)
            assert mine.observed == pytest.approx(peer.observed_statistic, rel=1e-10), name
            assert mine.quantile - mine.tied - 1e-9 <= peer.quantile[1] <= mine.quantile + 1e-9, (
                name
            )
        for name, test in {
            "resampled_m_test": tests.resampled_magnitude_test,
            "mll_test": tests.MLL_magnitude_test,
        }.items():
            mine = getattr(q, name)(ours, events, seed=0)
            peer = quiet(test, theirs, observed, seed=1)
            assert mine.observed == pytest.approx(peer.observed_statistic, rel=1e-8), name
            assert close(mine.quantile, peer.quantile[1], 150), name
        members.append(ours)
        observations.append(events)

    every = q.Catalog(*(np.concatenate([getattr(c, n) for c in observations]) for n in columns))
    mine = q.calibration_test(q.Series.of(members), every, randomise=False)
    peer = tests.calibration_test(peer_results)
    assert (mine.observed, mine.p_value) == pytest.approx((peer.observed_statistic, peer.quantile))
