"""How forecasts, catalogs and results show themselves in Jupyter."""

from typing import TYPE_CHECKING, Any

from quakescore.data.count_forecast import CountForecast
from quakescore.evaluation import Evaluation
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Leaderboard
from quakescore.methods.registry import title_of
from quakescore.methods.results import Result, shown_verdict
from quakescore.models.fit import Fit
from quakescore.notebook.frames import table_of
from quakescore.report.rendering import environment
from quakescore.support.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 30


def plot(thing: Any, ax: "Axes | None") -> "Figure":
    from quakescore import figures  # slow to import

    return figures.draw(getattr(thing, "board", thing), ax)


def html(thing: Any) -> str:
    """Plain HTML, which takes on the notebook's own style. `plot` gives the figure."""
    thing = getattr(thing, "board", thing)
    shown: dict[str, Any] = {
        "heading": repr(thing),
        "lines": [],
        "notes": [],
        "table": {},
        "evaluation": None,
    }
    if isinstance(thing, Evaluation):
        shown |= {"heading": thing.name, "evaluation": thing.in_brief()}
    elif isinstance(thing, Result):
        verdict = shown_verdict(dict(thing))
        heading = title_of(thing) + (f": {verdict}" if verdict else "")
        shown |= {
            "heading": heading,
            "lines": [thing.summary, *thing.advice],
            "notes": thing.warnings,
        }
    elif isinstance(thing, Fit):
        shown |= {
            "heading": thing.name,
            "lines": [thing.summary],
            "notes": thing.warnings,
            "table": table_of(thing),
        }
    elif isinstance(thing, CountForecast):
        shown |= {"heading": thing.name, "lines": thing.notes, "table": thing.in_words()}
    elif isinstance(thing, Ranking | Leaderboard):
        board = thing if isinstance(thing, Leaderboard) else thing.leaderboard
        notes = [f"{item.name}: {note}" for item in board.items for note in item.notes]
        shown |= {"heading": "Leaderboard", "table": _standings(board), "notes": notes}
        if isinstance(thing, Ranking):
            shown["lines"] = [thing.subtitle, thing.summary]
            shown["notes"] += [said for said in thing.warnings if said not in "".join(notes)]
    elif isinstance(thing, Comparisons):
        names = (
            "entry_id",
            "reference_entry_id",
            "information_gain",
            "adjusted_p_value",
            "verdict",
            "settled",
        )
        shown["table"] = {k: v for k, v in table_of(thing).items() if k in names}
    rows = [list(map(_text, row)) for row in zip(*shown["table"].values(), strict=True)]
    return (
        environment()
        .get_template("notebook.html")
        .render(**shown, rows=rows[:MOST_ROWS], more=len(rows) - MOST_ROWS)
    )


def _standings(board: Leaderboard) -> dict[str, list[Any]]:
    items = board.items
    return {
        "rank": [item.rank for item in items],
        "forecast": [item.name for item in items],
        board.measure: [item.lead[0] for item in items],
        "interval": [" to ".join(map(number, item.lead[1] or ())) for item in items],
        "against the baseline": [item.shown for item in items],
    }


def _text(value: Any) -> str:
    return "" if value is None else number(value, 4) if isinstance(value, float) else str(value)
