"""Rates as an array over longitude, latitude and perhaps magnitude, as NetCDF keeps them."""

import re

import numpy as np

from quakescore.data.forecast import Forecast
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import assemble
from quakescore.formats.forecasts.datasets import Datasets, numbers_in
from quakescore.formats.forecasts.rate_columns import CENTRE, NO_RATE
from quakescore.formats.forecasts.rate_table import rows_of
from quakescore.formats.format import ForecastUpload
from quakescore.formats.tables.headers import candidates, plain
from quakescore.formats.tables.table import Columns
from quakescore.support.arrays import Floats
from quakescore.support.wording import count, quoted

ROLES = (*CENTRE, "magnitude", "mag_min", "rate", "flag")
PER_UNIT = re.compile(r"/|per|-\d|km|log")


def has_coordinates(datasets: Datasets) -> bool:
    return all(candidates(list(datasets), role) for role in CENTRE)


def read(datasets: Datasets, upload: ForecastUpload) -> Forecast:
    names = _variables(datasets, upload)
    upload.source.columns = dict(names)
    rates = _values(datasets, rate := names.pop("rate"))
    axes = {role: _axes(datasets, name, rate) for role, name in names.items()}
    sizes = [axis for role in axes if role.startswith("mag") for axis in axes[role]][:1]
    cells = sorted({axis for role in CENTRE for axis in axes[role]})
    others = [axis for axis in range(rates.ndim) if axis not in (*cells, *sizes)]
    if set(sizes) & set(cells) or any(rates.shape[axis] > 1 for axis in others):
        raise InputError(
            f"{quoted(rate)} has the shape {rates.shape}, where only longitude, latitude and "
            "magnitude may vary; give a file for each window, in an archive"
        )

    def by_cell(role: str) -> Floats:
        """With a column for each magnitude."""
        values = _values(datasets, names[role]).transpose(np.argsort(axes[role]))
        shape = [size if axis in axes[role] else 1 for axis, size in enumerate(rates.shape)]
        return arranged(np.broadcast_to(values.reshape(shape), rates.shape))

    def arranged(values: Floats) -> Floats:
        width = rates.shape[sizes[0]] if sizes else 1
        return values.transpose(cells + others + sizes).reshape(-1, width)

    table = arranged(rates)
    if not (inside := ~np.isnan(table).all(axis=1)).all():
        upload.source.warn(f"Left out {count(int((~inside).sum()), 'cell')} without a value.")
    columns = {role: by_cell(role)[inside, 0] for role in CENTRE}
    columns["rate"] = table[inside] if len(names) > 2 + ("flag" in names) else table[inside, 0]
    columns |= {r: _values(datasets, names[r]).ravel() for r in names if r.startswith("mag")}
    if "flag" in names:
        columns["flag"] = by_cell("flag")[inside]
    if PER_UNIT.search(units := datasets[rate].units):
        upload.source.warn(
            f"The unit of {quoted(rate)} is {quoted(units)}, but it is read as the expected count "
            "in the whole cell and period."
        )
    found, faults = Columns(Places(np.flatnonzero(inside) + 1, "cell"), columns, {}), Faults()
    return assemble(rows_of(found, upload, faults, by_place=False), upload, faults)


def _variables(datasets: Datasets, upload: ForecastUpload) -> dict[str, str]:
    every, names = list(datasets), dict[str, str]()
    for role in ROLES:
        found = [every[i] for i in candidates(every, role)]
        if role == "rate" and not found:
            spare = [n for n in every if n not in names.values() and len(datasets[n].shape) > 1]
            found = [n for n in spare if not re.search("bnds|bounds|mask", n)]
            found = [n for n in found if not NO_RATE.search(plain(n))]
            if len(found) == 1 and "rate" not in upload.options.columns:
                upload.source.warn(f"The variable {quoted(found[0])} is read as rate.")
        if given := {str(k): v for k, v in upload.options.columns.items()}.get(role):
            found = [] if given == "none" else [given]
        if len(found) > 1 or not set(found) <= set(every) or (role == "rate" and not found):
            raise InputError(
                f"no one variable is known to be the {role} (there are "
                f"{', '.join(map(quoted, every[:20]))}); name it with the option columns, as in "
                f"{role}=NAME"
            )
        names |= dict.fromkeys([role] * len(found), "".join(found))
    return names


def _values(datasets: Datasets, name: str) -> Floats:
    own = datasets[name]
    values = numbers_in(datasets, name, (None,) * len(own.shape))
    if own.dtype.endswith("f4") and values.ndim == 1:  # a coordinate, to the digits that it had
        return values.astype(np.float32).astype(str).astype(np.float64)
    return values


def _axes(datasets: Datasets, name: str, rate: str) -> list[int]:
    """Those of the rates along which a variable runs: by their names, or else by their lengths."""
    own, whole = datasets[name], datasets[rate]
    if own.dimensions and set(own.dimensions) <= set(whole.dimensions):
        return [whole.dimensions.index(each) for each in own.dimensions]
    if own.shape == whole.shape:
        return list(range(len(whole.shape)))
    if len(own.shape) < 2 and all(whole.shape.count(size) == 1 for size in own.shape):
        return [whole.shape.index(size) for size in own.shape]
    raise InputError(f"it is not clear along which axis of {quoted(rate)} {quoted(name)} runs")
