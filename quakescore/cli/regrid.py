from argparse import Namespace

from quakescore.cli.files import grid_from, opened, undated_forecast_from, write
from quakescore.data.forecast import Forecast
from quakescore.data.regridding import regridded
from quakescore.support.wording import count, number


def run(arguments: Namespace) -> None:
    forecast = undated_forecast_from(arguments.forecast, arguments)
    with opened(arguments.forecast) as source:
        target = grid_from(arguments, source)
    grid = target.grid if isinstance(target, Forecast) else target
    made, notes = regridded(forecast, grid, arguments.magnitudes, None)
    write(made, arguments.out, notes)
    expected, cells = number(made.expected_count, 5), count(len(made.grid), "cell")
    print(f"{arguments.out}: {expected} earthquakes expected in {cells}")
