"""The space-time ETAS model (Ogata 1998; Zhuang et al. 2002), and fitting it.

    lambda = nu u(x, y) + sum over earlier events of A exp(alpha m) g(t) f(r | m)
    g      = ((p - 1)/c) (1 + t/c)^-p
    f      = ((q - 1)/(pi s)) (1 + r^2/s)^-q, or a Gaussian of variance s;  s = D exp(gamma m)

What is fitted is K = A (p - 1), which also has a meaning where p <= 1. With the taper, g has
the further factor exp(-t/tau), and A is K times its integral.
"""

import math
from dataclasses import replace
from itertools import pairwise
from operator import not_
from typing import Any, ClassVar, Literal, Self, Unpack

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, with_rates
from quakescore.errors import InputError
from quakescore.formats.arguments import as_catalog, as_forecast
from quakescore.keywords import CatalogLike, EtasKeywords
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.etas import backgrounds
from quakescore.models.etas.backgrounds import BANDWIDTHS, Background
from quakescore.models.etas.estimates import branching_ratio, caveats, estimates, suffixes
from quakescore.models.etas.fixed import SIMPLE, Fixed, check_fixed
from quakescore.models.etas.likelihood import (
    FREE,
    NAMES,
    Likelihood,
    Spatial,
    aftershocks,
)
from quakescore.models.etas.maximise import covariance
from quakescore.models.etas.search import search
from quakescore.models.fit import Fit
from quakescore.models.gutenberg_richter import Range, ranges_of
from quakescore.models.mapped import BackgroundMap
from quakescore.models.options import FitOptions, outline_about, with_region
from quakescore.models.sample import Events, Sample
from quakescore.models.sources import Gaussians, Sources
from quakescore.releases import knew_only_exact_sums
from quakescore.support.arrays import Floats, is_positive
from quakescore.support.docstrings import with_options
from quakescore.support.progress import advance
from quakescore.support.records import Numbers, Record
from quakescore.support.wording import count, number

LEAST_TARGETS, LEAST_IF_FIXED = 30, 10  # in each class
MOST_GROUPED = 300_000  # events
ONLY_FOR = {
    "neighbours": ["declustered"],
    "min_bandwidth": ["declustered"],
    "background_magnitude": list(BANDWIDTHS),
}


class EtasOptions(FitOptions):
    model: Literal["etas"] = "etas"
    spatial: Spatial = Field(
        "power",
        description="How aftershocks fall off with distance. power_tied and gaussian have gamma = "
        "alpha, and power_fixed has gamma = 0.",
    )
    background: Background = Field(
        "declustered", description="The shape of the background. In Python, also a forecast."
    )
    neighbours: int = Field(
        5,
        ge=1,
        le=1000,
        description="A declustered background smooths out to this many neighbours.",
    )
    min_bandwidth: float = Field(
        0.05, ge=1e-4, le=10, description="And at least this far, in degrees."
    )
    background_magnitude: float | None = Field(
        None,
        description="A smoothed background uses the events from this magnitude. Default: the "
        "threshold, plus up to 1.",
    )
    magnitude_classes: list[float] | None = Field(
        None, max_length=6, description="Magnitudes at which a class of triggered events starts."
    )

    # Left out where they are unset, so that older fits keep their hashes.
    taper: bool = Field(
        False, exclude_if=not_, description="Multiply Omori's law by exp(-t/tau), and fit tau."
    )
    exact: bool = Field(
        False, exclude_if=not_, description="Sum every pair in every step, however many events."
    )
    fixed: Fixed = Field(
        None,
        exclude_if=not_,
        description="Keep these parameters at these values. simplETAS fixes all but nu and K.",
    )
    _map: BackgroundMap | None = PrivateAttr(None)

    @property
    def most_events(self) -> int:
        return super().most_events if self.exact or self.background in BANDWIDTHS else MOST_GROUPED

    @model_validator(mode="after")
    def _apply(self) -> Self:
        for name, kinds in ONLY_FOR.items():
            if (
                self.background not in kinds
                and vars(self)[name] != EtasOptions.model_fields[name].default
            ):
                raise ValueError(f"{name} does not apply to the {self.background} background")
        if any(a >= b for a, b in pairwise(self.magnitude_classes or [])):
            raise ValueError("magnitude_classes must increase")
        check_fixed(self.fixed or {}, self.free)
        return self

    @property
    def free(self) -> tuple[str, ...]:
        """The parameters of this form."""
        return (*FREE[self.spatial], *["tau"] * self.taper)

    def with_background(self, forecast: AnyForecast) -> Self:
        """The region is by default the forecast's."""
        outline = {} if self.bbox or self.polygon else outline_about(forecast.grid)
        own = self.parse(self.model_dump(exclude_unset=True) | {"background": "forecast"} | outline)
        own._map = BackgroundMap.of(forecast)
        return own

    @property
    def class_edges(self) -> list[float]:
        return [edge for edge in self.magnitude_classes or [] if edge > self.threshold + 1e-6]

    def sample(self, catalog: Catalog) -> Sample:
        """Check that the catalog can serve."""
        options = self.resolved(catalog)
        sample = Sample.of(catalog, options, LEAST_IF_FIXED)
        if len(sample.targets) < LEAST_TARGETS:
            simple = {name: value for name, value in SIMPLE.items() if name in options.free}
            options = options.model_copy(update={"fixed": simple | (options.fixed or {})})
        for low, high in ranges_of(options.class_edges) if options.class_edges else ():
            if (n := sample.targets.within((low, high)).sum()) < LEAST_TARGETS:
                raise InputError(
                    f"magnitude_classes: the class from {max(low, options.threshold):g} has "
                    f"{count(n, 'target')}, and needs {LEAST_TARGETS}"
                )
        if options.background in BANDWIDTHS and options.background_magnitude is None:
            larger = backgrounds.larger_magnitude(sample.events, options.threshold)
            options = options.model_copy(update={"background_magnitude": larger})
        sample = replace(sample, options=options)
        _first_background(sample, options)
        return sample

    def fit(self, catalog: Catalog, with_errors: bool = True) -> "EtasFit":
        sample = self.sample(catalog)
        assert isinstance(sample.options, EtasOptions)
        note = (
            f"With fewer than {LEAST_TARGETS} earthquakes, all parameters but nu and K keep the "
            "values of simplETAS, or those given."
        )
        return _fit(
            sample, sample.options, [note] * (sample.options.fixed != self.fixed), with_errors
        )


