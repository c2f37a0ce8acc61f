"""For each point, a few hundred of the earlier events that stand for all of them.

The past is cut into blocks that double in size with age, and each block into a tree in space. A
group is opened while it could add more than a set share of the point's rate. Otherwise one of its
events is drawn, and counts for the whole group. So the sum is unbiased, its error from any group is
under that share, and its derivatives in the parameters are those of a plain sum.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel

LEAF, SMALLEST = 4, 16  # events to a leaf, and to a block
WEIGHT, WEST, EAST, SOUTH, NORTH, SCALE, LATEST, FIELDS = range(8)


@dataclass(frozen=True)
class Picks:
    """Lists of sources, end to end, with how many each stands for."""

    offsets: Ints
    source: NDArray[np.int32]
    factor: NDArray[np.float32]


@dataclass(frozen=True)
class Groups:
    table: Floats  # rows of t, x, y, s and the weight from afar
    shape: Floats  # c, p, q and 1/tau
    orders: NDArray[np.int32]  # by size of block: the sources, along a curve within each block
    nodes: Floats  # by size of block: each block's tree as a heap

    @classmethod
    def of(cls, sources: Floats, shape: Floats) -> Self:
        """`sources` are in time order, with the rows t, x, y, height and 1/s."""
        t, x, y, height, narrowness = sources[:5]
        # A power law's term is this weight times (s + r^2)^-q.
        weight = height * (1 if math.isinf(shape[2]) else narrowness ** -shape[2])
        table, n = np.array([t, x, y, 1 / narrowness, weight]), len(t)
        sizes = SMALLEST << np.arange(max((n // SMALLEST).bit_length() - 1, 1))
        along = np.argsort(_hilbert(_ranks(x), _ranks(y)), kind="stable").astype(np.int32)
        orders = np.array([along[np.argsort(along // size, kind="stable")] for size in sizes])
        return cls(table, shape, orders, _trees(table, orders, math.isinf(shape[2])))

    def pick(self, points: Floats, known: Floats, share: float) -> Picks:
        """`known` is a part of the rate at each point that comes from elsewhere."""
        earlier = np.searchsorted(self.table[0], points[0])
        own = (np.ascontiguousarray(points), earlier, known + 0.0, share)
        return Picks(*_pick(*own, self.table, self.shape, self.orders, self.nodes))


def _ranks(values: Floats) -> Ints:
    """Halfway between an even lattice and the events' own, so that clusters are told apart."""
    rank = np.argsort(np.argsort(values, kind="stable")) / len(values)
    return ((rank + (values - values.min()) / (np.ptp(values) or 1)) * 32_767).astype(np.int64)


def _hilbert(x: Ints, y: Ints) -> Ints:
    """How far along Hilbert's curve, which keeps neighbours together."""
    distance = np.zeros_like(x)
    for bit in range(15, -1, -1):
        right, up = x >> bit & 1, y >> bit & 1
        distance = distance << 2 | (3 * right) ^ up
        turned = np.where(right > up, [~x, ~y], [x, y])
        x, y = np.where(up, turned, turned[::-1])
    return distance


