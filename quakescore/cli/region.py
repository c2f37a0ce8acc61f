import sys
from argparse import Namespace

import numpy as np

from quakescore.cli.files import area_from, writing
from quakescore.data import regions
from quakescore.errors import InputError


def run(arguments: Namespace) -> None:
    if arguments.region is None:
        return print(*regions.NAMES, sep="\n")
    if (area := area_from(arguments)) is None:
        raise InputError(f"{arguments.region} is not GeoJSON")
    centres = np.column_stack(regions.cells_of(area, arguments.cell_size).centres)
    with writing():
        np.savetxt(arguments.out or sys.stdout, centres, "%.10g")
