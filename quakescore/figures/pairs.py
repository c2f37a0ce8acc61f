"""An experiment's entries against each other: as a matrix, and through time."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window, as_numpy
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import (
    Leaderboard,
    Standing,
    is_retrospective_entry,
    prospective_first,
)
from quakescore.figures.lettering import shortened
from quakescore.figures.page import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    Page,
    date_axis,
    given_axes,
    label,
)
from quakescore.figures.standings import draw_gains, gains_page, row_names
from quakescore.support.wording import count

CELLS = {
    "worse": ("#f0a860", "Row is worse"),
    "trails": ("#fbe0c3", "Row trails"),
    "undetermined": ("#f2f2f2", "Cannot be told apart"),
    "leads": ("#d3e7f5", "Row leads"),
    "better": ("#7fbbe2", "Row is better"),
}
COLOURS = (BLUE, RED, GREEN, ORANGE, "#CC79A7", SKY, INK)
MOST_NUMBERED, MOST_NAMED, MOST_MARKED = 14, 14, 5


def pending_page(name: str, subtitle: str) -> Page:
    page = Page(name, subtitle, "The entries are still being scored. Ask again in a moment.")
    page.nothing()
    return page


def matrix_page(name: str, subtitle: str, board: Leaderboard, found: Comparisons) -> Page:
    caption = (
        f"Each cell is the row's g{board.measure[1:]} over the column. Colours allow for sequences "
        "and for the number of pairs; a lead is not yet settled. A star marks the leader and the "
        "entries that cannot be told from it."
    )
    caption += " Ranks in brackets are of retrospective entries." * any(
        map(is_retrospective_entry, board.items)
    )
    page = Page(f"Who beats whom: {name}", subtitle, caption)
    paired = {id for pair in found.items for id in (pair.entry_id, pair.reference_entry_id)}
    rows = [row for row in prospective_first(board.items) if row.entry_id in paired]
    if not rows:
        page.caption = "It takes two entries that have been scored."
        page.nothing()
        return page
    n, place = len(rows), {row.entry_id: i for i, row in enumerate(rows)}
    side = 0.55 if n <= MOST_NUMBERED else 0.2
    axes = page.panel(max(3.4 + side * n, 6.6), 0.7 + min(side, 0.4) * n)
    signs = np.full((n, n), np.nan)
    for pair in found.items:
        i, j, sign = (
            place[pair.entry_id],
            place[pair.reference_entry_id],
            list(CELLS).index(pair.shown or "") - 2,
        )
        signs[i, j], signs[j, i] = sign, -sign
        if n <= MOST_NUMBERED and (gain := pair.lead) is not None:
            for x, y, value in ((j, i, gain), (i, j, -gain)):
                text = (
                    format(value, "+.2g" if board.score else "+.2f")
                    .replace("inf", "∞")
                    .replace("-", "\u2212")
                )
                axes.text(x, y, text, ha="center", va="center", fontsize=8)
    edges, colours = np.arange(n + 1) - 0.5, ListedColormap([c for c, _ in CELLS.values()])
    axes.pcolormesh(edges, edges, signs, cmap=colours, vmin=-2.5, vmax=2.5, edgecolors="white")
    level, names = {found.leader_id, *found.level_with_leader}, row_names(rows)
    starred = [
        f"{'★ ' if r.entry_id in level else ''}{own}" for r, own in zip(rows, names, strict=True)
    ]
    axes.set_yticks(range(n), starred, parse_math=False)
    ranks = [
        own.split()[0].rstrip(".") if r.rank else "" for r, own in zip(rows, names, strict=True)
    ]
    axes.set_xticks(range(n), ranks, rotation=0 if n <= MOST_NUMBERED else 90)
    axes.set(ylim=(n - 0.5, -0.5), xlabel="The same entries, by rank")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if 0 < (first := sum(row.prospective for row in rows)) < n:
        axes.axhline(first - 0.5, color=INK, linewidth=1, label="Retrospective beyond")
        axes.axvline(first - 0.5, color=INK, linewidth=1)
    for colour, meaning in reversed(CELLS.values()):
        axes.fill([], [], color=colour, label=meaning)
    page.legend([axes])
    return page


def cumulative_page(
    name: str,
    subtitle: str,
    board: Leaderboard,
    gains: Mapping[str, EventGains],
    catalog: Catalog,
    scored: Window,
) -> Page:
    caption = (
        "Each line is an entry's log-likelihood less the baseline's. It jumps at each earthquake, "
        "and sinks between them where the entry expects more. A line ends at an earthquake of rate "
        "zero."
    )
    if board.score:
        summed = "sequences" if board.by_rows else "windows"
        caption = f"Each line is the baseline's score less an entry's, summed over the {summed}."
    caption += " Dashed lines are retrospective." * any(map(is_retrospective_entry, board.items))
    page = Page(f"Gain through time: {name}", subtitle, caption)
    rows = [r for r in prospective_first(board.items) if r.entry_id in gains and not r.baseline]
    if not rows:
        page.caption = "No entry has a gain yet."
        page.nothing()
        return page
    axes = page.panel(9.0, 3.4)
    lines = _draw_so_far(axes, board, rows, gains, catalog, scored)
    shown = row_names(rows)[:MOST_NAMED]
    shown += [f"{len(rows) - MOST_NAMED} more"] * (len(rows) > MOST_NAMED)
    legend = axes.legend(lines[: len(shown)], shown, loc="upper left", bbox_to_anchor=(1, 1))
    for text in legend.get_texts():
        text.set_parse_math(False)
    return page


def _draw_so_far(
    axes: Axes,
    board: Leaderboard,
    rows: Sequence[Standing],
    gains: Mapping[str, EventGains],
    catalog: Catalog,
    scored: Window,
) -> list[Line2D]:
    axes.axhline(0, color=INK, linewidth=0.8, linestyle="--")
    lines = []
    for i, (row, colour) in enumerate(zip(rows, cycle(COLOURS), strict=False)):
        times, gained = gains[row.entry_id].so_far(
            catalog, as_numpy(scored.start), as_numpy(scored.end)
        )
        named = i < MOST_NAMED
        width = 1.6 if i < len(COLOURS) else 0.8
        line = "--" if is_retrospective_entry(row) else "-"
        lines += axes.plot(
            times, gained, line, color=colour if named else PALE, linewidth=width, zorder=2 + named
        )
    _mark_largest(axes, catalog.take(gains[rows[0].entry_id].row), scored)
    date_axis(axes)
    axes.set_ylabel(f"{board.measure} so far" if board.score else "Gain so far (natural log)")
    return lines


def ranking_page(own: Ranking) -> Page:
    """The gains with their intervals, above the same gains through time."""
    board = own.leaderboard
    rows = [row for row in board.items if row.lead[0] is not None]
    lined = [row for row in rows if not row.baseline]
    if given_axes.get() or not lined or (board.by_rows and (rows[0].events or 0) < 2):
        return gains_page(own.catalog.name, own.subtitle, board)
    caption = (
        f"{own.summary} (a) Bars are intervals that allow for sequences; one that holds 0 does not "
        "tell a model from the baseline. (b) The same gains, summed through time."
    )
    caption += " Dotted lines mark the largest earthquakes." * (not board.by_rows)
    subtitle = f"{own.catalog.name}, {own.window}, M ≥ {own.min_magnitude:g}"
    subtitle += f", {count(rows[0].events or 0, board.counted)}"
    caption = " ".join([caption, *own.warnings])
    page = Page(f"{board.measure} over {label(own.baseline)}", subtitle, caption)
    heights = [0.3 + 0.26 * len(rows), 2.6]
    page.figure.set_size_inches(7.4, sum(heights) + 1.4)
    above, below = page.figure.subplots(2, 1, height_ratios=heights)
    lines = _draw_so_far(below, board, lined, own.event_gains, own.catalog, own.window)
    colours = {row.entry_id: str(line.get_color()) for row, line in zip(lined, lines, strict=True)}
    draw_gains(above, board, rows, colours)
    above.set_title("(a)", loc="left", fontweight="bold")
    below.set_title("(b)", loc="left", fontweight="bold", pad=14)
    legend = below.legend(lines[:MOST_NAMED], [shortened(row.name) for row in lined[:MOST_NAMED]])
    for text in legend.get_texts():
        text.set_parse_math(False)
    return page


def _mark_largest(axes: Axes, events: Catalog, scored: Window) -> None:
    """The largest earthquakes, as far apart as their labels need."""
    share, marked = scored.days_to(events.time) / scored.days, list[float]()
    for i in np.argsort(-events.magnitude, kind="stable")[: 10 * MOST_MARKED]:
        if len(marked) < MOST_MARKED and all(abs(share[i] - other) > 0.07 for other in marked):
            marked.append(share[i])
            axes.axvline(events.time[i], color=GREY, linewidth=0.6, linestyle=":", zorder=1)
            place = axes.get_xaxis_transform()
            text = f"M{events.magnitude[i]:.1f}"
            axes.text(
                events.time[i], 1.01, text, transform=place, ha="center", fontsize=8, color=GREY
            )


def ranking_pages(name: str, own: Ranking) -> dict[str, Callable[[], Page]]:
    """By what each shows."""
    heading, board = (name, own.subtitle), own.leaderboard
    pages: dict[str, Callable[[], Page]] = {
        "ranking": lambda: ranking_page(own),
        "gains": lambda: gains_page(*heading, board),
        "pairs": lambda: matrix_page(*heading, board, own.comparisons),
        "cumulative": lambda: cumulative_page(
            *heading, board, own.event_gains, own.catalog, own.window
        ),
    }
    return {kind: page for kind, page in pages.items() if kind != "pairs" or board.items[1:]}