@kernel
def _trees(table: Floats, orders: NDArray[np.int32], gaussian: bool) -> Floats:
    n = table.shape[1]
    nodes = np.zeros((len(orders), 2 * n // LEAF, FIELDS))
    for level in range(len(orders)):
        leaves = (SMALLEST << level) // LEAF
        for block in range(n // (leaves * LEAF)):
            heap = nodes[level, 2 * leaves * block :]
            for node in range(2 * leaves - 1, 0, -1):
                weight, latest, low, high = 0.0, -np.inf, np.inf, 0.0
                west, east, south, north = np.inf, -np.inf, np.inf, -np.inf
                for k in range(LEAF if node >= leaves else 2):
                    if node >= leaves:
                        i = orders[level, (block * leaves + node - leaves) * LEAF + k]
                        own = table[4, i], table[1, i], table[1, i], table[2, i], table[2, i]
                        scale, time = table[3, i], table[0, i]
                    else:
                        part = heap[2 * node + k]
                        own = part[WEIGHT], part[WEST], part[EAST], part[SOUTH], part[NORTH]
                        scale, time = part[SCALE], part[LATEST]
                    weight, latest = weight + own[0], max(latest, time)
                    west, east = min(west, own[1]), max(east, own[2])
                    south, north = min(south, own[3]), max(north, own[4])
                    low, high = min(low, scale), max(high, scale)
                for k, value in enumerate(
                    (weight, west, east, south, north, high if gaussian else low, latest)
                ):
                    heap[node, k] = value
    return nodes


@kernel
def _rough_log2(x: float) -> float:
    """Read off the bits, to within 0.05. It only decides which groups are opened."""
    return float(np.float64(x).view(np.int64) * 2.0**-52 - 1022.957)


@kernel
def _rough_term(weight: float, lag: float, r2: float, s: float, shape: Floats) -> float:
    """Its log to the base 2."""
    in_space = r2 / s * 0.7213 if math.isinf(shape[2]) else shape[2] * _rough_log2(s + r2)
    in_time = shape[1] * _rough_log2(1 + lag / shape[0]) + lag * shape[3] * 1.4427
    return _rough_log2(weight) - in_time - in_space


@kernel
def _pick(
    points: Floats,
    earlier: Ints,
    known: Floats,
    share: float,
    table: Floats,
    shape: Floats,
    orders: NDArray[np.int32],
    nodes: Floats,
) -> tuple[Ints, NDArray[np.int32], NDArray[np.float32]]:
    room = table.shape[1] + 400 * len(earlier)
    source, factor = np.empty(room, np.int32), np.empty(room, np.float32)
    offsets, stack, used = np.zeros(len(earlier) + 1, np.int64), np.empty(64, np.int64), 0
    for j in range(len(earlier)):
        if used + earlier[j] > len(source):
            source, factor = np.concatenate((source, source)), np.concatenate((factor, factor))
        t, x, y = points[0, j], points[1, j], points[2, j]
        state = np.float64(t + 3.1 * x + 7.3 * y).view(np.uint64)  # each point's own stream
        rate, counted, level = known[j] + 1e-300, used, 0
        end = max(earlier[j] // SMALLEST - 1, 0) * SMALLEST
        for i in range(end, earlier[j]):
            source[used], factor[used] = i, 1
            used += 1
        while end > 0:
            size = SMALLEST << level
            if level + 1 < len(orders) and end % (2 * size) == 0 and earlier[j] - end >= 2 * size:
                level, size = level + 1, 2 * size
            end, leaves = end - size, size // LEAF
            first, stack[0], depth = 2 * end // LEAF, 1, 1
            while depth:
                for k in range(counted, used):
                    i = source[k]
                    r2 = (x - table[1, i]) ** 2 + (y - table[2, i]) ** 2
                    term = _rough_term(table[4, i], t - table[0, i], r2, table[3, i], shape)
                    bits = np.int64((min(max(term, -1000.0), 1000.0) + 1022.957) * 2.0**52)
                    rate += factor[k] * np.int64(bits).view(np.float64)
                counted, depth = used, depth - 1
                node = stack[depth]
                at = first + node
                dx = max(nodes[level, at, WEST] - x, x - nodes[level, at, EAST], 0.0)
                dy = max(nodes[level, at, SOUTH] - y, y - nodes[level, at, NORTH], 0.0)
                weight, lag = nodes[level, at, WEIGHT], t - nodes[level, at, LATEST]
                most = _rough_term(weight, lag, dx * dx + dy * dy, nodes[level, at, SCALE], shape)
                is_opened = most > _rough_log2(share * rate)
                if is_opened and node < leaves:
                    stack[depth], stack[depth + 1] = 2 * node, 2 * node + 1
                    depth += 2
                elif is_opened:
                    for k in range(LEAF):
                        source[used], factor[used] = (
                            orders[level, end + (node - leaves) * LEAF + k],
                            1,
                        )
                        used += 1
                elif weight > 0:
                    state = (state ^ state >> np.uint64(31)) * np.uint64(
                        0x9E3779B97F4A7C15
                    ) + np.uint64(1)
                    left = (state >> np.uint64(11)) * 2.0**-53 * weight
                    while node < leaves:
                        before = nodes[level, first + 2 * node, WEIGHT]
                        is_later = left >= before
                        node, left = 2 * node + is_later, left - before * is_later
                    for k in range(LEAF):
                        i = orders[level, end + (node - leaves) * LEAF + k]
                        left -= table[4, i]
                        if left < 0:
                            source[used], factor[used] = i, min(weight / table[4, i], 1e30)
                            used += 1
                            break
        offsets[j + 1] = used
    return offsets, source[:used].copy(), factor[:used].copy()
