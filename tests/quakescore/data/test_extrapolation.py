import pytest

from quakescore import InputError, Zone, extrapolate
from tests.support import made


def test_against_gutenberg_richter():
    given = made.forecast([[3, 1], [6, 2]])
    lower = extrapolate(given, 3, b_value=1, zones=[Zone(bbox=(1, 0, 2, 1), b_value=2)])
    assert lower.magnitudes.tolist() == [3, 4, 5, 6]
    assert lower.rates.ravel() == pytest.approx([360, 36, 3, 1, 79_200, 792, 6, 2])


def test_masked_rates_are_neither_extended_nor_unmasked():
    given = made.forecast([[3, 100], [6, 2]], covered=[[True, False], [False, False]])
    assert extrapolate(given, 4).expected_count == pytest.approx(30)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min_magnitude": 5}, "must be under"),
        ({"min_magnitude": 4.5}, "whole number of bins"),
        ({"min_magnitude": 4, "corner_magnitude": 4}, "corner_magnitude"),
        ({"min_magnitude": 4, "zones": [Zone(bbox=(50, 0, 51, 1), b_value=1)]}, "holds no cell"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        extrapolate(made.forecast([[3, 1]]), **options)
