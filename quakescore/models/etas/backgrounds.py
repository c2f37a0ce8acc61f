"""The shape u(x, y) of an ETAS background."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from quakescore.errors import InputError
from quakescore.models.kernel_masses import area_within
from quakescore.models.neighbours import neighbour_distances
from quakescore.models.region import Region
from quakescore.models.sample import Events
from quakescore.models.sources import Gaussians, Uniform
from quakescore.support.arrays import Floats

Background = Literal["declustered", "smoothed", "anisotropic", "uniform", "forecast"]
BANDWIDTHS = {"smoothed": ["bandwidth"], "anisotropic": ["bandwidth_along", "bandwidth_across"]}
FEWEST_SMOOTHED = 20  # by default; otherwise the events one magnitude over the threshold


def uniform(region: Region) -> Uniform:
    """One earthquake a day in the region."""
    low = region.edges[:, :2].min(axis=0)
    high = region.edges[:, :2].max(axis=0)
    return Uniform(np.array([np.prod(high - low) / area_within(region.edges)]), (*low,), (*high,))


def declustered(events: Events, days: float, neighbours: int, least: float) -> Gaussians:
    """With every event's background probability at 1 (Zhuang et al. 2004, equations 15 and 16)."""
    width = np.maximum(neighbour_distances(events.points[1:], neighbours), least)
    return Gaussians(np.full(len(events), 1 / days), events.points, np.vstack((width, width)))


def larger_magnitude(events: Events, threshold: float) -> float:
    enough = np.sort(events.magnitude)[-FEWEST_SMOOTHED:][0]
    return round(float(min(threshold + 1, enough)), 6)


def smoothed(events: Events, days: float, magnitude: float, stretched: bool) -> Gaussians:
    """Kernels about the larger events, along their principal axis (Schoenberg 2003)."""
    larger = events.take(events.magnitude >= magnitude - 1e-6)
    if len(larger) < 3:
        raise InputError(
            f"only {len(larger)} events reach the background_magnitude of {magnitude:g}; lower it"
        )
    (xx, xy), (_, yy) = np.cov(larger.x, larger.y)
    angle = math.atan2(2 * xy, xx - yy) / 2 if stretched else 0.0
    weight = np.full(len(larger), 1 / days)
    widths = np.ones((2, len(larger)))
    return Gaussians(weight, larger.points, widths, angle=angle, leave_out=True)


def widened(shape: Gaussians, bandwidths: Floats) -> Gaussians:
    """With one bandwidth for both axes, or one for each."""
    return replace(shape, widths=np.ones_like(shape.widths) * bandwidths[:, None])
