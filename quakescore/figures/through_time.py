import numpy as np
from matplotlib.dates import date2num
from scipy.special import kolmogi

from quakescore.figures.page import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    Page,
    date_axis,
    drawing,
    legend_below,
)
from quakescore.methods.through_time.calibration_test import Calibration
from quakescore.methods.through_time.over_time import OverTime


@drawing.register
def _(result: OverTime, page: Page) -> None:
    start, end = date2num(result.start), date2num(result.end)  # type: ignore[no-untyped-call]
    # Two points to a window and a break after it, so that gaps stay empty.
    time = np.column_stack((start, end, end)).ravel()
    joined = np.append(start[1:] == end[:-1], False)

    def line(
        first: np.typing.ArrayLike, last: np.typing.ArrayLike
    ) -> np.typing.NDArray[np.float64]:
        values = np.column_stack((first, last, np.where(joined, last, np.nan))).ravel()
        return np.where(np.isfinite(values), values, np.nan)

    def running(sums: np.typing.NDArray[np.float64 | np.int64]) -> np.typing.NDArray[np.float64]:
        return line(np.append(0, sums[:-1]), sums)

    each, total, score = page.stack(3)
    each.fill_between(time, line(result.observed, result.observed), color=SKY, label="Observed")
    each.plot(
        time, line(result.expected, result.expected), color=RED, linewidth=1, label="Expected"
    )
    each.set_ylabel("Earthquakes\nin the window")
    total.plot(time, running(result.cumulative_observed), color=BLUE, label="Observed")
    total.plot(time, running(result.cumulative_expected), "--", color=RED, label="Expected")
    total.set_ylabel("Earthquakes\nso far")
    if result.cumulative_gain is None:
        score.plot(time, running(result.cumulative_log_likelihood), color=INK)
        score.set_ylabel("Log-likelihood\nso far")
    else:
        score.axhline(0, color=GREY, linewidth=0.6)
        score.plot(time, running(result.cumulative_gain), color=INK)
        score.set_ylabel("Gain over the\nreference so far")
    sums = (
        result.cumulative_log_likelihood
        if result.cumulative_gain is None
        else result.cumulative_gain
    )
    if not np.isfinite(sums[-1]):
        note = "The curve stops at the first earthquake of rate zero"
        score.text(0.99, 0.9, note, transform=score.transAxes, ha="right", color=GREY)
    for axes in (each, total):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), ncols=2)
    date_axis(score)
    score.set_xlim(start[0], end[-1])


@drawing.register
def _(result: Calibration, page: Page) -> None:
    if result.p_value is None:
        return page.nothing()
    axes = page.panel(5.6, 4.4)
    n = len(result.quantiles)
    alpha = result.options["alpha"]
    x = np.linspace(0, 1, 200)
    reach = kolmogi(alpha) / (np.sqrt(n) + 0.12 + 0.11 / np.sqrt(n))
    band = (x - reach).clip(0), (x + reach).clip(max=1)
    axes.fill_between(
        x, *band, color=SKY, alpha=0.3, linewidth=0, label=f"{100 * (1 - alpha):g}% band"
    )
    axes.plot(x, x, "--", color=ORANGE, linewidth=0.9, label="Uniform")
    sorted_quantiles = [0, *np.sort(result.quantiles), 1]
    axes.step(
        sorted_quantiles, [*np.arange(n + 1) / n, 1], where="post", color=INK, label="Observed"
    )
    axes.set(
        xlabel=f"Quantile of {result.options['test']}", ylabel="Share of windows at or under it"
    )
    legend_below(axes, 3)
