"""HDF5, as floatCSEP writes it and as in the California next-day archive."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.series import AnyForecast, Series
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts import csep_ascii
from quakescore.formats.forecasts.assembly import Rows, assemble, forecast_name
from quakescore.formats.forecasts.cells import from_quadkeys
from quakescore.formats.forecasts.dated_names import window_in
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.source import Source
from quakescore.support.arrays import Floats
from quakescore.support.wording import quoted

Datasets = dict[str, Path]


def detect(upload: ForecastUpload) -> bool:
    return upload.source.magic.startswith(b"\x89HDF\r\n\x1a\n")


def read(upload: ForecastUpload) -> AnyForecast:
    datasets = _unpack(upload.source)
    if "rates" in datasets:
        return _floatcsep(datasets, upload)
    if len(datasets) == 1:
        return _table(*datasets.popitem(), upload)
    if not datasets or not all(map(window_in, datasets)):
        raise InputError("the HDF5 file has neither `rates` nor tables with dates in their names")

    def days() -> Iterator[Forecast]:
        for name, path in datasets.items():
            options = upload.options.model_copy(update={"name": name, "start": None, "end": None})
            try:
                yield _table(name, path, replace(upload, options=options))
            except InputError as error:
                raise error.within(quoted(name)) from None

    return Series.of(
        days(), forecast_name(upload), upload.source.sha256, overlapping=upload.options.overlapping
    )


def _unpack(source: Source) -> Datasets:
    folder = Path(source.closing.enter_context(TemporaryDirectory()))
    source.file.seek(0)
    with (folder / "file").open("wb") as copy:
        shutil.copyfileobj(source.file, copy)
    left = source.allowance.limit - source.allowance.used
    program = Path(__file__).with_name("hdf5_dump.py")
    arguments = map(str, (program, folder / "file", folder, left, 10 * source.limits.max_bins))
    seconds = 15 + source.file.tell() / 1e6
    try:
        done = subprocess.run(
            [sys.executable, "-P", *arguments], capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise InputError("the HDF5 file is damaged: reading it does not end") from None
    if done.returncode == 3:
        raise TooLargeError(
            f"the HDF5 file passes the limit on bins, or unpacks to over {left:,} bytes"
        )
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()
        cause = said[-1] if said else "it crashes the library"
        raise InputError(f"the HDF5 file cannot be read: {cause[:200].replace(str(folder), '')}")
    paths = {name: folder / f"{index}.npy" for index, name in enumerate(json.loads(done.stdout))}
    source.allowance.spend(sum(path.stat().st_size for path in paths.values()))
    return paths


def _numbers(datasets: Datasets, name: str, *shapes: tuple[int | None, ...]) -> Floats:
    """A dataset that must have one of these shapes, where None is any length."""
    if name not in datasets:
        raise InputError(f"the HDF5 file has no dataset `{name}`")
    values: NDArray[Any] = np.load(datasets[name])
    for shape in shapes:
        same = len(shape) == values.ndim and all(
            n in (None, m) for n, m in zip(shape, values.shape, strict=True)
        )
        if same and values.dtype.kind in "fiub":
            return values.astype(np.float64, copy=False)
    wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
    raise InputError(f"the dataset `{name}` must be numbers of shape {wanted}, not {values.shape}")


def _floatcsep(datasets: Datasets, upload: ForecastUpload) -> Forecast:
    magnitudes = magnitude_edges(_numbers(datasets, "magnitudes", (None,)))
    rates = _numbers(datasets, "rates", (None, len(magnitudes)))
    places, faults = Places.counted(len(rates), "cell"), Faults()
    if "quadkeys" in datasets:
        keys = np.load(datasets["quadkeys"])
        if keys.shape != (len(rates),) or keys.dtype.kind != "S":
            raise InputError("the dataset `quadkeys` must have one text for each row of `rates`")
        bounds = from_quadkeys([key.decode("latin-1") for key in keys], places, faults)
    else:
        corners = _numbers(datasets, "bboxes", (len(rates), 4, 2), (len(rates), 5, 2))
        low, high = corners.min(axis=1).T, corners.max(axis=1).T
        bounds = np.stack((low[0], high[0], low[1], high[1]))
        del corners, low, high
    flags = _numbers(datasets, "poly_mask", (len(rates),)) if "poly_mask" in datasets else None
    return assemble(Rows(places, bounds, magnitudes, rates, flags), upload, faults)


def _table(name: str, path: Path, upload: ForecastUpload) -> Forecast:
    table = _numbers({name: path}, name, (None, 10), (None, 9))
    columns = dict(zip(csep_ascii.COLUMNS, table.T, strict=False))
    rows = csep_ascii.rows_of(columns, Places.counted(len(table), "row"), upload, named=False)
    if window := window_in(name):
        rows = replace(rows, start=window.start, end=window.end)
    return assemble(rows, upload, Faults())


FORMAT = Format("hdf5", detect, read)
