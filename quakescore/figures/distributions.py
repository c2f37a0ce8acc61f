"""Simulated distributions, with the observed value marked."""

import math

import numpy as np
from matplotlib.axes import Axes

from quakescore.figures.page import BLUE, GREY, INK, ORANGE, RED, SKY, Page, legend_below
from quakescore.statistics.monte_carlo import Distribution
from quakescore.support.arrays import Floats
from quakescore.support.wording import number

TAILS = {"low": "Lowest", "high": "Highest", "both": "Outer"}


def histogram(
    axes: Axes, simulated: Distribution, observed: float, alpha: float, rejects: str = "low"
) -> None:
    """The tail that rejects is darker."""
    total = simulated.size
    shares, edges = simulated.counts / total, simulated.edges
    axes.stairs(shares, edges, fill=True, color=SKY, label=f"{total:,} simulated catalogs")
    below = simulated.minus_infinity / total + np.cumsum(shares)
    above = simulated.plus_infinity / total + np.cumsum(shares[::-1])[::-1]
    beyond = {"low": below, "high": above, "both": 2 * np.minimum(below, above)}
    tail = beyond[rejects] <= alpha
    name = f"{TAILS[rejects]} {100 * alpha:g}%"
    axes.stairs(np.where(tail, shares, 0), edges, fill=True, color=BLUE, label=name)
    mark(axes, observed, edges[0], edges[-1])
    for infinite, x, side, sign in (
        (simulated.minus_infinity, 0.01, "left", "\u2212"),
        (simulated.plus_infinity, 0.99, "right", "+"),
    ):
        if infinite:
            text = f"{100 * infinite / total:.3g}% at {sign}∞"
            axes.text(x, 0.98, text, transform=axes.transAxes, ha=side, va="top", color=INK)
    axes.set_ylabel("Share of catalogs")
    axes.margins(y=0.12)
    legend_below(axes, 3 if axes.get_position().width > 0.5 else 2)


def mark(axes: Axes, observed: float, low: float, high: float) -> None:
    """A line at the observed value, or an arrow if that would squeeze the rest out of sight."""
    name = f"Observed: {number(observed, 4)}"
    reach = 4 * (high - low)
    if math.isfinite(observed) and low - reach <= observed <= high + reach:
        axes.axvline(observed, color=RED, linewidth=1.8, label=name)
        return
    x, marker = (0.015, "<") if observed < low else (0.985, ">")
    style = {"color": RED, "markersize": 9, "linestyle": "", "transform": axes.transAxes}
    axes.plot([x], [0.5], marker=marker, label=f"{name} (off the scale)", **style)  # type: ignore[arg-type]


def gains(page: Page, values: Floats | None, over: str, units: str = "Earthquakes") -> None:
    """Each earthquake's information gain, from the lowest to the highest."""
    if values is None or not len(values) or not np.isfinite(values).all():
        return page.nothing()
    axes = page.panel()
    ordered = np.sort(values)
    edges = np.arange(len(values) + 1) + 0.5
    axes.stairs(ordered.clip(min=0), edges, fill=True, color=BLUE, label="Favours the forecast")
    axes.stairs(ordered.clip(max=0), edges, fill=True, color=ORANGE, label=f"Favours {over}")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axhline(values.mean(), color=INK, linestyle="--", linewidth=0.9, label="Mean")
    axes.set(xlabel=f"{units}, in order of gain", ylabel="Information gain (natural log)")
    legend_below(axes, 3)
