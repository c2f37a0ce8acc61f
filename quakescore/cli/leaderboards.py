"""Leaderboards in a terminal."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from quakescore.cli.printing import console
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Standing, is_retrospective_entry, prospective_first
from quakescore.support.wording import number


def print_leaderboard(
    name: str, items: Sequence[Standing], measure: str = "Gain per earthquake"
) -> None:
    table = Table(
        "Rank", "Entry", measure, "Interval", "Against the baseline", box=None, pad_edge=False
    )
    for item in prospective_first(items):
        gain, interval = item.lead
        verdict = item.shown or "-"
        verdict += ", on a part" * item.partial + ", with hindsight" * is_retrospective_entry(item)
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
            table.add_row(*names, _number(pair.lead), _interval(pair.interval), pair.shown)
        output.print(table)
        output.print()
    output.print(ranking.summary, style="bold")
    for note in dict.fromkeys(note for item in board.items for note in item.notes):
        if note in ranking.warnings:
            continue
        names_too = ", ".join(item.name for item in board.items if note in item.notes)
        output.print(f"{names_too}: {note}", style="yellow")


def _number(value: float | None) -> str:
    return "-" if value is None else number(value)


def _interval(ends: tuple[float, float] | None) -> str:
    return " to ".join(map(number, ends or ())) or "-"
