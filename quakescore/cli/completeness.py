from argparse import Namespace

from quakescore.cli.files import catalog_from, options_of, writing
from quakescore.seismicity.completeness import CompletenessOptions, completeness

ESTIMATES = ("maximum_curvature", "ks", "stability", "b_value", "b_positive")


def run(arguments: Namespace) -> None:
    options = options_of(CompletenessOptions, arguments)
    found = completeness(catalog_from(arguments.catalog, arguments), **dict(options))
    if arguments.figure:
        from quakescore import figures  # slow to import

        with writing():
            figures.save(found, arguments.figure)
    if arguments.json:
        return print(found.model_dump_json())
    print(found.summary)
    for name in ESTIMATES:
        value, error = getattr(found, name), getattr(found, f"{name}_error")
        shown = (
            "not found"
            if value is None
            else f"{value:.2f}" + (f" ± {error:.2f}" if error is not None else "")
        )
        print(f"  {name:19}{shown}")
