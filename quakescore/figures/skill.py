import numpy as np

from quakescore.figures.distributions import gains
from quakescore.figures.page import BLUE, GREY, RED, SKY, Page, drawing, legend_below
from quakescore.methods.skill.molchan import Molchan
from quakescore.methods.skill.murphy import Murphy
from quakescore.methods.skill.reliability import Reliability
from quakescore.methods.skill.roc import Roc
from quakescore.methods.skill.scores import Scores
from quakescore.support.wording import number


@drawing.register
def _(result: Scores, page: Page) -> None:
    if result.gains is not None or result.log_likelihoods is None:
        return gains(page, result.gains, "a uniform forecast")
    axes = page.panel()
    axes.hist(result.log_likelihoods[np.isfinite(result.log_likelihoods)], 40, color=BLUE)
    axes.set(xlabel="Log-likelihood, with rates per day and km²", ylabel="Earthquakes")


@drawing.register
def _(result: Murphy, page: Page) -> None:
    x, axes = result.thresholds, page.panel()
    marker = "." if len(x) < 15 else ""
    axes.plot(x, result.score, color=BLUE, marker=marker, label="Forecast")
    if result.reference_score is not None:
        axes.plot(x, result.reference_score, "--", color=RED, marker=marker, label="Reference")
    axes.set(xscale="log", xlabel="Threshold (expected earthquakes in a cell and window)")
    axes.set_ylabel("Mean elementary score; lower is better")
    legend_below(axes)


@drawing.register
def _(result: Molchan | Roc, page: Page) -> None:
    if isinstance(result, Molchan):
        x, y, chance = result.alarm_share, result.miss_rate, [1, 0]
        size = "the reference's rate" if result.sequences else "area and time"
        labels = f"Share of {size} in alarm", "Share of earthquakes missed"
    else:
        x, y, chance = result.false_alarm_rate, result.hit_rate, [0, 1]
        labels = "Share of quiet area in alarm", "Share of active cells in alarm"
    if x is None or y is None:
        return page.nothing()
    fine = np.union1d(x[x > 0], np.geomspace(min(x[x > 0].min(), 0.01), 1, 200))
    for axes, scale in zip(page.panels([3.9, 3.9], 3.9), ("linear", "log"), strict=True):
        shown = x if scale == "linear" else fine
        curve = y if scale == "linear" else np.interp(fine, x, y)
        axes.plot(shown, curve, color=BLUE, label=f"Area skill {result.area_skill:.3f}")
        axes.plot(
            fine, np.interp(fine, [0, 1], chance), "--", color=GREY, linewidth=0.9, label="No skill"
        )
        axes.set(xlabel=labels[0], ylabel=labels[1], xscale=scale)
        legend_below(axes)


@drawing.register
def _(result: Reliability, page: Page) -> None:
    x, y = result.forecast_mean, result.observed_mean
    if x is None or y is None or not x.any():
        return page.nothing()
    axes, both = page.panel(5.6, 4.4), np.concatenate((x, y))
    low, high = both[both > 0].min() / 2, both.max() * 2
    axes.plot([low, high], [low, high], "--", color=GREY, linewidth=0.9, label="Calibrated")
    if result.lower is not None and result.upper is not None:
        name = f"{100 * (1 - result.options['alpha']):g}% band, if it is right"
        band = (np.maximum(each, low) for each in (x, result.lower, result.upper))
        axes.fill_between(*band, color=SKY, alpha=0.35, linewidth=0, label=name)
    if result.miscalibration is not None:
        parts = ("miscalibration", "discrimination", "uncertainty")
        lines = (f"{name.capitalize()} {number(getattr(result, name))}" for name in parts)
        axes.text(0.03, 0.97, "\n".join(lines), va="top", transform=axes.transAxes, fontsize=8)
    some = (x > 0) & (y > 0)
    axes.plot(x[some], y[some], "o-", color=BLUE, markersize=4, label="Isotonic fit")
    if not some.all():
        zero = np.maximum(x[~some], low), np.maximum(y[~some], low)
        axes.plot(*zero, "v", color=BLUE, fillstyle="none", label="Zero, off the scale")
    axes.set(xscale="log", yscale="log", xlabel="Expected earthquakes per cell")
    axes.set_ylabel("Observed earthquakes per cell")
    legend_below(axes, 2)
