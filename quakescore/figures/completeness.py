"""A catalog's magnitudes, and its completeness through time."""

import numpy as np

from quakescore.figures.page import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    SKY,
    Page,
    date_axis,
    label,
    legend_below,
)
from quakescore.seismicity.completeness import Completeness


def completeness_page(found: Completeness) -> Page:
    first, last = found.periods[0].start, found.periods[-1].end
    caption = f"{found.summary} Through time, each step holds as many earthquakes."
    page = Page(f"Completeness: {label(found.name)}", f"{first.date()} to {last.date()}", caption)
    left, right = page.panels([4.6, 4.6], 4.0)
    x, some = found.magnitudes, found.counts > 0
    left.plot(
        x[some], np.cumsum(found.counts[::-1])[::-1][some], ".", color=INK, label="At or above"
    )
    left.plot(x[some], found.counts[some], "o", color=BLUE, markersize=3, label="In the bin")
    if found.b_value is not None:
        ends = np.array([found.min_magnitude, x[-1]])
        law = found.events_above * 10 ** (-found.b_value * (ends - ends[0]))
        left.plot(ends, law, color=INK, linewidth=0.8, label=f"b = {found.b_value:.2f}")
    for name, value, colour, line in (
        ("Maximum curvature", found.maximum_curvature, RED, "-"),
        ("Kolmogorov-Smirnov", found.ks, GREEN, "--"),
        ("Stability of b", found.stability, ORANGE, ":"),
    ):
        if value is not None:
            left.axvline(
                value, color=colour, linestyle=line, linewidth=1.3, label=f"{name}: {value:g}"
            )
    left.set(xlabel="Magnitude", ylabel="Earthquakes", yscale="log")
    left.set_ylim(bottom=0.7)
    legend_below(left)

    times = np.array(
        [end.replace(tzinfo=None) for p in found.periods for end in (p.start, p.end)], "M8[us]"
    )
    level, error = np.array([(p.maximum_curvature, p.error) for p in found.periods]).repeat(2, 0).T
    right.fill_between(
        times,
        level - error,
        level + error,
        color=SKY,
        alpha=0.4,
        linewidth=0,
        label="One standard error",
    )
    right.plot(times, level, color=RED, label="Maximum curvature")
    right.set(
        ylabel="Complete from magnitude",
        ylim=((level - error).min() - 0.3, (level + error).max() + 0.3),
    )
    date_axis(right)
    legend_below(right)
    return page
