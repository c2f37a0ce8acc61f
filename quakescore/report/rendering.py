"""Filling the report's templates."""

import base64
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from quakescore.data.window import utc
from quakescore.evaluation import Evaluation
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result, headlines, shown_verdict
from quakescore.methods.shared.quantiles import position_of
from quakescore.report.conclusions import conclusions, notes_of, said_in_conclusions, sections
from quakescore.support.wording import count, number, place
from quakescore.version import __version__

PACKAGE = "quakescore.report"


def environment(*packages: str) -> Environment:
    """For the templates of these packages, and those of this one."""
    loader = ChoiceLoader([PackageLoader(package) for package in (*packages, PACKAGE)])
    made = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update(
        METHODS=METHODS, conclusions=conclusions, headlines=headlines, version=__version__
    )
    made.globals.update(
        notes_of=notes_of, said_in_conclusions=said_in_conclusions, position_of=position_of
    )
    made.globals.update(sections=sections, shown_verdict=shown_verdict)
    made.filters.update(
        number=lambda value, digits=3: number(float(value), digits),
        count=count,
        when=_when,
        region=_region,
    )
    return made


def _region(area: str | Mapping[str, Any]) -> str:
    if isinstance(area, str):
        return area
    if "radius_km" in area:
        return (
            f"within {number(area['radius_km'])} km of {place(area['longitude'], area['latitude'])}"
        )
    corners = [corner for rings in area["coordinates"] for corner in rings[0]]
    west, south, east, north = (
        end(c[axis] for c in corners) for end in (min, max) for axis in (0, 1)
    )
    return f"a polygon between {place(west, south)} and {place(east, north)}"


def _when(instant: str | datetime) -> str:
    own = utc(instant)
    return f"{own.date()} {own:%H:%M}".removesuffix(" 00:00")


def embedded(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def style() -> str:
    return (files(PACKAGE) / "static" / "base.css").read_text(encoding="utf-8")


def render_evaluation(evaluation: Evaluation, drawn: Mapping[str, bytes] | None = None) -> str:
    panels = {
        key: panels_of(result, (drawn or {}).get(key)) for key, result in evaluation.results.items()
    }
    return page_of(evaluation, panels, overview_of(evaluation))


def panels_of(result: Result, png: bytes | None) -> bytes:
    from quakescore import figures  # slow to import

    return figures.without_words(png or figures.render(result, "png"))


def overview_of(evaluation: Evaluation) -> bytes | None:
    from quakescore import figures
    from quakescore.figures.overview import mapped_result, overview_page

    if not mapped_result(evaluation):
        return None
    page = partial(overview_page, evaluation, tests_too=False)
    return figures.without_words(figures.render(page, "png"))


def page_of(evaluation: Evaluation, panels: Mapping[str, bytes], overview: bytes | None) -> str:
    first = next(iter(evaluation.results.values()), None)
    return (
        environment()
        .get_template("report.html")
        .render(
            evaluation=evaluation.in_brief(),
            overview=overview and embedded(overview),
            images={key: embedded(png) for key, png in panels.items()},
            inputs=first.inputs if first else {},
            read_warnings=evaluation.read_warnings,
            versions=sorted({result.version for result in evaluation.results.values()}),
            style=style(),
        )
    )
