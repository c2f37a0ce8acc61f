import math

import numpy as np
import pytest

import quakescore as q
from tests.support.made import catalog, forecast

RATES = forecast([[3, 1], [0.5, 0.5], [0, 0]])
EVENTS = catalog([0.5, 1.5, 1.5, 1.5, 2.5])


def test_raw_and_pearson_by_hand():
    assert q.raw_residuals(RATES, EVENTS).cells.value.tolist() == [-3, 2, 1]
    pearson = q.pearson_residuals(RATES, EVENTS)
    assert pearson.model_dump(mode="json")["cells"]["value"] == [-1.5, 2, None]
    assert (pearson.total, pearson.largest.lon_min, pearson.smallest.value) == (0.5, 1, -1.5)
    assert "1 cell and 1 earthquake" in pearson.warnings[0]
    in_km = q.pearson_residuals(RATES, EVENTS, scale="intensity")
    assert in_km.largest.value == pytest.approx(2 * 111.19, rel=1e-4)


def test_deviance_by_hand():
    other = forecast([[1, 1], [1, 1], [1, 1]])
    result = q.deviance_residuals(RATES, EVENTS, other)
    assert result.cells.value == pytest.approx([math.log(2) - 2, 1 - 3 * math.log(2), -math.inf])
    merged = q.deviance_residuals(RATES, EVENTS, other, coarsen=3)
    assert merged.total == pytest.approx(5 * math.log(5 / 6) + 1)


def test_coarsening_across_180():
    grid = q.Grid.regular(179, 0, -177, 2, 1)
    result = q.raw_residuals(forecast(np.ones(8), grid), catalog([179.5, -180, -178.5]), coarsen=2)
    assert result.cells.lon_min.tolist() == [179, -179]
    assert result.cells.lon_max.tolist() == [181, -177]
    assert result.cells.value.tolist() == [-2, -3]
