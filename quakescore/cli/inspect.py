from argparse import Namespace

from quakescore.cli.files import grid_from, opened, options_of
from quakescore.cli.printing import console
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import inspect

# Rows of counts have no bins, and are nested, so they have no total.
OF_BINS = (
    "cells",
    "masked_cells",
    "masked_bins",
    "magnitude_bins",
    "expected_count",
    "overlapping",
)


def run(arguments: Namespace) -> None:
    options = options_of(ForecastOptions, arguments), options_of(CatalogOptions, arguments)
    with opened(arguments.file, warn=False) as source:
        report = inspect(source, *options, grid_from(arguments, source))
    if arguments.json:
        return print(report.model_dump_json())
    output = console()
    hidden = {"warnings", *(OF_BINS if getattr(report, "rows", None) else ())}
    for name, value in report.model_dump(mode="json", exclude=hidden).items():
        if name == "columns":
            value = [f"{role}={header}" for role, header in value.items()]
        elif isinstance(value, dict):
            value = [f"{number:,} {key}" for key, number in value.items()]
        if value not in (None, []):
            shown = ", ".join(map(str, value)) if isinstance(value, list) else value
            output.print(f"{name.replace('_', ' '):16}{shown}", soft_wrap=True)
    for warning in report.warnings:
        output.print(f"Warning: {warning}", style="yellow")
