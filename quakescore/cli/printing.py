"""Results in a terminal. Users' text is never read as markup."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from quakescore.data.window import short, utc
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Standing, came_late, prospective_first
from quakescore.methods.results import headlines
from quakescore.models.fit import Fit
from quakescore.support.wording import count, number

COLOURS = {"consistent": "green", "better": "green", "rejected": "red", "worse": "red"}


def console(stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = 120
    return made


def print_evaluation(evaluation: Mapping[str, Any]) -> None:
    """An evaluation as the API gives it. Entries that are whole results show their numbers."""
    output = console()
    asked = evaluation["request"]
    events = evaluation["events"]
    start, end = (short(utc(asked[key])) for key in ("start", "end"))
    left_out = ", ".join(f"{n:,} {why.replace('_', ' ')}" for why, n in events["excluded"].items())
    output.print(evaluation["name"], style="bold")
    output.print(
        f"{start} to {end}, magnitude {asked['min_magnitude']:g} and up, seed {asked['seed']}"
    )
    output.print(
        f"{count(events['used'], 'event')} tested" + (left_out and f"; left out: {left_out}")
    )

    table = Table(box=None, pad_edge=False, padding=(0, 2, 0, 0))
    for heading in ("Method", "Verdict", "Finding"):
        table.add_column(heading, no_wrap=heading != "Finding")
    for result in evaluation["results"]:
        verdict = result.get("verdict") or ("-" if result.get("summary") else result["status"])
        finding = Text(result.get("summary") or (result.get("error") or {}).get("detail", ""))
        for advice in result.get("advice", []):
            finding.append(f"\n{advice}", "bold")
        if numbers := headlines(result):
            finding.append("\n" + ", ".join(map(" ".join, numbers.items())), "dim")
        for warning in result.get("warnings", []):
            if warning not in evaluation["warnings"]:
                finding.append(f"\n{warning}", "yellow")
        table.add_row(result["key"], Text(verdict, COLOURS.get(verdict, "")), finding)
    output.print()
    output.print(table)
    nulls = (result.get("null_model") for result in evaluation["results"])
    for description in dict.fromkeys(null["description"] for null in nulls if null):
        output.print(f"\n{description}")
    if poisson := [r["key"] for r in evaluation["results"] if r.get("assumes_independence")]:
        output.print(f"\nThese assume independent earthquakes: {', '.join(poisson)}.")
    for warning in evaluation["warnings"]:
        output.print(f"\nWarning: {warning}", style="yellow")
    output.print()


def print_fit(fit: Fit) -> None:
    output, asked = console(), fit.request
    output.print(fit.name, style="bold")
    output.print(f"{asked.window}, magnitude {asked.threshold:g} and up")
    output.print(f"{fit.summary}\n")
    table = Table("Parameter", "Estimate", "Standard error", box=None, pad_edge=False)
    errors = fit.standard_errors | {"b": fit.b_value_error}
    for name, value in (fit.parameters | {"b": fit.b_value}).items():
        error = errors.get(name)
        table.add_row(
            name, "-" if value is None else f"{value:.5g}", f"{error:.2g}" if error else "-"
        )
    output.print(table)
    if fit.aic is not None:
        output.print(f"\nAIC {fit.aic:,.2f}, BIC {fit.bic:,.2f}, {fit.parameter_count} parameters")
    for warning in fit.warnings:
        output.print(f"\nWarning: {warning}", style="yellow")


def print_leaderboard(
    name: str, items: Sequence[Standing], measure: str = "Gain per earthquake"
) -> None:
    table = Table(
        "Rank", "Entry", measure, "Interval", "Against the baseline", box=None, pad_edge=False
    )
    for item in prospective_first(items):
        gain, interval = item.lead
        verdict: str = "baseline" if item.baseline else item.verdict or "-"
        verdict += ", on a part" * item.partial + ", with hindsight" * came_late(item)
        rank = str(item.prospective_rank or item.rank or "-")
        table.add_row(rank, Text(item.name), _number(gain), _interval(interval), verdict)
    output = console()
    output.print(name, style="bold")
    output.print(table)
    output.print()


def print_ranking(ranking: Ranking) -> None:
    board, output = ranking.leaderboard, console()
    print_leaderboard(ranking.subtitle, board.items, board.measure)
    if ranking.comparisons.items:
        table = Table(
            "Forecast", "Against", "Gain", "Interval", "Verdict", box=None, pad_edge=False
        )
        for pair in ranking.comparisons.items:
            names = Text(pair.entry_id), Text(pair.reference_entry_id)
            table.add_row(*names, _number(pair.lead), _interval(pair.interval), pair.verdict)
        output.print(table)
        output.print()
    output.print(ranking.summary, style="bold")
    for note in dict.fromkeys(note for item in board.items for note in item.notes):
        names_too = ", ".join(item.name for item in board.items if note in item.notes)
        output.print(f"{names_too}: {note}", style="yellow")


def _number(value: float | None) -> str:
    return "-" if value is None else number(value)


def _interval(ends: tuple[float, float] | None) -> str:
    return " to ".join(map(number, ends or ())) or "-"