class BackgroundKernels(Record):
    weight: Numbers
    centres: Numbers
    widths: Numbers
    angle: float
    leave_out: bool


class EtasFit(Fit):
    kind: ClassVar[str] = "etas"
    arrays: ClassVar[frozenset[str]] = Fit.arrays | {"background_map"}
    model: Literal["etas"] = "etas"
    request: EtasOptions
    kernels: BackgroundKernels | None
    background_map: BackgroundMap | None = Field(None, exclude_if=not_)

    @property
    def class_edges(self) -> list[float]:
        return self.request.class_edges

    def classes(self) -> list[tuple[dict[str, Any], float, Range]]:
        """Each class's parameters, its share of the earthquakes, and its magnitudes."""
        ranges = ranges_of(self.class_edges)
        return [
            (
                {n: self.parameters[n + end] for n in NAMES if n + end in self.parameters},
                float(self.magnitude_law.share(*within)),
                within,
            )
            for end, within in zip(suffixes(len(ranges)), ranges, strict=True)
        ]

    @property
    def is_exact(self) -> bool:
        return self.request.exact or knew_only_exact_sums(self.version)

    def has_whole_parts(self) -> bool:
        needed = ["nu", "K", "c", "p", "D", *["tau"] * self.request.taper]
        needed += ["q"] * (self.request.spatial != "gaussian")
        for parameters, _, _ in self.classes():
            if not is_positive([parameters[name] for name in needed], (len(needed),), or_zero=True):
                return False
            if not math.isfinite(parameters["alpha"] + parameters["gamma"]):
                return False
        if (own := self.background_map) is not None:
            cells = len(Grid.from_bounds(*own.cells))
            return is_positive(own.rates, (cells,), or_zero=True) and bool(own.rates.any())
        if (kernels := self.kernels) is None:
            return self.request.background != "forecast"
        size = kernels.weight.size
        return (
            is_positive(kernels.weight, (size,), or_zero=True)
            and is_positive(kernels.widths, (2, size))
            and is_positive(np.abs(kernels.centres), (3, size), or_zero=True)
        )

    def independent(self) -> list[Sources]:
        shape: Sources = backgrounds.uniform(self.request.region)
        if self.kernels:
            shape = Gaussians(**dict(self.kernels), exact=self.is_exact)
        elif self.background_map:
            shape = self.background_map.sources(self.request.region)
        return [_scaled(shape, own["nu"] * share, within) for own, share, within in self.classes()]

    def triggered(self, events: Events) -> list[Aftershocks]:
        return [
            aftershocks(events, self.request.threshold, *each, self.is_exact)
            for each in self.classes()
        ]


