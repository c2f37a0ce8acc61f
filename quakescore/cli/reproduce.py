from argparse import Namespace

from quakescore.bundle import reproduce
from quakescore.cli.printing import console
from quakescore.support.progress import showing_progress
from quakescore.support.wording import count
from quakescore.version import __version__

SHOWN = 3


def run(arguments: Namespace) -> int:
    with showing_progress("Running again"):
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
        for correction in each.corrected:
            output.print(f"{each.key}: corrected {correction}", style="yellow")
    ending = "Every number matches." if found.matches else "The numbers differ."
    if found.matches and any(each.corrected for each in found.results):
        ending = "Every number matches, but for what has been corrected since."
    output.print(f"\n{ending}", style="bold")
    return 0 if found.matches else 1
