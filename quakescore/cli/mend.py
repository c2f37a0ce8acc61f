import json
from argparse import Namespace

from quakescore.cli.files import undated_forecast_from, write
from quakescore.errors import InputError
from quakescore.methods.diagnosis.mending import diagnosis_in, mended
from quakescore.support.wording import number


def run(arguments: Namespace) -> None:
    path = arguments.diagnosis
    path = path / "evaluation.json" if path.is_dir() else path
    try:
        diagnosis = diagnosis_in(json.loads(path.read_bytes()))
    except InputError as error:
        raise error.within(str(path)) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path} is not JSON; `quakescore evaluate --out` writes that") from None
    tested = diagnosis.inputs.get("forecast")
    if tested and tested.period and not (arguments.start or arguments.end):
        arguments.start, arguments.end = tested.period
    made, notes = mended(undated_forecast_from(arguments.forecast, arguments), diagnosis, None)
    write(made, arguments.out, notes)
    print(*diagnosis.advice or ["The diagnosis found no fault, so nothing is changed."], sep="\n")
    print(f"{arguments.out}: {number(made.expected_count, 5)} earthquakes expected")
