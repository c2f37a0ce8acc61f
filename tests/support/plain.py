"""Slow, plain versions of the fast statistics."""

import numpy as np

R = 6371.0


def distances(lon, lat, units):
    if units == "degrees":
        return np.hypot(lon[:, None] - lon, lat[:, None] - lat)
    lon, lat = np.radians(lon), np.radians(lat)
    across = np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * R * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))


def in_cells(grid, lon, lat, units):
    lon, lat = lon[:, None], lat[:, None]
    east = lon - grid.lon_min if units == "degrees" else (lon - grid.lon_min) % 360
    across = (east >= 0) & (east < grid.lon_max - grid.lon_min)
    return (across & (lat >= grid.lat_min) & (lat < grid.lat_max)).any(axis=1)


def share_inside(grid, lon, lat, distance, units):
    """Of a circle: walk round it, and bisect each place where it crosses the border."""

    def inside(bearing):
        if units == "degrees":
            x, y = lon + distance * np.sin(bearing), lat + distance * np.cos(bearing)
            return in_cells(grid, x, y, units)
        d, phi = distance / R, np.radians(lat)
        sine = np.sin(phi) * np.cos(d) + np.cos(phi) * np.sin(d) * np.cos(bearing)
        turn = np.arctan2(np.sin(bearing) * np.sin(d) * np.cos(phi), np.cos(d) - np.sin(phi) * sine)
        return in_cells(grid, lon + np.degrees(turn), np.degrees(np.arcsin(sine)), units)

    # A sliver that cuts a cell's corner could fall between two steps, so look at corners too.
    x = np.concatenate([grid.lon_min, grid.lon_max] * 2) - lon
    y = np.concatenate([grid.lat_min] * 2 + [grid.lat_max] * 2)
    corners = np.arctan2(x, y - lat)
    if units == "km":
        x, y, phi = np.radians(x), np.radians(y), np.radians(lat)
        north = np.cos(phi) * np.sin(y) - np.sin(phi) * np.cos(y) * np.cos(x)
        corners = np.arctan2(np.sin(x) * np.cos(y), north)
    north = np.geomspace(1e-5, 0.5, 400)  # a circle that passes the pole crosses many cells at once
    bearings = np.union1d(
        np.linspace(0, 2 * np.pi, 2001), np.r_[corners, north, -north] % (2 * np.pi)
    )
    state = inside(bearings)
    crossing = np.flatnonzero(state[1:] != state[:-1])
    low, high = bearings[crossing], bearings[crossing + 1]
    for _ in range(25):
        middle = (low + high) / 2
        same = inside(middle) == state[crossing]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    arcs = np.diff([bearings[0], *low, bearings[-1]])
    return arcs[0 if state[0] else 1 :: 2].sum() / (2 * np.pi)


def pair_sums(grid, lon, lat, weight, r, units, corrected=True):
    """A row per point: the sum of w_i w_j e_ij over the others within each r."""
    d = distances(lon, lat, units)
    sums = np.zeros((len(lon), len(r)))
    for i, j in zip(*np.nonzero(d <= r[-1]), strict=True):
        if i != j:
            share = share_inside(grid, lon[i], lat[i], d[i, j], units) if corrected else 1
            sums[i] += weight[i] * weight[j] / max(share, 0.01) * (d[i, j] <= r)
    return sums


def holds_level(rejections, alpha=0.05):
    """Wald's sequential test of whether each trial rejects with chance alpha, or twice that.

    It takes trials until it can tell. It passes twice the level at most 1 time in 20, and fails
    the right level at most 1 time in 1,000.
    """
    evidence = 0.0
    for rejected in rejections:
        evidence += np.log(2 if rejected else (1 - 2 * alpha) / (1 - alpha))
        if not np.log(1 / 20) < evidence < np.log(1000):
            return bool(evidence < 0)
    raise AssertionError("the trials ran out before the level was known")
