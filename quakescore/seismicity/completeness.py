"""The magnitude from which a catalog is complete, and its b-value above that."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self, Unpack

import numpy as np
from numpy.random import Generator, default_rng
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.window import utc
from quakescore.errors import Checked, InputError
from quakescore.keywords import CompletenessKeywords
from quakescore.seismicity.rounding import commonest, is_cut_above, step_of
from quakescore.support.arrays import Floats, Ints
from quakescore.support.edges import lifted
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import count

LEAST = 20  # earthquakes for any estimate
CURVATURE_OFFSET, STABLE_OVER, KS_LEVEL = 0.2, 0.5, 0.1
RESAMPLES, SIMULATIONS = 100, 5000
PERIODS, TO_A_PERIOD = 40, 200


class CompletenessOptions(Checked):
    magnitude_step: float = Field(
        0.1,
        ge=0.01,
        le=0.5,
        description="Magnitudes are rounded to this, or to their own if coarser.",
    )
    min_magnitude: float | None = Field(
        None, ge=-10, le=12, description="For the b-values. Default: `stability`."
    )


class Period(Record):
    start: datetime
    end: datetime
    maximum_curvature: float
    error: float


class Completeness(Record):
    """Magnitudes are bins' centres. Errors are standard ones, for independent earthquakes."""

    name: str
    summary: str
    events: int
    magnitude_step: float = Field(
        description="As asked, or the catalog's own if that is coarser. A lowest bin that is "
        "filled only in part is not used."
    )
    maximum_curvature: float = Field(description="The fullest bin, plus 0.2.")
    maximum_curvature_error: Number
    ks: Number = Field(description="The lowest from which a Gutenberg-Richter law fits, at p 0.1.")
    ks_error: Number
    stability: Number = Field(description="The lowest from which b stays the same for 0.5.")
    stability_error: Number
    min_magnitude: float = Field(
        description="From which the b-values are. Default: the `stability` estimate."
    )
    events_above: int
    b_value: Number = Field(description="By maximum likelihood.")
    b_value_error: Number = Field(
        description="Both b-values' errors are Shi and Bolt's; the others are by the bootstrap."
    )
    b_positive: Number = Field(description="From the rises between successive magnitudes.")
    b_positive_error: Number
    magnitudes: Numbers
    counts: Counts
    periods: list[Period] = Field(
        description="The maximum curvature through time, in periods of equal counts."
    )


@dataclass(frozen=True)
class Histogram:
    """Counts of rounded magnitudes. Its methods take and give the numbers of bins."""

    counts: Ints
    lowest: float  # in steps
    step: float
    first_whole: int = 0  # 1 if the catalog was cut within the lowest bin

    @classmethod
    def of(cls, magnitudes: Floats, step: float, origin: float) -> Self:
        steps = in_steps(magnitudes - origin, step)
        lowest = int(steps.min()) + origin / step
        is_finer = step_of(magnitudes) < step
        is_cut = is_finer and is_cut_above(magnitudes, (lowest - 0.5) * step)
        return cls(np.bincount(steps - steps.min()), lowest, step, int(is_cut))

    def magnitude(self, index: float) -> float:
        return round((self.lowest + index) * self.step, 6)

    def b_values(self) -> tuple[Ints, Floats, Floats]:
        """From each bin up: the count, b by maximum likelihood, and Shi and Bolt's error."""
        index = np.arange(len(self.counts))
        n, first, second = (np.cumsum((self.counts * index**k)[::-1])[::-1] for k in range(3))
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = first / n
            b = np.log10(1 + 1 / (mean - index)) / self.step
            spread = np.sqrt(np.maximum(second / n - mean**2, 0) / (n - 1)) * self.step
            known = (n >= 2) & np.isfinite(b) & (index >= self.first_whole)
            return (
                n,
                np.where(known, b, np.nan),
                np.where(known, math.log(10) * b**2 * spread, np.nan),
            )

    def curvature(self) -> float:
        return int(self.counts.argmax()) + CURVATURE_OFFSET / self.step

    def stability(self) -> int | None:
        (n, b, error), reach = self.b_values(), max(round(STABLE_OVER / self.step), 2)
        for i in range(len(b) - reach + 1):
            if n[i] >= LEAST and abs(b[i : i + reach].mean() - b[i]) < error[i]:
                return i
        return None

    def ks(self, simulations: int, rng: Generator) -> int | None:
        n, b, _ = self.b_values()
        for i in np.flatnonzero((n >= LEAST) & np.isfinite(b)).tolist():
            law = 1 - 10 ** (-b[i] * self.step * np.arange(1, len(b) - i + 1))
            distance = np.abs(np.cumsum(self.counts[i:]) / n[i] - law).max()
            if distance * math.sqrt(n[i]) > 2:  # p is under 0.001 for any law
                continue
            drawn = rng.multinomial(n[i], np.diff([0, *law, 1]), simulations)[:, :-1]
            distances = np.abs(np.cumsum(drawn, axis=1) / n[i] - law).max(axis=1)
            if (distances >= distance).mean() >= KS_LEVEL:
                return i
        return None

    def error(self, estimate: Callable[["Histogram"], float | None], rng: Generator) -> float:
        """By the bootstrap."""
        total = self.counts.sum()
        again = rng.multinomial(total, self.counts / total, RESAMPLES)
        found = [x for row in again if (x := estimate(replace(self, counts=row))) is not None]
        return float(np.std(found) * self.step) if len(found) > RESAMPLES / 2 else math.nan


