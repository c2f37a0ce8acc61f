import json
from argparse import Namespace

from quakescore.cli.printing import console
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.base_inputs import STANDARD_SET


def run(arguments: Namespace) -> None:
    output = console()
    for name, method in METHODS.items():
        notes = ["standard"] * (name in STANDARD_SET) + [
            f"needs {need.what}" for need in method.needs
        ]
        output.print(name + (f" ({'; '.join(notes)})" if notes else ""), style="bold")
        output.print(f"  {method.question}")
        for option, field in method.options.model_fields.items():
            output.print(
                f"    {option}={json.dumps(field.get_default())}  {field.description}", style="dim"
            )
        output.print()
