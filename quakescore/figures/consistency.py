import numpy as np
from matplotlib.ticker import MaxNLocator

from quakescore.figures.distributions import histogram, mark
from quakescore.figures.page import BLUE, SKY, Page, drawing, legend_below
from quakescore.methods.consistency.n_test import NTest, tails
from quakescore.methods.shared.simulated_test import SimulatedTest
from quakescore.support.wording import number


@drawing.register
def _(result: NTest, page: Page) -> None:
    axes, alpha = page.panel(), result.options["alpha"]
    axes.set_xlabel("Number of earthquakes")
    if result.simulated is not None:
        return histogram(axes, result.simulated, result.observed, alpha, "both")
    variance = result.options["variance"]
    reach = 4.5 * np.sqrt(variance or result.expected) + 2
    low = max(np.floor(result.expected - reach), 0)
    high = np.floor(result.expected + reach)
    starts = np.arange(low, high + 2, max((high - low) // 120, 1))
    below = tails(starts, result.expected, variance)[0]
    chance, edges = np.diff(below), starts - 0.5
    outer = (below[1:] < alpha / 2) | (1 - below[:-1] < alpha / 2)
    name = f"Forecast, mean {number(result.expected)}"
    axes.stairs(chance, edges, fill=True, color=SKY, label=name)
    axes.stairs(chance * outer, edges, fill=True, color=BLUE, label=f"Outer {100 * alpha:g}%")
    mark(axes, result.observed, low, high)
    axes.set_ylabel("Probability")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_below(axes, 3)


@drawing.register
def _(result: SimulatedTest, page: Page) -> None:
    if result.simulated is None or result.observed is None:
        return page.nothing()
    axes = page.panel()
    histogram(axes, result.simulated, result.observed, result.options["alpha"], result.rejects)
    axes.set_xlabel(result.statistic[:1].upper() + result.statistic[1:])
