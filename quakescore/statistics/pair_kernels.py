"""Kernels that sum weights over close pairs of points, with Ripley's edge correction.

Points are 3-vectors and distances are squared chords, which serves the plane and the sphere alike.
Neighbours are found through buckets on the first two axes, so memory is linear in the points.

The correction is exact. Seen from a point, the angle of a circle that lies outside the region is
the signed angle covered by the parts of the border inside the circle. The border is cut into pieces
along which the distance only grows. On each, the bearing at squared chord c is

    acos((a + b c) / radius(c))

where radius(c) is the circle's own radius: sqrt(c) on the plane, sqrt(c (1 - c/4)) on the sphere.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel, vector_kernel

MAX_WEIGHT = 100.0  # as in spatstat: a circle almost wholly outside would count without bound
RADIAN = math.pi / 180
A, B, NEAR, FAR, SIGN = range(5)  # the rows of the pieces
AT = 2  # the tasks have A, B and the squared chord
VECTOR = 8
# acos(x)/sqrt(1 - x) for x from 0 to 1, as a polynomial in 2x - 1 that is good to round-off.
TERMS = 20
_NODES = chebyshev.chebpts1(TERMS)
_VALUES = np.arccos((_NODES + 1) / 2) / np.sqrt((1 - _NODES) / 2)
ACOS_SERIES = np.array(
    chebyshev.cheb2poly(chebyshev.chebfit(_NODES, _VALUES, TERMS - 1))[::-1], np.float64
)
LOOKUP = 1024


@vector_kernel
def _to_bearings(tasks: Floats, n: int, sphere: bool) -> None:
    """Replace each squared chord by its bearing. As a polynomial, acos runs on whole vectors."""
    a, b, chord2 = tasks[A], tasks[B], tasks[AT]
    for k in range(n):
        radius2 = chord2[k] * (1 - chord2[k] / 4) if sphere else chord2[k]
        cosine = (a[k] + b[k] * chord2[k]) / math.sqrt(radius2 + 1e-300)
        size, series = min(abs(cosine), 1.0), 0.0
        for term in range(TERMS):
            series = series * (2 * size - 1) + ACOS_SERIES[term]
        angle = math.sqrt(1 - size) * series
        chord2[k] = angle if cosine > 0 else math.pi - angle


@kernel
def _chord2(east: float, north: float, cosines: float, sphere: bool) -> float:
    """Between points this many degrees apart; `cosines` is the product for their latitudes."""
    if not sphere:
        return east * east + north * north
    return 4 * (math.sin(north * RADIAN / 2) ** 2 + cosines * math.sin(east * RADIAN / 2) ** 2)


@kernel
def _add_piece(
    pieces: Floats,
    n: int,
    ends: tuple[float, float],
    line: tuple[float, float, float],
    reach2: float,
) -> int:
    pieces[NEAR, n], pieces[FAR, n] = min(ends), max(ends)
    pieces[A, n], pieces[B, n], pieces[SIGN, n] = line
    return n + (min(ends) < reach2)


@kernel
def _border_pieces(
    lon: float,
    lat: float,
    reach2: float,
    parallels: Floats,
    meridians: Floats,
    sphere: bool,
    pieces: Floats,
) -> int:
    """Fill `pieces` with the border within reach of a point, and return their number."""
    sin0, cos0 = math.sin(lat * RADIAN), math.cos(lat * RADIAN)
    up = across = math.sqrt(reach2)
    if sphere:
        up = 2 * math.asin(up / 2) / RADIAN
        polar = abs(lat) + up >= 89.9
        across = 360.0 if polar else math.asin(math.sin(up * RADIAN) / cos0) / RADIAN
    half = 180.0 if sphere else 1e100  # of a turn; the plane has no end
    turn = 2 * half

    n = 0
    for k in range(np.searchsorted(parallels[:, 0], lat - up), len(parallels)):
        north = parallels[k, 0] - lat
        if north > up:
            break
        west, east = parallels[k, 1] - lon, parallels[k, 2] - lon
        if max(west, -east) > across and max(east, -west) < turn - across:
            continue
        a, b, cosines = north, 0.0, 0.0
        if sphere:
            a = 2 * math.cos((lat + north / 2) * RADIAN) * math.sin(north * RADIAN / 2) / cos0
            b, cosines = sin0 / cos0 / 2, cos0 * math.cos(parallels[k, 0] * RADIAN)
        for start in (-turn, -half, 0.0, half):
            first, last = max(west, start), min(east, start + half)
            if first < last:
                ends = _chord2(first, north, cosines, sphere), _chord2(last, north, cosines, sphere)
                n = _add_piece(pieces, n, ends, (a, b, parallels[k, 3]), reach2)

    comes_round = meridians[-1, 0] - meridians[0, 0] >= turn - across
    for k in range(
        0 if comes_round else np.searchsorted(meridians[:, 0], lon - across), len(meridians)
    ):
        east = meridians[k, 0] - lon
        if east > across and not comes_round:
            break
        south, north = meridians[k, 1] - lat, meridians[k, 2] - lat
        if across < abs(east) < turn - across or south > up or north < -up:
            continue
        a, b, foot = east, 0.0, 0.0
        if sphere:
            sine = cos0 * math.sin(east * RADIAN)
            a = sine / math.sqrt(max(1 - sine * sine, 1e-300))
            b = -a / 2
            # The latitude of the meridian's nearest point, less the point's own.
            bend = 2 * math.sin(east * RADIAN / 2) ** 2
            foot = math.atan2(sin0 * cos0 * bend, 1 - cos0 * cos0 * bend) / RADIAN
        for start in (foot - half, foot):
            first, last = max(south, start), min(north, start + half)
            if first < last:
                ends = (
                    _chord2(east, first, cos0 * math.cos((lat + first) * RADIAN), sphere),
                    _chord2(east, last, cos0 * math.cos((lat + last) * RADIAN), sphere),
                )
                n = _add_piece(pieces, n, ends, (a, b, meridians[k, 3]), reach2)
    return n


@kernel
def _outside(
    chords2: Floats,
    circles: int,
    pieces: Floats,
    n: int,
    sphere: bool,
    tasks: Floats,
    cuts: Ints,
    angles: Floats,
) -> None:
    """Fill `angles` with the part of each circle that lies outside.

    Every piece needs its bearing at both its ends, and one that a circle cuts also at the cut.
    Those are listed first, so that all are worked out in one go. The loops are flat, and have no
    branch and no slice, as each of those would cost more than the arithmetic.
    """
    for k in range(n):
        tasks[A, k] = tasks[A, n + k] = pieces[A, k]
        tasks[B, k] = tasks[B, n + k] = pieces[B, k]
        tasks[AT, k], tasks[AT, n + k] = pieces[NEAR, k], pieces[FAR, k]
    end = 2 * n
    for circle in range(circles):
        chord2 = chords2[circle]
        for k in range(n):
            cuts[np.uint32(end)] = circle << 32 | k
            end += (chord2 > pieces[NEAR, k]) & (chord2 < pieces[FAR, k])
    for task in range(np.uint32(2 * n), np.uint32(end)):
        own, piece = np.uint32(cuts[task] >> 32), np.uint32(cuts[task])
        tasks[A, task], tasks[B, task] = pieces[A, piece], pieces[B, piece]
        tasks[AT, task] = chords2[own]
    _to_bearings(tasks, (end + VECTOR - 1) // VECTOR * VECTOR, sphere)
    for circle in range(circles):
        angles[circle] = 0.0
    for k in range(n):
        whole, far = pieces[SIGN, k] * (tasks[AT, k] - tasks[AT, n + k]), pieces[FAR, k]
        for circle in range(circles):
            angles[circle] += whole if chords2[circle] >= far else 0.0
    for task in range(np.uint32(2 * n), np.uint32(end)):
        own, piece = np.uint32(cuts[task] >> 32), np.uint32(cuts[task])
        angles[own] += pieces[SIGN, piece] * (tasks[AT, piece] - tasks[AT, task])


@kernel
def _buckets(xyz: Floats, reach: float) -> tuple[Ints, Ints, Ints, int]:
    """Each point's bucket, the points in bucket order, where buckets start, and a row's length.

    Buckets are half the reach wide, with an empty margin so that none needs a bounds check.
    """
    n = len(xyz)
    x0, y0 = xyz[:, 0].min(), xyz[:, 1].min()
    width, height = xyz[:, 0].max() - x0, xyz[:, 1].max() - y0
    size = max(reach * 0.500001, max(width, height) / (1 + 2 * math.sqrt(n)))
    row = int(width / size) + 5
    starts = np.zeros(row * (int(height / size) + 5) + 1, np.int64)
    bucket = np.empty(n, np.int64)
    for i in range(n):
        bucket[i] = (int((xyz[i, 1] - y0) / size) + 2) * row + int((xyz[i, 0] - x0) / size) + 2
        starts[bucket[i]] += 1
    starts = np.cumsum(starts)
    order = np.empty(n, np.int64)
    for i in range(n - 1, -1, -1):
        starts[bucket[i]] -= 1
        order[starts[bucket[i]]] = i
    return bucket, order, starts, row


@kernel
def _add_pairs(
    xyz: Floats,
    lon: Floats,
    lat: Floats,
    weight: Floats,
    group: Ints,
    nested: bool,
    limits2: Floats,
    first_ring: Ints,
    parallels: Floats,
    meridians: Floats,
    sphere: bool,
    sums: Floats,
) -> None:
    """Add w_i w_j e_ij of each ordered pair of one pattern to `sums[group, ring]`.

    The ring is the first of `limits2` that holds the pair. The group is that of i, or with
    `nested` the greater of the two.
    """
    n = len(xyz)
    if n < 2:
        return
    reach2 = limits2[-1]
    bucket, order, starts, row = _buckets(xyz, math.sqrt(reach2))
    x, y, z = xyz[:, 0][order], xyz[:, 1][order], xyz[:, 2][order]
    weights, groups = weight[order], group[order]
    scale = LOOKUP / reach2

    near, chords2, values = np.empty(n + 1, np.int64), np.empty(n + 1), np.empty(n + 1)
    crossing, far_chords2, angles = np.empty(n + 1, np.int64), np.empty(n + 1), np.empty(n + 1)
    pieces = np.empty((5, 4 * len(parallels) + 2 * len(meridians) + 1))
    tasks, cuts = np.zeros((3, 0)), np.empty(0, np.int64)
    for i in range(n):
        found, furthest = 0, 0.0
        for middle in range(bucket[order[i]] - 2 * row, bucket[order[i]] + 3 * row, row):
            for j in range(np.uint32(starts[middle - 2]), np.uint32(starts[middle + 3])):
                chord2 = (x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 + (z[j] - z[i]) ** 2
                near[np.uint32(found)], chords2[np.uint32(found)] = j, chord2
                found += (chord2 <= reach2) & (j != i)
        for k in range(found):
            furthest = max(furthest, chords2[k])
            values[k] = weights[i] * weights[np.uint32(near[k])]
        count = 0
        if furthest > 0 and len(parallels):
            place = lon[order[i]], lat[order[i]]
            count = _border_pieces(*place, furthest, parallels, meridians, sphere, pieces)
        if count:
            clear2, cut = np.inf, 0
            for k in range(count):
                clear2 = min(clear2, pieces[NEAR, k])
            for k in range(found):
                crossing[np.uint32(cut)], far_chords2[np.uint32(cut)] = k, chords2[k]
                cut += chords2[k] > clear2
            if len(cuts) < count * (cut + 2) + VECTOR:
                size = 2 * (count * (cut + 2) + VECTOR)
                tasks, cuts = np.zeros((3, size)), np.empty(size, np.int64)
            _outside(far_chords2, cut, pieces, count, sphere, tasks, cuts, angles)
            for k in range(cut):
                values[crossing[k]] /= min(max(1 - angles[k] / (2 * math.pi), 1 / MAX_WEIGHT), 1.0)
        for k in range(found):
            ring = first_ring[np.uint32(chords2[k] * scale)]
            ring += limits2[np.uint32(ring)] < chords2[k]
            while limits2[np.uint32(ring)] < chords2[k]:
                ring += 1
            own = max(groups[i], groups[np.uint32(near[k])]) if nested else groups[i]
            sums[np.uint32(own), np.uint32(ring)] += values[k]


@kernel
def add_pair_sums(
    points: tuple[Floats, Floats, Floats, Floats, Ints],
    offsets: Ints,
    nested: bool,
    limits2: Floats,
    border: tuple[Floats, Floats],
    sphere: bool,
    sums: Floats,
) -> None:
    """For each pattern. `points` are the vectors, longitudes, latitudes, weights and groups."""
    first_ring = np.zeros(LOOKUP + 2, np.int64)
    for ring in range(len(limits2) - 1):
        first_ring[int(limits2[ring] * (LOOKUP / limits2[-1])) + 1] += 1
    first_ring, (xyz, lon, lat, weight, group) = np.cumsum(first_ring), points
    for pattern in range(len(sums)):
        a, b = offsets[pattern], offsets[pattern + 1]
        own = xyz[a:b], lon[a:b], lat[a:b], weight[a:b], group[a:b]
        _add_pairs(*own, nested, limits2, first_ring, border[0], border[1], sphere, sums[pattern])
