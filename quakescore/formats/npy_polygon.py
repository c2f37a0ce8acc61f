"""A region as NumPy's file of a polygon's corners, as `etas` and EarthquakeNPP keep it."""

import io

import numpy as np

from quakescore.data import regions
from quakescore.data.regions import Region
from quakescore.errors import InputError
from quakescore.formats.source import Source

NPY = b"\x93NUMPY"


def read_polygon(source: Source) -> Region:
    """Rows of latitude and longitude, in that order."""
    source.file.seek(0)
    file = io.BytesIO(source.file.read(1 << 20))
    try:
        np.lib.format.read_magic(file)
        shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
        corners = np.frombuffer(file.read(), dtype).reshape(shape, order="F" if by_column else "C")
        latitude, longitude = corners.astype(np.float64).T
        ring = np.column_stack((longitude, latitude)).tolist()
    except Exception:  # a damaged header raises many kinds
        raise InputError("region: the .npy file must hold rows of latitude and longitude") from None
    if np.abs(latitude).max(initial=0) > 90:
        raise InputError("region: in a .npy file each corner is a latitude and then a longitude")
    source.warn("The corners are read as latitude and then longitude.")
    return regions.described({"type": "Polygon", "coordinates": [ring]})
