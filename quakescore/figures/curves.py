"""Curves with their bands."""

from matplotlib.axes import Axes

from quakescore.figures.page import BLUE, GREY, INK, RED, SKY, Page
from quakescore.methods.second_order.l_function import LFunction
from quakescore.methods.shared.curves import Curves
from quakescore.statistics.envelope import Banded
from quakescore.support.arrays import Floats


def banded(axes: Axes, x: Floats, y: Floats, bands: Banded, alpha: float, name: str) -> None:
    level = f"{100 * (1 - alpha):.4g}%"
    if bands.global_lower is None or bands.global_upper is None:
        axes.plot(x, y, color=INK, label=name)
        return
    assert bands.lower is not None and bands.upper is not None  # noqa: PT018
    wide = {"linewidth": 4 if len(x) == 1 else 0}
    low, high = bands.global_lower, bands.global_upper
    axes.fill_between(x, low, high, color=SKY, alpha=0.3, label=f"{level} global envelope", **wide)  # type: ignore[arg-type]
    axes.fill_between(
        x,
        bands.lower,
        bands.upper,
        color=BLUE,
        alpha=0.3,
        label=f"{level} pointwise band",
        **wide,  # type: ignore[arg-type]
    )
    axes.plot(x, y, color=INK, linewidth=1.4, marker="." if len(x) < 15 else "", label=name)
    outside = (y < low) | (y > high)
    if outside.any():
        axes.plot(
            x[outside], y[outside], "o", color=RED, markersize=3, label="Outside the envelope"
        )
    axes.margins(x=0.01)


def l_function(axes: Axes, curve: LFunction, alpha: float, name: str = "Observed") -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    if curve.centered_l is not None:
        banded(axes, curve.r, curve.centered_l, curve, alpha, name)
    axes.set_xlabel(f"Distance r ({curve.units})")
    axes.set_ylabel(f"L(r) \u2212 r ({curve.units}); above 0 is clustered")


def between(axes: Axes, x: Floats, band: tuple[Floats, Floats], label: str, colour: str) -> None:
    """A further band, as two dashed lines."""
    axes.plot(x, band[0], "--", color=colour, linewidth=0.9, label=label)
    axes.plot(x, band[1], "--", color=colour, linewidth=0.9)


def several(
    page: Page, result: Curves, x_labels: list[str], y_label: str, columns: int = 4
) -> list[Axes]:
    """A panel for each of a result's curves, in rows."""
    if not result.curves:
        page.nothing()
        return []
    n = len(result.curves)
    panels = (
        [page.panel(height=3.3)] if n == 1 else page.grid(n, columns, 2.7 if n > 2 else 3.4, 2.6)
    )
    for i, (axes, curve) in enumerate(zip(panels, result.curves, strict=True)):
        banded(axes, curve.x, curve.value, curve, result.options["alpha"], "Observed")
        axes.set(xlabel=x_labels[i % len(x_labels)], ylabel="" if i % columns else y_label)
        axes.locator_params("x", nbins=4 if n > 1 else 9)
    page.legend(panels)
    return panels