def in_steps(magnitudes: Floats, step: float) -> Ints:
    """Halves are rounded up."""
    return np.floor(lifted(magnitudes) / step + 0.5).astype(np.int64)


def completeness(catalog: Catalog, **options: Unpack[CompletenessKeywords]) -> Completeness:
    """From which magnitude the catalog has all earthquakes, by three methods, and its b-value."""
    given, rng = CompletenessOptions.parse(options), default_rng(0)
    quakes = catalog.take(catalog.is_earthquake)
    if len(quakes) < LEAST:
        raise InputError(f"completeness takes {LEAST} earthquakes, and there are {len(quakes)}")
    step, origin = _bins(quakes.magnitude, given.magnitude_step)
    steps, every = (
        in_steps(quakes.magnitude - origin, step),
        Histogram.of(quakes.magnitude, step, origin),
    )
    stability, ks = every.stability(), every.ks(SIMULATIONS, rng)
    first = next(i for i in (stability, ks, round(every.curvature())) if i is not None)
    if given.min_magnitude is not None:
        first = math.ceil(given.min_magnitude / step - every.lowest - 1e-6)
    is_raised, first = first < every.first_whole, max(first, every.first_whole)
    above = steps[steps >= steps.min() + first] - steps.min() - first
    rises = np.diff(above)
    (b, b_error), (positive, positive_error) = _b(above, step), _b(rises[rises > 0] - 1, step)
    found = [every.magnitude(i) for i in (every.curvature(), ks, stability) if i is not None]
    summary = f"Complete from about M {min(found):g}" + f" to {max(found):g}" * (
        len(set(found)) > 1
    )
    if math.isfinite(b):
        summary += f"; from M {every.magnitude(first):g}, b is {b:.2f} ± {b_error:.2f}"
    summary += f" ({count(len(above), 'earthquake')})."
    if step != given.magnitude_step:
        summary += f" Bins are {step:g} wide, to fit the rounding of the magnitudes."
    if is_raised or (every.first_whole and first == 1):
        summary += (
            f" The catalog starts at M {quakes.magnitude.min():g}; that is the first whole bin."
        )
    if others := len(catalog) - len(quakes):
        summary += f" Left out, as no earthquakes: {others:,}."
    return Completeness(
        name=catalog.name,
        summary=summary,
        events=len(quakes),
        magnitude_step=step,
        maximum_curvature=every.magnitude(every.curvature()),
        maximum_curvature_error=every.error(Histogram.curvature, rng),
        ks=None if ks is None else every.magnitude(ks),
        ks_error=every.error(lambda own: own.ks(100, rng), rng),
        stability=None if stability is None else every.magnitude(stability),
        stability_error=every.error(Histogram.stability, rng),
        min_magnitude=every.magnitude(first),
        events_above=len(above),
        b_value=b,
        b_value_error=b_error,
        b_positive=positive,
        b_positive_error=positive_error,
        magnitudes=np.array(list(map(every.magnitude, range(len(every.counts))))),
        counts=every.counts,
        periods=_periods(quakes, step, origin, rng),
    )


