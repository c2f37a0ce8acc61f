import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakescore import Grid, InputError
from quakescore.data.forecast import magnitude_edges
from quakescore.support.arrays import count_up_to
from quakescore.support.edges import bin_of
from tests.support import made, plain

PRECISIONS = st.sampled_from([np.float64, np.float32])


@given(
    west=st.integers(-180_000, 340_000),
    south=st.integers(-90_000, 70_000),
    size=st.integers(1, 2000),
    grid_type=PRECISIONS,
    event_type=PRECISIONS,
)
def test_an_event_on_a_cell_edge_is_in_the_upper_cell(west, south, size, grid_type, event_type):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(6), np.arange(6)))
    lon, lat = (west + size * x) / 1000, (south + size * y) / 1000
    sides = (lon, lon + size / 1000, lat, lat + size / 1000)  # the sums drift, as in real files
    grid = Grid.from_bounds(*(side.astype(grid_type) for side in sides))
    assert grid.locate(lon.astype(event_type), lat.astype(event_type)).tolist() == list(range(36))
    below = np.where((x > 0) & (y > 0), np.arange(36) - 7, -1)
    assert (grid.locate(lon - 3.3e-7, lat - 3.3e-7) == below).all()


@given(seed=st.integers(0, 10**6), precision=PRECISIONS, turn=st.booleans())
def test_edges_that_are_no_short_decimals(seed, precision, turn):
    origin, size = np.random.default_rng(seed).uniform((-170, 0.01), (170, 1.5))
    edges = (origin + size * np.arange(6)).astype(precision)
    grid = Grid.from_bounds(edges[:-1], edges[1:], np.zeros(5), np.ones(5))
    longitude = edges[:-1] + (360 if turn and precision is np.float64 else 0)
    assert grid.locate(longitude, np.zeros(5)).tolist() == [0, 1, 2, 3, 4]


@given(st.integers(-200, 700), st.integers(1, 50), PRECISIONS, PRECISIONS)
def test_a_magnitude_on_an_edge_is_in_the_upper_bin(first, width, edge_type, event_type):
    written = (first + width * np.arange(12)) / 100
    edges = magnitude_edges((first / 100 + width / 100 * np.arange(12)).astype(edge_type))
    assert bin_of(written.astype(event_type), edges).tolist() == list(range(12))
    assert bin_of(written - 1e-5, edges).tolist() == list(range(-1, 11))
    assert bin_of([14.0], edges) == 11


def test_the_globe_has_no_seam():
    grid = Grid.regular(-180, -90, 180, 90, 10)
    cells = grid.locate([180, -180, 360, 179.999, 5], [0, 0, 90, -90, 90])
    assert grid.lon_min[cells].tolist() == [-180, -180, 0, 170, 0]
    assert grid.lat_min[cells].tolist() == [0, 0, 80, -90, 80]
    assert grid.areas().sum() == pytest.approx(4 * np.pi * 6371**2, rel=1e-12)


@pytest.mark.parametrize("name", made.REGIONS)
def test_locate_against_a_plain_search(name):
    grid, rng = made.REGIONS[name], np.random.default_rng(0)
    west, south, east, north = grid.bbox
    lon = (rng.uniform(west - 1, east + 1, 3000) + 180) % 360 - 180
    lat = rng.uniform(south - 1, min(north + 1, 90), 3000)
    assert ((grid.locate(lon, lat) >= 0) == plain.in_cells(grid, lon, lat, "km")).all()
    assert grid.locate(*grid.centres).tolist() == list(range(len(grid)))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([(0, 2, 0, 2), (1, 3, 1, 3)], "cell 1: the cell overlaps"),
        ([(-180, -179, 0, 1), (179.5, 180.5, 0, 1)], "overlaps"),
        ([(1, 0, 0, 1)], "lon_max is not above"),
        ([(0, 1, 90, 91)], "latitude"),
        ([(0, np.nan, 0, 1)], "finite"),
    ],
)
def test_impossible_cells_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        Grid.from_bounds(*np.array(cells, float).T)


@pytest.mark.parametrize("size", [0, 1, 2, 7, 1000])
def test_the_quick_search_against_numpy(size):
    rng = np.random.default_rng(size)
    ordered = np.sort(rng.integers(0, 50, size))
    values = np.append(rng.integers(-2, 53, 6000), [np.nan, np.inf, -np.inf])
    assert np.array_equal(count_up_to(ordered, values), np.searchsorted(ordered, values, "right"))


@pytest.mark.parametrize("seed", range(5))
def test_the_outline_is_the_edges_with_a_cell_on_one_side_in_any_order(seed):
    rng = np.random.default_rng(seed)
    held = rng.random((6, 9)) < 0.7
    grid = Grid.regular(0, 0, 9, 6, 1).take(held.ravel())
    for own in (grid, grid.take(rng.permutation(len(grid)))):
        for lines, table in ((own.outline.parallels, held), (own.outline.meridians, held.T)):
            found = np.zeros((len(table) + 1, table.shape[1]))
            for position, start, end, side in lines.astype(int):
                found[position, start:end] += side
            assert (found == np.diff(table.astype(int), axis=0, prepend=0, append=0)).all()
