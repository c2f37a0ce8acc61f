"""Results in a terminal. Users' text is never read as markup."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from quakescore.data.window import Window, short, utc
from quakescore.methods.results import headlines, shown_verdict
from quakescore.models.fit import Fit
from quakescore.scope.catalog_coverage import ENDS_EARLY, ends_early
from quakescore.support.wording import chance, count, number

COLOURS = {"consistent": "green", "better": "green", "rejected": "red", "worse": "red"}
COLOURS |= {"leads": "green", "trails": "red"}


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
    lowest = (
        "" if asked["min_magnitude"] is None else f", magnitude {asked['min_magnitude']:g} and up"
    )
    output.print(f"{start} to {end}{lowest}, seed {asked['seed']}")
    output.print(
        f"{count(events['used'], 'event')} tested" + (left_out and f"; left out: {left_out}")
    )

    if why := ends_early(evaluation["warnings"]):
        output.print(f"\n{ENDS_EARLY} The verdicts below say little.\n{why}", style="bold yellow")
    table = Table(box=None, pad_edge=False, padding=(0, 2, 0, 0))
    for heading in ("Method", "Verdict", "Finding"):
        table.add_column(heading, no_wrap=heading != "Finding")
    for result in evaluation["results"]:
        verdict = shown_verdict(result) or ("-" if result.get("summary") else result["status"])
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
    for rows in (
        each["rows"]
        for each in evaluation["results"]
        if len(each.get("rows", {}).get("low", ())) in range(1, 61)
    ):
        output.print()
        print_columns(_observed(rows))
    nulls = (result.get("null_model") for result in evaluation["results"])
    for description in dict.fromkeys(null["description"] for null in nulls if null):
        output.print(f"\n{description}")
    if poisson := [r["key"] for r in evaluation["results"] if r.get("assumes_independence")]:
        output.print(f"\nThese assume independent earthquakes: {', '.join(poisson)}.")
    for warning in evaluation["warnings"]:
        output.print(f"\nWarning: {warning}", style="yellow")
    output.print()


def _observed(rows: Mapping[str, list[Any]]) -> dict[str, list[str]]:
    """A count test's rows."""
    spans = [Window(*ends) for ends in zip(rows["start"], rows["end"], strict=True)]
    ranges = zip(rows["low"], rows["high"], strict=True)
    return {
        "From": [f"{each.start:%Y-%m-%d %H:%M}" for each in spans],
        "Days": [number(each.days) for each in spans],
        "M ≥": list(map(number, rows["min_magnitude"])),
        "Observed": list(map(number, rows["observed"])),
        "95% range": [
            "" if low is None else f"{number(low)} to {number(high)}" for low, high in ranges
        ],
        "Chance of one or more": list(map(chance, rows["probability"])),
    }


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


def print_columns(columns: Mapping[str, Sequence[str]]) -> None:
    """The first to the left, and the others to the right."""
    widths = [max(map(len, (name, *cells))) for name, cells in columns.items()]
    for first, *rest in (columns, *zip(*columns.values(), strict=True)):
        print(first.ljust(widths[0]), *map(str.rjust, rest, widths[1:]), sep="  ")
