import json
from argparse import Namespace

from quakescore.cli.evaluate import parse_value
from quakescore.cli.files import catalog_from, writing
from quakescore.cli.printing import print_fit
from quakescore.models.kinds import MODELS, options_of
from quakescore.support.progress import progress_bar, reporting_to


def run(arguments: Namespace) -> int:
    names = {name for options in MODELS.values() for name in options.model_fields}
    given = {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
    if "polygon" in given:
        given["polygon"] = parse_value(given["polygon"])
    options = options_of(given)
    catalog = catalog_from(arguments.catalog, arguments)
    with progress_bar("Fitting") as report, reporting_to(report):
        fit = options.fit(catalog)
    if arguments.json:
        print(json.dumps(fit.report(), allow_nan=False))
    else:
        print_fit(fit)
    with writing():
        if arguments.out:
            fit.save(arguments.out)
        if arguments.figure:
            from quakescore import figures  # slow to import

            figures.save(fit, arguments.figure)
    return 0 if fit.converged else 1
