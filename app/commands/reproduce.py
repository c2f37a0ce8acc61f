from argparse import Namespace

from app.commands.printing import console
from quakescore.bundle import reproduce
from quakescore.progress import progress_bar, watch
from quakescore.version import __version__
from quakescore.wording import count

SHOWN = 3


def run(arguments: Namespace) -> int:
    with progress_bar("Running again") as report, watch(report):
        found = reproduce(arguments.bundle)
    output = console()
    output.print(found.name, style="bold")
    output.print(
        f"Made by Quakescore {', '.join(sorted(found.versions))}; run again by {__version__}\n"
    )
    for each in found.results:
        if each.skipped:
            output.print(f"{each.key}: not compared, as {each.skipped}")
        elif each.differences:
            first = "; ".join(each.differences[:SHOWN])
            output.print(
                f"{each.key}: {count(len(each.differences), 'difference')}: {first}", style="red"
            )
        else:
            rounded = f", {each.rounded:,} of them within round-off" if each.rounded else ""
            output.print(f"{each.key}: {count(each.numbers, 'number')} the same{rounded}")
    output.print(
        "\nEvery number matches." if found.matches else "\nThe numbers differ.", style="bold"
    )
    return 0 if found.matches else 1
