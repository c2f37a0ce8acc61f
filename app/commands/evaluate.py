import json
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from app.commands.printing import print_evaluation, progress_bar
from app.commands.reading import catalog_from, model_from, writing
from quakescore import exports
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation, evaluate
from quakescore.methods.registry import parse
from quakescore.models.fit import Fit
from quakescore.progress import steps, watch


def run(arguments: Namespace) -> int:
    methods = [parse_method(text) for text in arguments.method] if arguments.method else None
    if arguments.out:
        with writing():
            arguments.out.mkdir(parents=True, exist_ok=True)
    forecast = model_from(arguments.forecast, arguments)
    if isinstance(forecast, Fit) and (arguments.start or arguments.end):
        raise InputError("a fit has its own period; give the test window with --from and --to")
    reference = model_from(arguments.reference, arguments) if arguments.reference else None
    catalog = catalog_from(arguments.catalog, arguments)
    with progress_bar("Evaluating") as report, watch(report):
        evaluation = evaluate(
            forecast,
            catalog,
            reference,
            methods=methods,
            seed=arguments.seed,
            **scope_of(arguments),
        )
    document = evaluation.to_json()
    if arguments.out:
        with progress_bar("Drawing") as report, watch(report), writing():
            _write(evaluation, arguments.out)
    if arguments.json:
        print(json.dumps(document, allow_nan=False))
    else:
        print_evaluation(document)
        if arguments.out:
            print(f"Figures and numbers are in {arguments.out}")
    return 1 if evaluation.errors else 0


def scope_of(arguments: Namespace) -> dict[str, Any]:
    return {
        "start": arguments.window_start,
        "end": arguments.window_end,
        "min_magnitude": arguments.min_magnitude,
        "max_depth": arguments.max_depth,
        "allow_outside_period": arguments.allow_outside_period,
    }


def parse_method(text: str) -> dict[str, Any]:
    """`name:option=value,...`, where a value is JSON or a bare word; or a JSON object."""
    if text.lstrip().startswith("{"):
        entry: dict[str, Any] = parse_value(text)
        if not isinstance(entry, dict):
            raise InputError(f"--method {text}: not valid JSON")
    else:
        name, _, rest = text.partition(":")
        pairs = [pair.partition("=") for pair in re.split(r",(?![^\[]*\])", rest) if pair]
        entry = {"method": name} | {key.strip(): parse_value(value) for key, _, value in pairs}
    parse(entry)  # a slip is reported before the files are read
    return entry


def parse_value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _write(evaluation: Evaluation, folder: Path) -> None:
    from quakescore import figures  # slow to import

    (folder / "evaluation.json").write_text(json.dumps(evaluation.to_json(), allow_nan=False))
    for key, result in steps(list(evaluation.results.items())):
        for suffix in figures.IMAGE_FORMATS:
            figures.save(result, folder / f"{key}.{suffix}")
        for suffix in exports.table_formats(type(result)):
            (folder / f"{key}.{suffix}").write_bytes(exports.export(result, suffix))
