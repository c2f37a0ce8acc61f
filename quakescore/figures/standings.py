"""Several forecasts side by side: their gains over a baseline, and their consistency tests."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from quakescore.experiments.standings import (
    Leaderboard,
    Standing,
    is_retrospective_entry,
    prospective_first,
)
from quakescore.figures.lettering import shortened
from quakescore.figures.page import BLUE, GREY, INK, RED, Page
from quakescore.methods.consistency.n_test import NTest, tails
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result
from quakescore.methods.shared.simulated_test import SimulatedTest
from quakescore.statistics.monte_carlo import LEVELS

MARKS = {
    "consistent": ("o", BLUE, "Observed: consistent"),
    "rejected": ("X", RED, "Observed: rejected"),
    "undetermined": ("s", GREY, "Observed: undetermined"),
}


def row_names(rows: Sequence[Standing]) -> list[str]:
    """With the rank among its own kind: a prospective entry's is among the prospective."""
    ranks = [row.prospective_rank if row.prospective else row.rank for row in rows]
    return [
        ("" if not rank else f"({rank}) " if is_retrospective_entry(row) else f"{rank}. ")
        + shortened(row.name)
        + (" (baseline)" if row.baseline else "")
        for row, rank in zip(rows, ranks, strict=True)
    ]


def set_apart(axes: Axes, rows: Sequence[Standing]) -> None:
    """Shade the entries that came with hindsight, which are the last."""
    if (first := sum(not is_retrospective_entry(row) for row in rows)) < len(rows):
        label = "Retrospective: entered after its window began"
        axes.axhspan(first - 0.5, len(rows) - 0.4, color="#f3ece0", zorder=0, label=label)


def _rows(axes: Axes, rows: Sequence[Standing], named: bool = True) -> None:
    names = row_names(rows)
    set_apart(axes, rows)
    axes.set_yticks(range(len(rows)), names if named else [""] * len(rows), parse_math=False)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)


def _mark(axes: Axes, x: float, y: int, marker: str, colour: str, label: str) -> None:
    if math.isfinite(x):
        axes.plot([x], [y], marker, color=colour, label=label, zorder=3)
    else:
        edge, sign = (0.01, "\u2212") if x < 0 else (0.99, "+")
        side = "left" if x < 0 else "right"
        axes.text(
            edge,
            y,
            f"{sign}∞",
            color=colour,
            ha=side,
            va="center",
            transform=axes.get_yaxis_transform(),
        )


def gains_page(name: str, subtitle: str, board: Leaderboard) -> Page:
    caption = (
        "Bars are the intervals that give the verdicts. One that holds 0 does not tell the entry "
        "from the baseline. "
        if any(row.lead[1] for row in board.items)
        else f"The {board.counted}s are too few for an interval. "
    )
    caption += "A rank in brackets is among all entries. " * any(
        map(is_retrospective_entry, board.items)
    )
    if any(row.partial for row in board.items):
        caption += (
            "Where a partial entry has no rates, the baseline's stand in."
            if board.missing or board.score
            else "A partial entry has no rank, and its gain is on the part that it covers."
        )
    page = Page(
        f"{board.measure if board.score else 'Information gain'}: {name}", subtitle, caption
    )
    rows = [r for r in prospective_first(board.items) if r.lead[0] is not None]
    if not rows:
        page.caption = "No entry has a gain yet."
        page.nothing()
        return page
    draw_gains(axes := page.panel(7.4, 1.0 + 0.3 * len(rows)), board, rows)
    page.legend([axes])
    return page


