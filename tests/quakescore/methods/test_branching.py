import numpy as np
import pytest

import quakescore as q
from quakescore.methods.shared import exports
from tests.support import etas


def test_probabilities_against_the_formula():
    truth, catalog = etas.model(), etas.catalog()
    found = q.declustering(truth, catalog, seed=0)
    events = truth.triggers(catalog, truth.request.window)[0]
    points, nothing = found.points, events.take([])
    steady = etas.plain_rate(truth, nothing, 0, 0, 0)
    for i in range(1, len(catalog), 7):
        rate = etas.plain_rate(truth, events, *events.points[:, i])
        own = etas.plain_rate(
            truth, events.take([points.likeliest_parent[i]]), *events.points[:, i]
        )
        assert points.background_probability[i] == pytest.approx(steady / rate)
        assert points.parent_probability[i] == pytest.approx((own - steady) / rate, abs=1e-12)
    assert (points.parent < np.arange(len(catalog))).all()
    assert (points.parent[points.family] == -1).all()
    spread = np.sqrt((points.background_probability * (1 - points.background_probability)).sum())
    assert abs((points.parent == -1).sum() - found.background_events) < 3 * spread
    assert found.maps.background_rate.mean() * 69_550 * 10 == pytest.approx(300, rel=0.01)


def test_ids_stay_text_in_the_table():
    own = etas.catalog()
    named = q.Catalog(own.time, own.longitude, own.latitude, own.magnitude, id=["=1+1"] * len(own))
    assert b",'=1+1," in exports.export(q.declustering(etas.fit(), named), "csv")


@pytest.mark.parametrize("spatial", ["power", "gaussian"])
def test_reconstruction_follows_a_right_model(spatial):
    truth = etas.model(spatial, 3000)
    found = q.reconstruction(truth, etas.catalog(spatial, 3000))
    assert found.alpha == pytest.approx(1.2, abs=0.1)
    assert found.gamma == pytest.approx(truth.parameters["gamma"], abs=0.15)
    for curve in found.curves:
        known = curve.support > 30
        assert known.sum() > 4
        assert (
            np.abs(np.log(curve.value / curve.model)[known]) < 5 / np.sqrt(curve.support[known])
        ).all()
    r = found.curves[0].x
    density = r * np.exp(-(r**2) / 2) if spatial == "gaussian" else 1.8 * r / (1 + r**2) ** 1.9
    assert found.curves[0].model[r < 2] == pytest.approx(density[r < 2], rel=0.02)


def test_reconstruction_shows_that_gamma_is_not_alpha():
    catalog = etas.catalog("power_fixed", 3000)
    tied = q.fit_etas(
        catalog, spatial="power_tied", background="uniform", **etas.BOX, **etas.PERIOD
    )
    assert q.reconstruction(tied, catalog).gamma < 0.3 < 0.7 < tied.parameters["gamma"]


def test_a_background_that_stops_in_one_corner_is_found():
    own = etas.catalog("power", 1200)
    gone = (
        (own.longitude < 11.5) & (own.latitude > 41.25) & (own.time > np.datetime64("2006-01-01"))
    )
    found = q.background_stationarity(
        etas.model("power", 1200), own.take(~gone), simulations=99, seed=0
    )
    assert found.verdict == "rejected"
    assert "(north-west)" in found.summary
    whole, *quarters = found.subregions
    assert sum(each.background_events for each in quarters) == pytest.approx(
        whole.background_events
    )


@pytest.mark.slow
def test_reconstruction_makes_up_for_offspring_outside_the_region():
    truth = etas.model("power", 6000)
    wide = truth.model_copy(
        update={"parameters": truth.parameters | {"D": 0.01, "q": 1.5, "gamma": 1.0}}
    )
    # One catalog's gamma has a standard error of 0.05.
    found = [q.reconstruction(wide, q.simulate(wide, seed=seed), seed=0) for seed in range(6)]
    assert np.mean([each.gamma for each in found]) == pytest.approx(1, abs=0.05)
    distances = [each.curves[0] for each in found]
    ratios = [
        np.interp(distances[0].x[distances[0].support > 50], own.x, own.value / own.model)
        for own in distances
    ]
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.12)
