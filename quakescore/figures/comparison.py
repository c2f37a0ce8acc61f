from quakescore.figures.distributions import gains, histogram
from quakescore.figures.page import BLUE, GREY, Page, drawing, legend_below
from quakescore.methods.comparison.information_gain import TTest
from quakescore.methods.comparison.r_test import RTest
from quakescore.methods.comparison.w_test import WTest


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
    if result.interval is None or result.count_aware_interval is None:
        return page.nothing()
    axes = page.panel(height=2.3)
    level = f"{100 * (1 - result.options['alpha']):g}%"
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    for y, interval, colour, name in (
        (1, result.count_aware_interval, BLUE, f"{level}, count-aware: gives the verdict"),
        (0, result.interval, GREY, f"{level}, count taken as fixed"),
    ):
        axes.plot(interval, [y, y], "|-", color=colour, markersize=10, linewidth=2, label=name)
        axes.plot([result.information_gain or 0], [y], "o", color=colour)
    axes.set(
        ylim=(-0.8, 1.8),
        yticks=[],
        xlabel=f"Information gain per {result.per}; above 0 favours the forecast",
    )
    axes.spines["left"].set_visible(False)
    legend_below(axes)


@drawing.register
def _(result: WTest, page: Page) -> None:
    gains(page, result.gains, "the reference")
