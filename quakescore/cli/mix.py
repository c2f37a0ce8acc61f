from argparse import Namespace

from quakescore.cli.files import undated_forecast_from, write
from quakescore.data.mixing import mixed
from quakescore.support.wording import number


def run(arguments: Namespace) -> None:
    forecasts = [undated_forecast_from(path, arguments) for path in arguments.forecasts]
    made, notes = mixed(forecasts, arguments.weights, None)
    write(made, arguments.out, notes)
    print(f"{arguments.out}: {number(made.expected_count, 5)} earthquakes expected")
