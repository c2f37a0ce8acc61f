import numpy as np
from matplotlib.axes import Axes

from quakescore.data.window import as_numpy
from quakescore.figures.distributions import gains, histogram
from quakescore.figures.page import BLUE, GREY, ORANGE, Page, date_axis, drawing
from quakescore.methods.comparison.information_gain import TTest
from quakescore.methods.comparison.r_test import RTest
from quakescore.methods.comparison.score_test import ScoreTest
from quakescore.methods.comparison.w_test import WTest
from quakescore.statistics.proper_scores import TITLES
from quakescore.support.wording import count

SEQUENCES_SHOWN = 7


@drawing.register
def _(result: RTest, page: Page) -> None:
    if not result.simulated or not result.reference_simulated or result.observed is None:
        return page.nothing()
    sides = (
        ("forecast", "reference", result.simulated, result.observed, result.quantile),
        (
            "reference",
            "forecast",
            result.reference_simulated,
            -result.observed,
            result.reference_quantile,
        ),
    )
    for axes, side in zip(page.panels([4.4, 4.4], 3.7), sides, strict=True):
        null, other, simulated, observed, quantile = side
        histogram(axes, simulated, observed, result.options["alpha"])
        axes.set_title(f"If the {null} is right: quantile {quantile:.3g}")
        axes.set_xlabel(f"Log-likelihood, {null} less {other}")


@drawing.register
def _(result: TTest, page: Page) -> None:
    if result.gains is not None:
        return gains(page, result.gains, "the reference", "Sequences")
    if result.interval is None or result.count_aware_interval is None:
        return page.nothing()
    if result.sequence_shares:
        axes, parts = page.panels([4.4, 4.6], 3.4)
        _parts(parts, result)
    else:
        axes = page.panel(height=2.3)
    level = f"{100 * (1 - result.options['alpha']):g}%"
    intervals = [
        (result.sequence_interval, "for sequences"),
        (result.count_aware_interval, "for independent earthquakes"),
        (result.interval, "with the count taken as fixed"),
    ]
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    for y, (interval, name) in enumerate(intervals):
        decides = y == (0 if result.sequences else 1)
        if interval:
            colour = BLUE if decides else GREY
            axes.plot(interval, [y, y], "|-", color=colour, markersize=10, linewidth=2)
            axes.plot([result.information_gain or 0], [y], "o", color=colour)
            text = f"{level}, {name}" + (": gives the verdict" if decides else "")
            place = axes.get_yaxis_transform()
            axes.text(0.01, y - 0.2, text, color=colour, transform=place, backgroundcolor="white")
    axes.set(
        ylim=(2.5, -0.7),
        yticks=[],
        xlabel=f"Information gain per {result.per};\nabove 0 favours the forecast",
    )
    axes.spines["left"].set_visible(False)


def _parts(axes: Axes, result: TTest) -> None:
    """The gain, sequence by sequence."""
    shown = result.sequence_shares[:SEQUENCES_SHOWN]
    names = [f"M{s.largest.magnitude:.1f} {s.largest.time.date()} ({s.events:,})" for s in shown]
    parts = [each.gain for each in shown]
    if others := (result.sequences or 0) - len(shown):
        names.append(count(others, "other"))
        parts.append((result.information_gain or 0) - sum(parts))
    axes.barh(range(len(parts)), parts, color=[BLUE if part > 0 else ORANGE for part in parts])
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(parts)), names, fontsize=8)
    axes.invert_yaxis()
    axes.locator_params("x", nbins=5)
    axes.set(title=f"Sequences (and their {result.per}s)", xlabel="Part of the gain")


@drawing.register
def _(result: WTest, page: Page) -> None:
    gains(page, result.gains, "the reference")


@drawing.register
def _(result: ScoreTest, page: Page) -> None:
    if result.windows < 2 or not np.isfinite([result.scores, result.reference_scores]).all():
        return page.nothing()
    events, gained = page.stack(2)
    start, gain = (
        np.array([as_numpy(each) for each in result.start]),
        result.reference_scores - result.scores,
    )
    events.vlines(start, 0, result.observed, color=GREY, linewidth=max(60 / len(start), 0.8))
    events.set_ylabel("Earthquakes\nin the window")
    gained.axhline(0, color=GREY, linewidth=0.6)
    gained.plot(start, np.cumsum(gain), color=BLUE, marker="." if len(start) < 40 else "")
    gained.set_ylabel(f"Gain in {TITLES[result.options['score']]}\nscore so far")
    date_axis(gained)
    gained.set_xlabel("Start of the window (UTC); rising favours the forecast")
