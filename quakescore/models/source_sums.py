"""Sums over every pair of a point and a source: nearly all of the time that a fit takes.

The C library's log and exp take one number at a time. The two here are plain arithmetic, good to
round-off, so the compiler runs the loops on whole vectors, about ten times as fast.
"""

import math
from typing import Any

import numpy as np

from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel, vector_kernel

LN2 = math.log(2)
ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
ATANH_SERIES = 2 / np.arange(19.0, 0, -2)
EXP_SERIES = np.array([1 / math.factorial(k) for k in range(12, -1, -1)])
SINGLE_ATANH = (ATANH_SERIES[-5:] / LN2).astype(np.float32)
SINGLE_EXP = (EXP_SERIES[-8:] * LN2 ** np.arange(7, -1, -1)).astype(np.float32)
ONE, STRETCH = np.float32(1), 512
SAME_TIME, SAME_PLACE = 2 / 86_400, 0.02  # so that an event is itself after a file has rounded it
LOWEST_EXPONENT = -600.0  # further down, products become denormal, which is slow


@vector_kernel
def _log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    twos = (bits - ROOT_HALF_BITS) >> 52
    rest = np.int64(bits - (twos << 52)).view(np.float64)
    z, series = (rest - 1) / (rest + 1), 0.0
    for k in range(10):
        series = series * (z * z) + ATANH_SERIES[k]
    return float(np.int32(twos) * LN2 + z * series)


@vector_kernel
def _exp(x: float) -> float:
    x = x if x > LOWEST_EXPONENT else LOWEST_EXPONENT
    twos, series = np.rint(x * (1 / LN2)), 0.0
    for k in range(13):
        series = series * (x - twos * LN2) + EXP_SERIES[k]
    return float(series * np.int64((np.int64(np.int32(twos)) + 1023) << 52).view(np.float64))


@vector_kernel
def aftershock_rates(points: Floats, earlier: Ints, sources: Floats, shape: Floats) -> Floats:
    """The sum of height (1 + t/c)^-p (1 + r^2/s)^-q over each point's first `earlier` sources.

    `points` has the rows t, x and y; `sources` also height, 1/s and magnitude. `shape` is c, p, q
    and 1/tau, for the taper exp(-t/tau). An infinite q stands for exp(-r^2/2s).
    """
    ts, xs, ys, height, narrowness = sources[0], sources[1], sources[2], sources[3], sources[4]
    per_c, p, q, per_tau = 1 / shape[0], shape[1], shape[2], shape[3]
    gaussian, sums = math.isinf(q), np.empty(len(earlier))
    for j in range(len(earlier)):
        t, x, y, total = points[0, j], points[1, j], points[2, j], 0.0
        for i in range(earlier[j]):
            r2 = ((x - xs[i]) ** 2 + (y - ys[i]) ** 2) * narrowness[i]
            in_space = r2 / 2 if gaussian else q * _log(1 + r2)
            in_time = p * _log(1 + (t - ts[i]) * per_c) + (t - ts[i]) * per_tau
            total += height[i] * _exp(-in_time - in_space)
        sums[j] = total
    return sums


@vector_kernel
def _single_log2(x: Any) -> Any:
    bits = np.float32(x).view(np.int32)
    twos = np.int32(np.int32(bits - np.int32(0x3F3504F3)) >> np.int32(23))
    rest = np.int32(bits - np.int32(twos << np.int32(23))).view(np.float32)
    z, series = (rest - ONE) / (rest + ONE), np.float32(0)
    for k in range(5):
        series = series * (z * z) + SINGLE_ATANH[k]
    return np.float32(twos) + z * series


@vector_kernel
def _single_exp2(x: Any) -> Any:
    x = x if x > np.float32(-100) else np.float32(-100)
    twos, series = np.rint(x), np.float32(0)
    for k in range(8):
        series = series * (x - twos) + SINGLE_EXP[k]
    return series * np.int32(np.int32(np.int32(twos) + np.int32(127)) << np.int32(23)).view(
        np.float32
    )


@vector_kernel
def single_precision_rates(points: Floats, earlier: Ints, sources: Floats, shape: Floats) -> Floats:
    """The same in single precision, several times as fast.

    No term is under 1e-30 of its height.
    """
    per_c, p, q = 1 / shape[0], np.float32(shape[1]), np.float32(shape[2])
    taper, gaussian = np.float32(shape[0] * shape[3] / LN2), math.isinf(shape[2])
    sums, terms = np.zeros(len(earlier)), np.empty((3, STRETCH), np.float32)
    lags, squares, found = terms[0], terms[1], terms[2]
    most = earlier.max() if len(earlier) else 0
    for first in range(0, most, STRETCH):  # which stays in the cache
        ts, xs, ys = sources[0, first:], sources[1, first:], sources[2, first:]
        height, narrowness = sources[3, first:], sources[4, first:]
        for j in range(len(earlier)):
            t, x, y, total = points[0, j], points[1, j], points[2, j], 0.0
            size = min(earlier[j] - first, STRETCH)
            for i in range(size):
                lags[i] = (t - ts[i]) * per_c
                squares[i] = ((x - xs[i]) ** 2 + (y - ys[i]) ** 2) * narrowness[i]
            for i in range(size):
                r2 = squares[i]
                in_space = r2 * np.float32(0.5 / LN2) if gaussian else q * _single_log2(ONE + r2)
                found[i] = -p * _single_log2(ONE + lags[i]) - lags[i] * taper - in_space
            for i in range(size):
                found[i] = _single_exp2(found[i])
            for i in range(size):
                total += height[i] * found[i]
            sums[j] += total
    return sums


