"""The space-time kernel intensity (Adelfio and Chiodi): a Gaussian about each target event.

Each kernel is scaled to put one earthquake in the region and the window. A smoother says nothing
of later times, so after the window it goes on as its average over the window.
"""

from dataclasses import replace
from typing import Any, ClassVar, Literal, Unpack

import numpy as np
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, KernelKeywords
from quakescore.models.fit import Fit
from quakescore.models.kernel.bandwidths import bandwidths
from quakescore.models.options import FitOptions, with_region
from quakescore.models.sample import Sample
from quakescore.models.sources import Gaussians, Pulses, Sources
from quakescore.support.arrays import is_positive, log
from quakescore.support.docstrings import with_options
from quakescore.support.records import Numbers, Record
from quakescore.support.wording import count, number

LEAST_TARGETS = 10
NEIGHBOURS = 10


class KernelOptions(FitOptions):
    model: Literal["kernel"] = "kernel"
    bandwidth: Literal["fixed", "variable"] | None = Field(
        None,
        description="Silverman's, or one per event. Default: fixed, unless neighbours is given.",
    )
    neighbours: int | None = Field(
        None,
        ge=1,
        le=1000,
        description="A variable bandwidth reaches this many neighbours. Default: 10.",
    )
    leave_out: bool = Field(True, description="At a fitted event, leave out its own kernel.")

    def sample(self, catalog: Catalog) -> Sample:
        """Check that the catalog can serve."""
        if self.bandwidth == "fixed" and self.neighbours:
            raise InputError("neighbours does not apply to a fixed bandwidth")
        variable = self.bandwidth == "variable" or self.neighbours
        chosen = {"bandwidth": "variable", "neighbours": self.neighbours or NEIGHBOURS}
        options = self.model_copy(update=chosen if variable else {"bandwidth": "fixed"})
        least = max(LEAST_TARGETS, (options.neighbours or 0) + 1)
        sample = Sample.of(catalog, options.resolved(catalog), least)
        for axis, values in zip(
            ("time", "longitude", "latitude"), sample.targets.points, strict=True
        ):
            if np.ptp(values) < 1e-9:
                raise InputError(f"every event has the same {axis}, so there is no bandwidth")
        return sample

    def fit(self, catalog: Catalog) -> "KernelFit":
        sample = self.sample(catalog)
        options, points = sample.options, sample.targets.points
        assert isinstance(options, KernelOptions)
        widths = bandwidths(points, options.neighbours)
        days = options.window.days
        n = points.shape[1]
        pulses = Pulses(np.ones(n), points, widths[1:], widths[0], days, leave_out=True)
        weight = 1 / (pulses.between(0.0, days) * pulses.masses(options.region.edges))
        score = log(replace(pulses, weight=weight).rate(points)).sum() - n
        typical = np.median(widths, axis=1).tolist()
        return KernelFit(
            **sample.fields(),
            summary=f"{count(n, 'earthquake')} were smoothed with a {options.bandwidth} bandwidth "
            f"of {'about ' * bool(options.neighbours)}{number(typical[0])} days, "
            f"{number(typical[1])}° east and {number(typical[2])}° north; the log-likelihood, "
            f"leaving each out, is {score:,.2f}.",
            warnings=sample.warnings(),
            converged=True,
            parameters=dict(
                zip(("bandwidth_t", "bandwidth_x", "bandwidth_y"), typical, strict=True)
            ),
            standard_errors={},
            log_likelihood=score,
            history=sample.targets,
            kernels=Kernels(weight=weight, widths=widths),
        )


class Kernels(Record):
    weight: Numbers
    widths: Numbers


class KernelFit(Fit):
    kind: ClassVar[str] = "kernel"
    model: Literal["kernel"] = "kernel"
    request: KernelOptions
    kernels: Kernels

    def independent(self) -> list[Sources]:
        points, days, widths = self.history.points, self.request.window.days, self.kernels.widths
        pulses = Pulses(
            self.kernels.weight,
            points,
            widths[1:],
            widths[0],
            days,
            leave_out=self.request.leave_out,
        )
        return [pulses, Gaussians(pulses.between(0.0, days) / days, points, widths[1:], since=days)]

    def has_whole_parts(self) -> bool:
        size = len(self.history)
        return is_positive(self.kernels.weight, (size,)) and is_positive(
            self.kernels.widths, (3, size)
        )


@with_options(KernelOptions)
def fit_kernel(
    catalog: CatalogLike, *, region: Any = None, **options: Unpack[KernelKeywords]
) -> KernelFit:
    """Smooth a catalog in space and time.

    >>> import quakescore as q
    >>> sorted(q.fit_kernel(q.example().catalog).parameters)
    ['bandwidth_t', 'bandwidth_x', 'bandwidth_y']
    """
    return KernelOptions.parse(with_region(options, region)).fit(as_catalog(catalog))
