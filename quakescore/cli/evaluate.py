import json
import re
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from quakescore.cli.files import area_from, catalog_from, model_from, writing
from quakescore.cli.printing import print_evaluation
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.methods.registry import parse
from quakescore.methods.results import Result
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.models.fit import Fit
from quakescore.scope.scope import Scope
from quakescore.support.progress import showing_progress

ROLES = ("forecast", "reference", "catalog")


def run(arguments: Namespace) -> int:
    methods = [parse_method(text) for text in arguments.method] if arguments.method else None
    if arguments.out:
        with writing():
            arguments.out.mkdir(parents=True, exist_ok=True)
    evaluation = (_on_server if arguments.server else _here)(arguments, methods)
    document = evaluation.to_json()
    if arguments.out:
        with writing():
            (arguments.out / "evaluation.json").write_text(json.dumps(document, allow_nan=False))
    if arguments.json:
        print(json.dumps(document, allow_nan=False))
    else:
        print_evaluation(document)
        if arguments.out:
            print(f"The report, the figures and the numbers are in {arguments.out}")
    return 1 if evaluation.errors else 0


def _here(arguments: Namespace, methods: list[dict[str, Any]] | None) -> Evaluation:
    if not arguments.out:
        return _evaluated(arguments, methods)[1]
    from quakescore.cli.result_files import ResultFiles

    with closing(ResultFiles(arguments.out, arguments.own_process)) as files:
        inputs, evaluation = _evaluated(arguments, methods, files.draw)
        with showing_progress("Drawing"), writing():
            files.finish(inputs, evaluation)
    return evaluation


def _evaluated(
    arguments: Namespace,
    methods: list[dict[str, Any]] | None,
    on_result: Callable[[str, Result], None] | None = None,
) -> tuple[ModelInputs, Evaluation]:
    forecast = model_from(arguments.forecast, arguments)
    if isinstance(forecast, Fit) and (arguments.start or arguments.end):
        raise InputError("a fit has its own period; give the test window with --from and --to")
    reference = model_from(arguments.reference, arguments) if arguments.reference else None
    catalog = catalog_from(arguments.catalog, arguments)
    inputs = inputs_of(forecast, catalog, reference, Scope.parse(scope_of(arguments)))
    with showing_progress("Evaluating"):
        evaluation = Evaluation.of(inputs, methods, arguments.seed, on_result)
    said = {role: arguments.read_warnings.get(getattr(arguments, role), []) for role in ROLES}
    return inputs, replace(evaluation, read_warnings=said)


def _on_server(arguments: Namespace, methods: list[dict[str, Any]] | None) -> Evaluation:
    from quakescore.cli import evaluate_on_server
    from quakescore.client import Client

    with Client(arguments.server) as client:
        started = evaluate_on_server.submit(
            client, arguments, methods=methods, seed=arguments.seed, **scope_of(arguments)
        )
        evaluation = client.results(started)
        if arguments.out:
            with writing():
                evaluate_on_server.download(client, started, arguments.out)
    return evaluation


def scope_of(arguments: Namespace) -> dict[str, Any]:
    return {
        "start": arguments.window_start,
        "end": arguments.window_end,
        "min_magnitude": arguments.min_magnitude,
        "max_depth": arguments.max_depth,
        "allow_outside_period": arguments.allow_outside_period,
        "region": area_from(arguments),
        "skip_incomplete": arguments.skip_incomplete,
    }


def parse_method(text: str) -> dict[str, Any]:
    """`name:option=value,...`, where a value is JSON or a bare word; or a JSON object."""
    if text.lstrip().startswith("{"):
        entry: dict[str, Any] = parse_value(text)
        if not isinstance(entry, dict):
            raise InputError(f"--method {text}: not valid JSON")
    else:
        name, _, rest = text.partition(":")
        pairs = [pair.partition("=") for pair in re.split(r",(?![^\[{]*[\]}])", rest) if pair]
        entry = {"method": name} | {key.strip(): parse_value(value) for key, _, value in pairs}
    parse(entry)  # a slip is reported before the files are read
    return entry


def parse_value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
