"""How much of a kernel in space lies in a region, or in each cell of a lattice.

A region is given by its `edges`: rows of x and y from, and x and y to, with the inside on the left.
"""

import math

import numpy as np
from scipy.special import ndtr, owens_t

from quakescore.support.arrays import Floats
from quakescore.support.compilation import kernel

FINE, COARSE = (np.array(np.polynomial.legendre.leggauss(nodes)) for nodes in (6, 2))
ON_THE_LINE = 1e-12  # degrees; the triangle of such a point and edge has no area


@kernel
def radial_masses(x: Floats, y: Floats, s: Floats, q: float, edges: Floats) -> Floats:
    """A row per kernel: its mass in the region, and the derivatives in log s and log(q - 1).

    Each edge makes a triangle with the kernel's centre. Its mass is its angle less the integral of
    the tail beyond the edge, which is smooth in v = asinh(position along the edge/distance to it).
    """
    found = np.zeros((len(x), 3))
    for x1, y1, x2, y2 in edges:
        length = math.hypot(x2 - x1, y2 - y1)
        east, north = (x2 - x1) / length, (y2 - y1) / length
        for i in range(len(x)):
            across = (x1 - x[i]) * north - (y1 - y[i]) * east
            along, d = (x1 - x[i]) * east + (y1 - y[i]) * north, abs(across)
            if d < ON_THE_LINE:
                continue
            first, last = math.asinh(along / d), math.asinh((along + length) / d)
            panels = int(last - first) + 1
            rule = FINE if last - first > 0.06 else COARSE
            half = (last - first) / panels / 2
            mass = math.atan2(length * d, d * d + along * (along + length))
            by_s = 0.0
            by_q = 0.0
            for panel in range(panels):
                for k in range(rule.shape[1]):
                    grown = math.exp(first + half * (2 * panel + 1 + rule[0, k]))
                    cosh = (grown + 1 / grown) / 2
                    r2, angle = (d * cosh) ** 2 / s[i], half * rule[1, k] / cosh
                    exponent = r2 / 2 if math.isinf(q) else (q - 1) * math.log(1 + r2)
                    tail = angle * math.exp(-exponent)
                    mass -= tail
                    by_s -= tail * (r2 / 2 if math.isinf(q) else (q - 1) * r2 / (1 + r2))
                    by_q += tail * exponent
            side = math.copysign(1 / (2 * math.pi), across)
            found[i, 0] += side * mass
            found[i, 1] += side * by_s
            found[i, 2] += side * by_q
    return found


def gaussian_masses(x: Floats, y: Floats, sx: Floats, sy: Floats, edges: Floats) -> Floats:
    """A row per Gaussian: its mass in the region, and the derivatives in log sx and log sy.

    The mass is by Owen's T. A derivative is what flows over the edges as the kernel widens.
    """
    found = np.zeros((3, len(x)))
    for x1, y1, x2, y2 in edges:
        u, v, du, dv = (x1 - x) / sx, (y1 - y) / sy, (x2 - x1) / sx, (y2 - y1) / sy
        length = np.hypot(du, dv)
        east, north = du / length, dv / length
        across, first = u * north - v * east, u * east + v * north
        d, last = np.maximum(np.abs(across), 1e-100), first + length
        angle = (np.arctan2(last, d) - np.arctan2(first, d)) / (2 * np.pi)
        found[0] += np.sign(across) * (angle - owens_t(d, last / d) + owens_t(d, first / d))
        straight = across * _normal(across) * (ndtr(last) - ndtr(first))
        slanting = east * north * _normal(across) * (_normal(first) - _normal(last))
        found[1] -= straight * north**2 + slanting
        found[2] -= straight * east**2 - slanting
    return found.T


def _normal(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)


def area_within(edges: Floats) -> float:
    x1, y1, x2, y2 = edges.T
    return float((x1 * y2 - x2 * y1).sum() / 2)


@kernel
def _normal_shares(edges: Floats, centre: float, width: float, shares: Floats) -> tuple[int, int]:
    """Fill in the shares between the edges, where they do not underflow, and give that range."""
    first = max(int(np.searchsorted(edges, centre - 25 * width)) - 1, 0)
    end = min(int(np.searchsorted(edges, centre + 25 * width, side="right")), len(edges) - 1)
    tail = math.erfc(abs(edges[first] - centre) / width / math.sqrt(2)) / 2
    for k in range(first, end):
        before = tail
        tail = math.erfc(abs(edges[k + 1] - centre) / width / math.sqrt(2)) / 2
        shares[k] = 1 - before - tail if edges[k] <= centre < edges[k + 1] else abs(tail - before)
    return first, end


@kernel
def lattice_masses(mixtures: Floats, xs: Floats, ys: Floats) -> Floats:
    """Kernels by rows by columns. A kernel is a list of Gaussians: x, y, sx, sy and weight."""
    masses = np.zeros((len(mixtures), len(ys) - 1, len(xs) - 1))
    by_column, by_row = np.empty(len(xs) - 1), np.empty(len(ys) - 1)
    for i in range(len(mixtures)):
        for x, y, sx, sy, weight in mixtures[i]:
            if weight == 0:
                continue
            west, east = _normal_shares(xs, x, sx, by_column)
            south, north = _normal_shares(ys, y, sy, by_row)
            shares = by_column[west:east]
            for row in range(south, north):
                target, share = masses[i, row, west:east], weight * by_row[row]
                for column in range(len(shares)):
                    target[column] += share * shares[column]
    return masses


@kernel
def after_adding(levels: Floats, values: Floats, weights: Floats) -> Floats:
    """A row for each level: where it lands when one of the values is added, by these weights.

    Both rise. A sum is shared between its two neighbours, and is lost beyond the last level.
    """
    found = np.zeros((len(levels), len(levels)))
    for first in range(len(levels)):
        below = first
        for k in range(len(values)):
            total = levels[first] + values[k]
            while below + 1 < len(levels) and levels[below + 1] < total:
                below += 1
            if below + 1 == len(levels):
                break
            up = (total - levels[below]) / (levels[below + 1] - levels[below])
            found[first, below] += weights[k] * (1 - up)
            found[first, below + 1] += weights[k] * up
    return found


@kernel
def spread_further(
    ratios: Floats, share: Floats, s: Floats, added: Floats, weights: Floats
) -> Floats:
    """For each s, the shares of the variances s times `ratios`, once one of `added` is added."""
    found = np.zeros((len(s), len(ratios)))
    for i in range(len(s)):
        landing = after_adding(ratios, added / s[i], weights)
        for first in range(len(ratios)):
            for last in range(first, len(ratios)):
                found[i, last] += share[first] * landing[first, last]
    return found