@with_options(EtasOptions)
def fit_etas(
    catalog: CatalogLike, *, region: Any = None, **options: Unpack[EtasKeywords]
) -> EtasFit:
    """Fit ETAS by maximum likelihood. Under 30 earthquakes, that is simplETAS.

    >>> import quakescore as q
    >>> catalog = q.simulate(q.example().forecast, null="clustered", seed=1)
    >>> q.fit_etas(catalog).target_events == len(catalog)
    True
    """
    given = dict(with_region(options, region))
    if isinstance(given.get("background", ""), str):
        return EtasOptions.parse(given).fit(as_catalog(catalog))
    forecast = with_rates(as_forecast(given.pop("background")))
    return EtasOptions.parse(given).with_background(forecast).fit(as_catalog(catalog))


def _first_background(sample: Sample, options: EtasOptions) -> Sources:
    events, days = sample.events, options.window.days
    if options.background == "uniform":
        return backgrounds.uniform(options.region)
    if options.background == "forecast":
        if options._map is None:
            raise InputError(
                "background: give the forecast itself, in Python or on the command line"
            )
        return options._map.sources(options.region)
    if options.background_magnitude is None:
        return backgrounds.declustered(events, days, options.neighbours, options.min_bandwidth)
    stretched = options.background == "anisotropic"
    return backgrounds.smoothed(events, days, options.background_magnitude, stretched)


def likelihood_of(sample: Sample, options: EtasOptions) -> Likelihood:
    bandwidths = BANDWIDTHS.get(options.background, [])
    shape = replace(_first_background(sample, options), exact=options.exact)
    return Likelihood(
        sample,
        options.spatial,
        options.class_edges,
        bandwidths,
        shape,
        options.taper,
        options.exact,
        options.fixed or {},
    )


def background_probabilities(events: Events, parts: list[Sources], rough: bool = False) -> Floats:
    """The background's share of the rate at each event, in its own magnitude class."""
    background, rate = np.zeros((2, len(events)))
    for part in parts:
        own = events.within(part.magnitudes)
        points = events.points[:, own]
        found = part.rough_rate(points, rate[own]) if rough else part.rate(points)
        rate[own] += found
        background[own] += 0 if isinstance(part, Aftershocks) else found
    return np.where(rate > 0, background / np.maximum(rate, 1e-300), 1.0)


def _scaled(shape: Sources, factor: float, magnitudes: Range) -> Sources:
    return replace(shape, weight=shape.weight * factor, magnitudes=magnitudes)


def _off_the_map(sample: Sample, own: BackgroundMap | None) -> list[str]:
    if own is None:
        return []
    place = sample.options.region.from_plane(sample.targets.x, sample.targets.y)
    lost = int((np.append(own.rates, 0)[Grid.from_bounds(*own.cells).locate(*place)] == 0).sum())
    note = f"The background has no rate at {count(lost, 'earthquake')}; its lowest stands in."
    return [note] * (lost > 0)


def _fit(sample: Sample, options: EtasOptions, notes: list[str], with_errors: bool) -> EtasFit:
    notes = notes + _off_the_map(sample, options._map)
    likelihood = likelihood_of(sample, options)
    maximum = search(likelihood, options.background == "declustered")
    advance(0.85)
    theta, spread = maximum.theta, np.full(maximum.curvature.shape, np.nan)
    if with_errors:
        spread = covariance(likelihood, maximum)
    values, errors = estimates(likelihood, theta, spread)
    ratio = branching_ratio(likelihood, theta)
    shape = likelihood.shape(theta)
    n, k = likelihood.points.shape[1], int((~likelihood.is_fixed).sum()) + ("strike" in values)
    # At the maximum, the background's expected count is the sum of the targets' probabilities.
    nu = np.dot([own["nu"] for own in likelihood.classes(theta)], likelihood.shares)
    in_background = float(nu * likelihood.background_moments(theta)[1][0])
    kernels = None
    if isinstance(shape, Gaussians):
        kernels = BackgroundKernels(
            **{name: vars(shape)[name] for name in BackgroundKernels.model_fields}
        )
    state = "was fitted" if maximum.converged else "did not converge when fitted"
    return EtasFit(
        **sample.fields(),
        summary=f"ETAS {state} to {count(n, 'earthquake')}, of which {in_background / n:.0%} are "
        f"background; the log-likelihood is {maximum.value:,.2f} and the branching ratio "
        f"{number(ratio)}.",
        warnings=[*notes, *caveats(likelihood, maximum, spread, ratio), *sample.warnings()],
        converged=maximum.converged,
        parameters=values,
        standard_errors=errors,
        log_likelihood=maximum.value,
        parameter_count=k,
        aic=-2 * maximum.value + 2 * k,
        bic=-2 * maximum.value + k * math.log(n),
        branching_ratio=ratio,
        class_shares=likelihood.shares if options.class_edges else None,
        background_events=in_background,
        history=sample.events,
        kernels=kernels,
        background_map=options._map,
    )
