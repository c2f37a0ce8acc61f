"""ETAS in time for one sequence, after van der Elst et al. (2022), with a regime as its prior.

An earthquake of magnitude M adds 10^(a + M - M0) (t + c)^-p earthquakes above M0 a day, where M0
lies `TRIGGERING` under the mainshock. The mainshock has its own a. Smaller earthquakes trigger too,
but are so many that their aftershocks are in the rates of the larger ones. Above M0, b is 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import softmax

from quakescore.count_models.reasenberg_jones import Table
from quakescore.count_models.regimes import Regime
from quakescore.count_models.sequence_so_far import SequenceSoFar, omori
from quakescore.data.count_distribution import CountDistribution
from quakescore.models.omori import Omori
from quakescore.support.arrays import Floats, Ints, sum_by

TRIGGERING = 2.5
SECONDARY, SECONDARY_SPREAD = -0.25, 0.25  # a of the other earthquakes, beside the regime's
P_SHIFT, P_SPREAD, B_SPREAD = 0.1, 0.15, 0.12
MOST_EVIDENCE = 100  # earthquakes; more say little more, as no sequence follows the law exactly
DRIFT = 0.15  # of a, from the past to the forecast
MOST_LEARNED, MOST_SOURCES = 1000, 300
LARGEST, WITHIN_REGION = 9.5, 1.0  # the aftershocks of a far larger earthquake lie mostly outside
SIMULATIONS, MOST_SIMULATED = 10_000, 1000  # sequences; triggering earthquakes in each


def share_above(excess: Floats, b: Floats) -> Floats:
    """Of a magnitude this far over M0."""
    return 10 ** (-np.where(excess < 0, b, 1) * excess)


@dataclass(frozen=True)
class Posterior:
    """On a grid of p, the other earthquakes' a, the mainshock's a and b, in that order."""

    known: SequenceSoFar
    regime: Regime
    update: bool

    @property
    def lowest(self) -> float:
        return self.known.magnitude - TRIGGERING

    @cached_property
    def axes(self) -> list[tuple[Floats, Floats]]:
        """Each parameter's values, and their distances from its prior mean in deviations."""
        regime = self.regime
        priors = [
            (regime.p + P_SHIFT, P_SPREAD, 2.5, 11),
            (regime.a + SECONDARY, SECONDARY_SPREAD, 2, 9),
            (regime.a, regime.sigma(self.known.magnitude), 4, 101),
            (1, B_SPREAD, 3, 13),
        ]
        scores = [np.linspace(-reach, reach, n) for *_, reach, n in priors]
        return [(mean + sd * z, z) for (mean, sd, *_), z in zip(priors, scores, strict=True)]

    @cached_property
    def sources(self) -> tuple[Floats, Floats]:
        """The days and productivities of the other earthquakes that trigger."""
        known = self.known
        own = np.flatnonzero((known.magnitudes >= self.lowest) & self.update)
        own = own[np.argsort(-known.magnitudes[own], kind="stable")[:MOST_SOURCES]]
        return known.days[own], 10 ** (known.magnitudes[own] - self.lowest)

    @property
    def background(self) -> float:
        excess = float(self.known.unrounded(self.known.completeness)) - self.lowest
        return self.known.background * 10**excess * self.update

    @cached_property
    def weights(self) -> Floats:
        prior = -0.5 * sum(z**2 for z in np.ix_(*(z for _, z in self.axes)))
        return np.asarray(softmax(prior + (self._log_likelihood() if self.update else 0)))

    def _log_likelihood(self) -> Floats:
        known, c, (born, sizes) = self.known, self.regime.c, self.sources
        ps, others, own, bs = (values for values, _ in self.axes)
        others, own = 10 ** others[:, None, None], 10 ** (own[:, None] + TRIGGERING)
        cuts, complete = known.pieces(by_mainshock_alone=False)
        ranked = np.sort(known.counted(cuts, complete)[1])[::-1]
        complete = complete.clip(min=max(ranked[MOST_LEARNED:], default=-np.inf))
        days, magnitudes = known.counted(cuts, complete)
        excess = magnitudes[:, None] - self.lowest
        of_magnitudes = np.log(share_above(excess, bs) * np.where(excess < 0, bs, 1)).sum(axis=0)
        seen = share_above(known.unrounded(complete)[:, None] - self.lowest, bs)
        lags, edges, logs = days - born[:, None], cuts - born[:, None], []
        for p in ps:
            triggered = sizes @ (np.where(lags > 0, lags + c, np.inf) ** -p)
            rates = own * (days + c) ** -p + others * triggered + self.background
            expected = own * (omori(cuts[:-1], cuts[1:], c, p) @ seen)
            expected = expected + others * (sizes @ omori(edges[:, :-1], edges[:, 1:], c, p) @ seen)
            expected += self.background * (np.diff(cuts) @ seen)
            logs.append(np.log(rates).sum(axis=2)[:, :, None] + of_magnitudes - expected)
        return np.array(logs) / (1 + len(days) / MOST_EVIDENCE)