def _bins(magnitudes: Floats, step: float) -> tuple[float, float]:
    """Their width and the centre of one, so that each holds equally many rounded values."""
    own = step_of(magnitudes)
    if not own:
        return step, 0.0
    step = round(own * math.ceil(step / own - 1e-6), 6)
    usual = commonest(magnitudes)
    return step, round(usual - step * round(usual / step), 5) if step == own else 0.0


def _b(excess: Ints, step: float) -> tuple[float, float]:
    """From the steps by which magnitudes pass the lowest."""
    _, b, error = Histogram(np.bincount(excess, minlength=1), 0, step).b_values()
    return float(b[0]), float(error[0])


def _periods(quakes: Catalog, step: float, origin: float, rng: Generator) -> list[Period]:
    periods = []
    for own in np.array_split(
        np.arange(len(quakes)), min(max(len(quakes) // TO_A_PERIOD, 1), PERIODS)
    ):
        part = Histogram.of(quakes.magnitude[own], step, origin)
        periods.append(
            Period(
                start=utc(quakes.time[own[0]]),
                end=utc(quakes.time[min(own[-1] + 1, len(quakes) - 1)]),
                maximum_curvature=part.magnitude(part.curvature()),
                error=part.error(Histogram.curvature, rng),
            )
        )
    return periods


def completeness_warnings(magnitudes: Floats, lowest: float) -> list[str]:
    """Of tested earthquakes, if clearly fewer small ones occur than the larger ones imply."""
    if len(magnitudes) < 5 * LEAST:
        return []
    # Bins from the lower edge on, so that the first is as wide as the others.
    steps = np.floor((lifted(magnitudes) - lowest) / 0.1).astype(np.int64).clip(min=0)
    every = Histogram(np.bincount(steps), 0, 0.1)
    first = every.stability()
    # Rounding to more than a tenth leaves empty bins, and a law that rolls off has no such peak.
    if not first or not every.counts[first : first + 4].all():
        return []
    n, b, error = every.b_values()
    implied = n[first] * 10 ** (b[first] * 0.1 * first)
    doubt = math.hypot(math.log(10) * error[first] * 0.1 * first, 1 / math.sqrt(n[first]))
    level = every.counts[0] < 1.1 * every.counts[1 : first + 1].max()
    if not level or n[0] > 0.85 * implied or math.log(implied / n[0]) < 3 * doubt:
        return []
    return [
        f"The catalog looks complete only from about magnitude {lowest + 0.1 * first:.3g}, and the "
        f"test starts at {lowest:g}: about {1 - n[0] / implied:.0%} of the earthquakes may be "
        "missing, which would look like overprediction."
    ]


def complete_from(magnitudes: Floats) -> float | None:
    """A quick estimate by maximum curvature, or the catalog's own cut. None if they are too few."""
    if len(magnitudes) < LEAST:
        return None
    least = float(magnitudes.min())
    steps = np.floor((lifted(magnitudes) - least) / 0.1 + 1e-6).astype(np.int64)
    # Over half a unit, as magnitudes may be rounded to that, and a tenth holds few.
    counts = np.convolve(np.bincount(steps), np.ones(5))[4:]
    peak = int(np.argmax(counts >= counts.max() - 2 * counts.max() ** 0.5))
    return least if peak == 0 else round(least + 0.1 * peak + 2 * CURVATURE_OFFSET, 6)
