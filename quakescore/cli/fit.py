import json
from argparse import Namespace

from quakescore.cli.evaluate import parse_value
from quakescore.cli.files import bins_in, catalog_from, writing
from quakescore.cli.printing import print_fit
from quakescore.errors import InputError
from quakescore.models.etas.fit import EtasOptions
from quakescore.models.kinds import MODELS, options_of
from quakescore.support.progress import showing_progress


def run(arguments: Namespace) -> int:
    names = {name for options in MODELS.values() for name in options.model_fields}
    given = {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
    if "polygon" in given:
        given["polygon"] = parse_value(given["polygon"])
    options = options_of(given)
    if arguments.background_of:
        if not isinstance(options, EtasOptions) or arguments.background:
            raise InputError("--background-of is for etas, in place of --background")
        options = options.with_background(bins_in(arguments.background_of, arguments))
    catalog = catalog_from(arguments.catalog, arguments)
    with showing_progress("Fitting"):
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