@vector_kernel
def aftershock_moments(points: Floats, earlier: Ints, sources: Floats, shape: Floats) -> Floats:
    """A row per point: the same sum, and the seven weighted sums that its gradient needs.

    The weights are m, t/(c + t), log(1 + t/c), w, w m, log(1 + r^2/s) and t. Here w is the
    derivative of the log of the term's shape in space with respect to log s.
    """
    ts, xs, ys = sources[0], sources[1], sources[2]
    height, narrowness, magnitude = sources[3], sources[4], sources[5]
    per_c, p, q, per_tau = 1 / shape[0], shape[1], shape[2], shape[3]
    gaussian, sums = math.isinf(q), np.empty((len(earlier), 8))
    for j in range(len(earlier)):
        t, x, y = points[0, j], points[1, j], points[2, j]
        total = by_m = by_lag = by_log_lag = by_w = by_wm = by_log_r = by_t = 0.0
        for i in range(earlier[j]):
            lag = (t - ts[i]) * per_c
            r2 = ((x - xs[i]) ** 2 + (y - ys[i]) ** 2) * narrowness[i]
            log_lag = _log(1 + lag)
            log_r = _log(1 + r2)
            in_time = p * log_lag + (t - ts[i]) * per_tau
            both = 1 / ((1 + lag) * (1 + r2))
            term = height[i] * _exp(-in_time - (r2 / 2 if gaussian else q * log_r))
            w = r2 / 2 if gaussian else q * r2 * (1 + lag) * both
            total += term
            by_m += term * magnitude[i]
            by_lag += term * lag * (1 + r2) * both
            by_log_lag += term * log_lag
            by_w += term * w
            by_wm += term * w * magnitude[i]
            by_log_r += term * log_r
            by_t += term * (t - ts[i])
        sums[j] = total, by_m, by_lag, by_log_lag, by_w, by_wm, by_log_r, by_t
    return sums


@kernel
def picked_moments(
    points: Floats, offsets: Ints, source: Any, factor: Any, sources: Floats, shape: Floats
) -> Floats:
    """The same over each point's own list. `sources` has a row for each source here."""
    sums, own = np.empty((points.shape[1], 8)), np.empty((6, np.diff(offsets).max()))
    point, size = np.empty((3, 1)), np.empty(1, np.int64)
    for j in range(len(sums)):
        size[0], point[0, 0], point[1, 0], point[2, 0] = (
            offsets[j + 1] - offsets[j],
            points[0, j],
            points[1, j],
            points[2, j],
        )
        for k in range(size[0]):
            i = np.uint32(source[offsets[j] + k])
            own[0, k], own[1, k], own[2, k] = sources[i, 0], sources[i, 1], sources[i, 2]
            own[3, k] = sources[i, 3] * factor[offsets[j] + k]
            own[4, k], own[5, k] = sources[i, 4], sources[i, 5]
        found = aftershock_moments(point, size, own, shape)
        for k in range(8):
            sums[j, k] = found[0, k]
    return sums


@vector_kernel
def decaying_sums(time: Floats, added: Floats, rates: Floats, heights: Floats) -> Floats:
    """Rows of the rate just before each time, in order, and of its integral so far.

    At each time, `added` times a sum of exponentials sets in.
    """
    sums, left, so_far = np.zeros((2, len(time))), np.zeros(len(rates)), 0.0
    for j in range(1, len(time)):
        days, rate, gained = time[j] - time[j - 1], 0.0, 0.0
        for k in range(len(rates)):
            z, start = rates[k] * days, left[k] + added[j - 1] * heights[k]
            kept = _exp(-z)
            gained += start * (days * (1 - z / 2) if z < 1e-5 else (1 - kept) / rates[k])
            left[k] = start * kept if z < 200 else 0.0
            rate += left[k]
        so_far += gained
        sums[0, j], sums[1, j] = rate, so_far
    return sums


@vector_kernel
def gaussian_moments(points: Floats, sources: Floats, leave_out: bool) -> Floats:
    """A row per point: the sum of Gaussians, and that times the squared score in x and in y.

    `sources` has the rows t, x, y, height, and one over the bandwidth in t, x and y. With
    `leave_out`, a source at the point's own time and place does not count.
    """
    ts, xs, ys, height = sources[0], sources[1], sources[2], sources[3]
    per_t, per_x, per_y = sources[4], sources[5], sources[6]
    sums = np.empty((points.shape[1], 3))
    own = SAME_TIME if leave_out else -1.0
    for j in range(len(sums)):
        t, x, y = points[0, j], points[1, j], points[2, j]
        total = by_x = by_y = 0.0
        for i in range(len(ts)):
            dt, dx, dy = t - ts[i], x - xs[i], y - ys[i]
            x2, y2 = (dx * per_x[i]) ** 2, (dy * per_y[i]) ** 2
            term = height[i] * _exp(-((dt * per_t[i]) ** 2 + x2 + y2) / 2)
            term = 0.0 if (abs(dt) < own) & (dx * dx + dy * dy < SAME_PLACE**2) else term
            total += term
            by_x += term * x2
            by_y += term * y2
        sums[j] = total, by_x, by_y
    return sums