@dataclass(frozen=True)
class Futures:
    """Simulated sequences of one p: their triggering earthquakes, and how many each end expects."""

    direct: Floats  # ends by sequences: from what is known
    sequence: Ints
    day: Floats
    excess: Floats
    line: Floats  # the greatest excess of itself and its simulated ancestors
    offspring: Floats  # ends by earthquakes


def _futures(
    fit: Posterior, p: float, a: Floats, own_a: Floats, start: float, ends: Floats, rng: Generator
) -> Futures:
    c, last, (born, sizes) = fit.regime.c, ends.max(), fit.sources
    law, drift = Omori(c, p, np.inf), 10 ** rng.normal(0, DRIFT * fit.update, len(a))
    # Each part of the known rate: its factor in each sequence, and its count up to each day.
    days = np.union1d(start + np.r_[0, np.geomspace(1e-6, 1, 200)[:-1]] * (last - start), ends)
    parts = [
        (10 ** (own_a + TRIGGERING), omori(start, days, c, p)),
        (10**a, sizes @ omori(start - born[:, None], days - born[:, None], c, p)),
        (np.full(len(a), fit.background), days - start),
    ]
    direct = sum(np.outer(np.interp(ends, days, so_far), scale * drift) for scale, so_far in parts)
    owners = [
        np.arange(len(a)).repeat(rng.poisson(scale * drift * so_far[-1]).clip(max=MOST_SIMULATED))
        for scale, so_far in parts
    ]
    times = [
        np.interp(rng.random(len(owner)) * so_far[-1], so_far, days)
        for owner, (_, so_far) in zip(owners, parts, strict=True)
    ]
    owner, day = np.concatenate(owners), np.concatenate(times)
    line, total, generations = np.zeros(len(day)), np.zeros(len(a)), list[Any]()
    top = max(LARGEST - fit.lowest, TRIGGERING + 0.5)
    while len(day) or not generations:
        excess = -np.log10(1 - rng.random(len(day)) * (1 - 10**-top))
        line = np.maximum(line, excess)
        size = 10 ** (a[owner] + excess.clip(max=TRIGGERING + WITHIN_REGION))
        offspring = size * omori(0, ends[:, None] - day, c, p)
        generations.append((owner, day, excess, line, offspring))
        total += np.bincount(owner, minlength=len(a))
        counts = rng.poisson(offspring[ends.argmax()]) * (total[owner] < MOST_SIMULATED)
        owner, day, line = owner.repeat(counts), day.repeat(counts), line.repeat(counts)
        day = day + c * np.expm1(law.draw(0 * day, law.log_lag(last - day), rng))
    columns = (np.concatenate(each, axis=-1) for each in zip(*generations, strict=True))
    return Futures(np.asarray(direct), *columns)


def _row(
    futures: Futures, index: int, end: float, excess: float, b: Floats, rng: Generator
) -> tuple[Ints, Floats]:
    """Each sequence's count, and its chance of one or more."""
    direct, offspring, share = (
        futures.direct[index],
        futures.offspring[index],
        share_above(np.array(excess), b),
    )
    counted = (futures.day < end) & (futures.excess >= excess)
    every = direct + sum_by(futures.sequence, offspring, len(b))
    counts = np.bincount(futures.sequence[counted], minlength=len(b))
    counts += rng.poisson(every * (share - 1).clip(min=0))
    # The first to be counted descends from none that is, which gives small chances precisely.
    first = direct + sum_by(futures.sequence, offspring * (futures.line < excess), len(b))
    return counts, -np.expm1(-first * share)


def sequence_etas(
    known: SequenceSoFar,
    regime: Regime,
    start: float,
    ends: Sequence[float],
    magnitudes: Sequence[float],
    update: bool,
) -> Table:
    """The simulations have a fixed seed, so the same catalog gives the same table."""
    fit, rng = Posterior(known, regime, update), np.random.default_rng(0)
    chosen = rng.choice(fit.weights.size, SIMULATIONS, p=fit.weights.ravel())
    drawn = np.unravel_index(chosen, fit.weights.shape)
    ps, a, own_a, b = (values[index] for (values, _), index in zip(fit.axes, drawn, strict=True))
    excesses, by_p = known.unrounded(magnitudes) - fit.lowest, []
    for p in np.unique(ps):
        own = ps == p
        futures = _futures(fit, p, a[own], own_a[own], start, np.array(ends), rng)
        by_p.append(
            [_row(futures, i, end, x, b[own], rng) for i, end in enumerate(ends) for x in excesses]
        )
    table = []
    for parts in zip(*by_p, strict=True):
        counts, chances = map(np.concatenate, zip(*parts, strict=True))
        table.append(CountDistribution.of_sample(counts, float(chances.mean())))
    means = {
        name: float(each.mean()) for name, each in (("ams", own_a), ("a", a), ("p", ps), ("b", b))
    }
    return table, means | {"c": regime.c}
