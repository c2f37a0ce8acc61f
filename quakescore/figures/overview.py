"""An evaluation at a glance: the forecast's map with the earthquakes, and the CSEP tests."""

from collections.abc import Iterable

from matplotlib.axes import Axes

from quakescore.data.grid import Grid
from quakescore.evaluation import Evaluation
from quakescore.figures.diagnosis import outline_zones
from quakescore.figures.maps import Map, box_of, size_for
from quakescore.figures.page import GREY, Page, drawing, from_magnitude, label, legend_below
from quakescore.figures.standings import MARKS
from quakescore.methods.cell_residuals.blocks import CellResiduals
from quakescore.methods.diagnosis.diagnosis import Diagnosis
from quakescore.methods.diagnosis.hot_spots import HotSpots
from quakescore.methods.diagnosis.zones import WrongZone
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result
from quakescore.methods.shared.quantiles import position_of
from quakescore.support.wording import count


def wrong_zones(results: Iterable[Result]) -> list[WrongZone]:
    """Those of the diagnosis if it rejects, as its advice leads; otherwise those to watch."""
    own = list(results)
    if diagnosis := next((r for r in own if isinstance(r, Diagnosis) and r.findings), None):
        return [each.zone for each in diagnosis.findings if each.zone]
    return next((each.zones for each in own if isinstance(each, HotSpots)), [])


def mapped_result(evaluation: Evaluation) -> CellResiduals | HotSpots | None:
    """The one that has the forecast's expected counts in the most cells."""
    mapped = (r for r in evaluation.results.values() if isinstance(r, CellResiduals | HotSpots))
    return max(mapped, key=lambda each: len(each.cells.expected), default=None)


def overview_page(evaluation: Evaluation, tests_too: bool = True) -> Page:
    scope, mapped = evaluation.scope, mapped_result(evaluation)
    tests = [e for e in evaluation.in_brief()["results"] if tests_too and position_of(e)]
    lead = next((r for r in evaluation.results.values() if isinstance(r, Diagnosis)), None)
    tested = count(evaluation.events.used, "earthquake")
    page = Page(
        label(evaluation.name),
        f"{scope.window}{from_magnitude(scope.min_magnitude)}, {tested}",
        " ".join([lead.summary, *lead.advice]) if lead else "",
    )
    if not mapped and not tests:
        first = next(iter(evaluation.results.values()), None)
        page.caption = page.caption or (first.summary if first else "")
        drawing(first, page) if first else page.nothing()
        return page
    width, height = size_for(box_of(mapped.border)) if mapped else (0, 1.2 + 0.3 * len(tests))
    panels = page.panels([width + 1.1] * bool(mapped) + [4.2] * bool(tests), height)
    if mapped:
        chart, cells = Map.on(panels[0], box_of(mapped.border), mapped.border), mapped.cells
        chart.rates(
            cells.sides, cells.expected / Grid(*cells.sides).areas(), "Expected earthquakes per km²"
        )
        chart.events(mapped.epicentres, facecolors=(1, 1, 1, 0.55))
        outline_zones(chart, wrong_zones(evaluation.results.values()))
        legend_below(chart.axes, 2)
    if tests:
        _tests(panels[-1], tests)
    return page


def _tests(axes: Axes, entries: list[dict[str, object]]) -> None:
    for y, entry in enumerate(entries):
        own = position_of(entry)
        assert own is not None
        axes.plot([own.low, own.high], [y, y], "|-", color=GREY, linewidth=1.3, label="Accepted")
        marker, colour, name = MARKS[str(entry["verdict"])]
        axes.plot([own.quantile], [y], marker, color=colour, label=name, clip_on=False, zorder=3)
    names = [METHODS[str(each["method"])].title for each in entries]
    axes.set_yticks(range(len(entries)), names)
    axes.set(
        xlim=(-0.03, 1.03),
        ylim=(len(entries) - 0.5, -0.5),
        xlabel="Quantile of the observed catalog",
    )
    axes.set_box_aspect(min(0.13 * len(entries) + 0.1, 1))
    handles, labels = axes.get_legend_handles_labels()
    unique = dict(zip(labels, handles, strict=True))
    legend_below(axes, 2, handles=list(unique.values()))
