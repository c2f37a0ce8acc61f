"""Each test holds its level on catalogs from the model, and rejects a plainly wrong model."""

import numpy as np
import pytest

import quakescore as q
from quakescore.data.example import world
from tests.support import made, plain

MODEL = made.bumpy(80, grid=made.holed(), roughness=0.7)
ELSEWHERE = made.bumpy(80, seed=5, grid=made.holed(), roughness=2)
MORE = made.bumpy(140, grid=made.holed(), roughness=0.7)
LARGER = made.forecast(MODEL.rates[:, ::-1], MODEL.grid, MODEL.magnitudes)
DAYS = made.daily(range(12), 4)
SWELLING = q.Series.of(
    [
        made.bumpy(n, grid=made.holed(), window=made.day(61 * i, 61))
        for i, n in enumerate([1, 2, 90, 80, 2, 1])
    ]
)


def swarms(rng):
    return made.clustered(MODEL, rng, 8)


FEW = {"simulations": 99}
POINTS = FEW | {"realisations": 1}


def case(name, wrong, options=FEW, truth=MODEL, simulated=False):
    model = made.as_catalogs(truth, 1000) if simulated else truth
    label = "-".join([name, model.kind, *(key for key in options if key not in POINTS)])
    return pytest.param(name, options, model, truth, wrong, id=label)


CASES = [
    case("n_test", MORE),
    case("l_test", MORE),
    case("r_test", ELSEWHERE),
    case("t_test", ELSEWHERE, {}),
    *(case(name, ELSEWHERE) for name in ("cl_test", "s_test")),
    *(case(name, LARGER) for name in ("m_test", "resampled_m_test", "binary_cl_test", "brier")),
    case("binary_s_test", made.bumpy(25, 5, roughness=2), truth=made.bumpy(15, roughness=2)),
    case("n_test", MORE, simulated=True),
    case("s_test", ELSEWHERE, simulated=True),
    case("pl_test", ELSEWHERE, simulated=True),
    case("m_test", LARGER, simulated=True),
    *(
        case(
            "mll_test",
            made.forecast(MODEL.rates * tilt, MODEL.grid, MODEL.magnitudes),
            simulated=True,
        )
        for tilt in ([0.5, 1.5, 4], [1.4, 0.1, 0.1])
    ),
    *(case(name, made.daily(range(12), 4, 50), truth=DAYS) for name in ("cl_test", "s_test")),
    case("calibration_test", made.daily(range(12), 9), truth=DAYS),
    case("weighted_l", ELSEWHERE),
    case("weighted_l", made.daily(range(12), 12, 50, roughness=2), truth=DAYS),
    case("ripley_l", ELSEWHERE, truth=made.forecast(made.BOX.areas() / 500, made.BOX)),
    *(
        case(name, swarms)
        for name in ("local_l", "correlation_dimension", "separability", "periodogram")
    ),
    case("voronoi_residuals", ELSEWHERE, {"simulations": 39, "units": "degrees"}),
    case("cumulative_residuals", MORE),
    *(case(name, SWELLING) for name in ("autocorrelation", "rescaled_range")),
    case("thinning", swarms, POINTS, truth=made.bumpy(80, roughness=0.2)),
    case("thinning", swarms, POINTS | {"keep": 40}),
    case("superposition", swarms, POINTS, truth=made.bumpy(80, roughness=0.3)),
    *(case("rescaling", swarms, POINTS | {"axis": axis}) for axis in ("longitude", "latitude")),
    *(case("rescaling", SWELLING, POINTS | {"axis": axis}) for axis in ("time", "magnitude")),
    case("rescaling", made.daily(range(12), 12), POINTS | {"axis": "time"}, truth=DAYS),
    case("super_thinning", ELSEWHERE, POINTS),
    case("super_thinning", ELSEWHERE, POINTS | {"against_rate": True}),
]


@pytest.mark.parametrize(("name", "options", "model", "truth", "wrong"), CASES)
@pytest.mark.slow
def test_level_and_power(name, options, model, truth, wrong):
    rng, method = np.random.default_rng(7), getattr(q, name)
    reference = wrong if q.METHODS[name].family == "comparison" else None

    if "rerun_clustered" in q.METHODS[name].options.model_fields:  # which changes no verdict
        options = options | {"rerun_clustered": False}

    def rejections(source, trials):
        catalogs = (
            source(rng) if callable(source) else made.drawn_from(source, rng) for _ in range(trials)
        )
        results = (
            method(model, each, reference, seed=i, **options) for i, each in enumerate(catalogs)
        )
        return (result.verdict in ("rejected", "worse") for result in results)

    assert plain.holds_level(rejections(truth, 3000))
    assert sum(rejections(wrong, 20)) >= 15


@pytest.mark.parametrize("name", ["t_test", "w_test", "over_time"])
def test_two_equally_good_forecasts_are_seldom_told_apart(name):
    tilt, rng = np.tile([1.4, 0.6], 32), np.random.default_rng(0)
    first, second, truth = (
        made.forecast(rates, made.BOX) for rates in (tilt, tilt[::-1], np.ones(64))
    )
    results = (getattr(q, name)(first, made.drawn_from(truth, rng), second) for _ in range(3000))
    assert plain.holds_level(each.verdict != "undetermined" for each in results)
    better = made.forecast(tilt * 5, made.BOX)
    assert getattr(q, name)(first, made.drawn_from(better, rng), second).verdict == "better"


def test_the_example_shows_passes_and_failures():
    given = world()

    def verdicts(forecast):
        methods = ["n_test", "l_test", "weighted_l", "super_thinning"]
        results = q.evaluate(forecast, given.catalog, methods=methods, seed=1).results
        return [result.verdict == "rejected" for result in results.values()]

    assert verdicts(given.right) == [False, False, False, False]
    assert verdicts(given.too_smooth) == [False, False, True, True]
    assert verdicts(given.misplaced) == [True, True, True, True]


def test_the_check_of_a_level_tells_it_from_twice_as_much():
    rng = np.random.default_rng(0)
    right, twice = (
        np.mean([plain.holds_level(rng.random(9000) < level) for _ in range(300)])
        for level in (0.05, 0.1)
    )
    assert (right > 0.99, twice < 0.08) == (True, True)
