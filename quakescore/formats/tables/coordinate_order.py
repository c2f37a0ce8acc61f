"""Which comes first, longitude or latitude, in a file that does not say."""

import numpy as np

from quakescore.formats.source import Source
from quakescore.support.arrays import Floats


def latitude_is_first(first: Floats, second: Floats, stated: bool, source: Source) -> bool:
    """Longitude is first, unless the user says otherwise or that reading is impossible.

    One wild value is a fault in its row, and not a reason to turn the whole file round.
    """
    if stated:
        return True
    impossible = (np.abs(second) > 90) & (np.abs(second) <= 360)
    swapped = not (np.abs(first) > 90).any() and impossible.sum() > impossible.size / 20
    if swapped:
        source.warn("Latitude is read first, since the second coordinate passes 90 degrees.")
    return bool(swapped)