def draw_gains(
    axes: Axes,
    board: Leaderboard,
    rows: Sequence[Standing],
    colours: Mapping[str, str] | None = None,
) -> None:
    axes.axvline(0, color=INK, linewidth=0.8, linestyle="--", label="Baseline")
    for y, row in enumerate(rows):
        colour, label = (GREY, "Partial") if row.partial else (BLUE, "Gain")
        gain, interval = row.lead
        if colours is not None:
            colour, label = colours.get(row.entry_id, GREY), ""
        if interval:
            axes.plot(interval, [y, y], "|-", color=colour, linewidth=1.6)
        _mark(axes, gain or 0, y, "D" if row.partial else "o", colour, label)
    _rows(axes, rows)
    unit = ", per row" if board.by_rows else ", per window" if board.score else " (natural log)"
    axes.set_xlabel(f"{board.measure} over the baseline{unit}")


def _range(result: Result) -> tuple[float, float, float] | None:
    """The observed value, and the values that the test accepts at 5%."""
    if isinstance(result, NTest) and result.simulated is None:
        reach = result.expected + 20 * np.sqrt(result.options["variance"] or result.expected) + 20
        counts = np.unique(np.linspace(0, reach, 5000).round())
        below = tails(counts + 1, result.expected, result.options["variance"])[0]
        low, high = counts[np.searchsorted(below, [0.025, 0.975]).clip(max=len(counts) - 1)]
        return result.observed, low, high
    if not isinstance(result, NTest | SimulatedTest) or result.observed is None:
        return None
    if result.simulated is None:
        return result.observed, math.nan, math.nan
    levels = {"low": (0.05, LEVELS[-1]), "high": (LEVELS[0], 0.95), "both": (0.025, 0.975)}
    low, high = (
        result.simulated.quantiles[str(k)] or 0 for k in levels[getattr(result, "rejects", "both")]
    )
    return result.observed, low, high


def _draw_range(axes: Axes, y: int, observed: float, low: float, high: float, rejects: str) -> None:
    """On the side where a test does not reject, the bar goes on past what was observed."""
    beyond = 0.1 * (high - low)
    if math.isfinite(observed):
        low = min(low, observed - beyond) if rejects == "high" else low
        high = max(high, observed + beyond) if rejects == "low" else high
    axes.plot([low, high], [y, y], color=GREY, linewidth=1.3, label="Accepted range")
    for x, end in (
        (low, "<" if rejects == "high" else "|"),
        (high, ">" if rejects == "low" else "|"),
    ):
        axes.plot(x, y, end, color=GREY, markersize=6 if end == "|" else 4)


def tests_page(
    name: str, subtitle: str, rows: Sequence[Standing], tests: Mapping[str, Mapping[str, Result]]
) -> Page:
    """`tests` holds each entry's results, by its id and their keys."""
    caption = (
        "A bar is the range that a test accepts at 5%, under each entry's own rates; on the side "
        "of an arrow it has no end. These tests do not rank: a vague forecast passes easily."
    )
    page = Page(f"Consistency tests: {name}", subtitle, caption)
    rows = [r for r in prospective_first(rows) if tests[r.entry_id]]
    methods = {
        key: result.method
        for row in rows
        for key, result in tests[row.entry_id].items()
        if isinstance(result, NTest | SimulatedTest)
    }
    if not methods:
        page.caption = "No entry has a consistency test yet."
        page.nothing()
        return page
    columns = len(methods) if len(methods) < 4 else 3
    panels = page.grid(len(methods), columns, 2.6 + 2.2 / columns, 0.9 + 0.26 * len(rows))
    for i, (axes, (key, method)) in enumerate(zip(panels, methods.items(), strict=True)):
        for y, result in enumerate(tests[row.entry_id].get(key) for row in rows):
            if result is not None and (found := _range(result)):
                _draw_range(axes, y, *found, getattr(result, "rejects", "both"))
                _mark(axes, found[0], y, *MARKS[result.verdict or "undetermined"])
                statistic = getattr(result, "statistic", "number of earthquakes")
                axes.set_xlabel(statistic[:1].upper() + statistic[1:], fontsize=8)
        _rows(axes, rows, i % columns == 0)
        axes.set_title(METHODS[method].title + (f" ({key})" if key != method else ""))
        axes.locator_params("x", nbins=4)
    page.legend(panels)
    return page
