from argparse import Namespace

from quakescore.bundle import reproduce
from quakescore.cli.printing import console
from quakescore.support.progress import progress_bar, reporting_to
from quakescore.support.wording import count
from quakescore.version import __version__

SHOWN = 3


def run(arguments: Namespace) -> int:
    with progress_bar("Running again") as report, reporting_to(report):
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
