"""Kulldorff's scan over discs: where do counts depart most from given shares of their total?"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from quakescore.data.grid import EARTH_RADIUS, chord_of, in_space
from quakescore.support.arrays import Floats, Ints
from quakescore.support.compilation import kernel

# Of the discs' centres, in radii. Small discs are many, and at 0.7 they still leave no site out.
SPACING, SMALL_SPACING, SMALL = 0.4, 0.7, 0.25
RUN = 32
TINY = 1e-12  # a share is kept this far from 0 and 1


@dataclass(frozen=True)
class Discs:
    """Discs about some sites. A disc holds the sites within its radius."""

    centre: Ints  # a site
    radius: Floats  # km
    starts: Ints  # for each site, its part of `holding`
    holding: Ints  # the discs that hold each site

    @classmethod
    def over(cls, longitude: Floats, latitude: Floats, radii: Floats) -> Self:
        places, centres = in_space(longitude, latitude), []
        for radius in radii:
            spacing = SMALL_SPACING if radius < SMALL * radii.max() else SPACING
            step = np.degrees(spacing * radius / EARTH_RADIUS)
            row = latitude // step
            column = longitude * np.cos(np.radians((row + 0.5) * step).clip(-1.57, 1.57)) // step
            own = np.unique(row * 1e8 + column, return_index=True)[1]
            centres.append(own[np.argsort(places[own, 2], kind="stable")])
        sizes, centre = [len(each) for each in centres], np.concatenate(centres)
        chords = chord_of(radii)
        heights = places[:, 2] + np.array([-1, 1])[:, None, None] * chords[:, None]
        bands = [
            first + np.searchsorted(places[own, 2], heights[:, i])
            for i, (first, own) in enumerate(zip(np.cumsum(sizes) - sizes, centres, strict=True))
        ]
        room = 40 * len(radii) * len(places) + len(centre)
        while True:
            holding = np.empty(room, np.int32)
            starts = _members(places, places[centre].T.copy(), np.array(bands), chords, holding)
            if starts[-1]:
                return cls(centre, np.repeat(radii, sizes), starts, holding[: starts[-1]])  # type: ignore[arg-type]
            room *= 4

    def __len__(self) -> int:
        return len(self.centre)

    def sums(self, by_site: Floats) -> Floats:
        return _sums(self.starts, self.holding, np.array(by_site, np.float64), len(self))

    def sites(self, disc: int) -> Ints:
        return np.searchsorted(self.starts, np.flatnonzero(self.holding == disc), side="right") - 1

    def means(self, by_disc: Floats, radius: float) -> Floats:
        """For each site, over the discs of this radius that hold it."""
        own = np.flatnonzero(self.radius == radius)
        return _means(self.starts, self.holding, by_disc, own[0], own[-1])

    def highest(
        self, site: Ints, weight: Floats, offsets: Ints, shares: Floats, signs: Floats
    ) -> Floats:
        """For each pattern and each row of shares, the highest score of too many (1) or too few."""
        safe, runs = shares.clip(TINY, 1 - TINY), np.arange(0, len(self), RUN)
        ends = np.array([pick.reduceat(safe, runs, axis=1) for pick in (np.minimum, np.maximum)])
        return _highest(self.starts, self.holding, site, weight, offsets + 0, safe, ends, signs)


def scores(inside: Floats, total: float, share: Floats) -> Floats:
    """The log-likelihood ratio of a disc's count, given the total; negative for too few."""
    expected, outside = total * share.clip(TINY, 1 - TINY), np.maximum(total - inside, 0)
    if total <= 0:
        return np.zeros(np.shape(expected))
    ratio = xlogy(inside, inside / expected) + xlogy(outside, outside / (total - expected))
    return np.sign(inside - expected) * np.maximum(ratio, 0)


@kernel
def _members(
    places: Floats, centres: Floats, bands: Ints, chords: Floats, holding: NDArray[np.int32]
) -> Ints:
    """Fills `holding`; the last start is 0 if that is too short.

    `bands` has, for each radius and site, the centres at about the site's latitude.
    """
    starts, n = np.zeros(len(places) + 1, np.int64), 0
    for site in range(len(places)):
        x, y, z = places[site, 0], places[site, 1], places[site, 2]
        if n + centres.shape[1] >= len(holding):
            break
        for k in range(len(chords)):
            for disc in range(np.uint32(bands[k, 0, site]), np.uint32(bands[k, 1, site])):
                own = np.uint32(disc)
                dx, dy, dz = centres[0, own] - x, centres[1, own] - y, centres[2, own] - z
                holding[np.uint64(n)] = disc
                n += dx * dx + dy * dy + dz * dz <= chords[k] * chords[k]
        starts[site + 1] = n
    return starts


@kernel
def _means(starts: Ints, holding: Ints, by_disc: Floats, first: int, last: int) -> Floats:
    means = np.empty(len(starts) - 1)
    for site in range(len(means)):
        total, discs = 0.0, 0
        for disc in holding[starts[site] : starts[site + 1]]:
            if first <= disc <= last:
                total, discs = total + by_disc[disc], discs + 1
        means[site] = total / max(discs, 1)
    return means


@kernel
def _sums(starts: Ints, holding: Ints, by_site: Floats, discs: int) -> Floats:
    sums = np.zeros(discs)
    for site in range(len(by_site)):
        if by_site[site]:
            for k in range(starts[site], starts[site + 1]):
                sums[np.uint32(holding[k])] += by_site[site]
    return sums


@kernel
def _highest(
    starts: Ints,
    holding: Ints,
    site: Ints,
    weight: Floats,
    offsets: Ints,
    shares: Floats,
    ends: Floats,
    signs: Floats,
) -> Floats:
    """Pearson's statistic is never under the score, so it spares most logarithms.

    It is first tried on a whole run of discs, whose lowest and highest shares are `ends`.
    """
    found = np.zeros((len(offsets) - 1, len(shares)))
    inside, by_site = np.zeros(shares.shape[1]), np.zeros(len(starts) - 1)
    for pattern in range(len(found)):
        total = 0.0
        for i in range(offsets[pattern], offsets[pattern + 1]):
            by_site[site[i]] += weight[i]
            total += weight[i]
        for own in site[offsets[pattern] : offsets[pattern + 1]]:
            amount, by_site[own] = by_site[own], 0
            for k in range(starts[own], starts[own + 1] if amount > 0 else 0):
                inside[np.uint32(holding[k])] += amount
        for run in range(ends.shape[2]):
            first, last, most = run * RUN, min(run * RUN + RUN, len(inside)), 0.0
            for disc in range(first, last):
                most = max(most, inside[np.uint32(disc)])
            for row in range(len(shares)):
                low, high, best = ends[0, row, run], ends[1, row, run], found[pattern, row]
                off, share = (most - total * low, low) if signs[row] > 0 else (total * high, high)
                if off * abs(off) <= best * total * share * (1 - high):
                    continue
                for disc in range(first, last):
                    count, share = inside[np.uint32(disc)], shares[row, np.uint32(disc)]
                    off = signs[row] * (count - total * share)
                    if off * abs(off) > best * total * share * (1 - share):
                        best = max(best, _score(count, total, share))
                found[pattern, row] = best
        inside[:] = 0
    return found


@kernel
def _score(count: float, total: float, share: float) -> float:
    score = count * math.log(count / (total * share)) if count > 0 else 0.0
    if total > count:
        score += (total - count) * math.log((total - count) / (total * (1 - share)))
    return score
