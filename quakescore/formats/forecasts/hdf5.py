"""HDF5: our own, as floatCSEP writes it, and as in the California next-day archive."""

import json
import math
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.model import Get, Model
from quakescore.data.series import Series
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts import csep_ascii, saved
from quakescore.formats.forecasts.assembly import Rows, assemble, forecast_name
from quakescore.formats.forecasts.cells import from_quadkeys
from quakescore.formats.forecasts.dated_names import window_in
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.source import Source
from quakescore.support.arrays import Floats
from quakescore.support.open_files import descriptor_of
from quakescore.support.wording import quoted


@dataclass(frozen=True)
class Dataset:
    """Values in one piece, in the HDF5 file itself or in a copy."""

    dtype: str
    shape: list[int]
    file: IO[bytes] | Path
    offset: int

    @property
    def size(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    def read(self) -> NDArray[Any]:
        values = np.empty(self.shape, self.dtype)
        opened = self.file.open("rb") if isinstance(self.file, Path) else nullcontext(self.file)
        with opened as file:
            file.seek(min(self.offset, file.seek(0, 2)))
            if file.readinto(values.reshape(-1).view(np.uint8)) < self.size:  # type: ignore[attr-defined]
                raise InputError("the HDF5 file is cut short")
        return values


Datasets = dict[str, Dataset]
MAGIC = b"\x89HDF\r\n\x1a\n"


def detect(upload: ForecastUpload) -> bool:
    return upload.source.magic.startswith(MAGIC)


def read(upload: ForecastUpload) -> Model:
    datasets = _unpack(upload.source)
    if saved.SETTINGS in datasets:
        return saved.read(upload, lambda name: datasets[name].read())
    if "rates" in datasets:
        return _floatcsep(datasets, upload)
    if len(datasets) == 1:
        return _table(*datasets.popitem(), upload)
    if not datasets or not all(map(window_in, datasets)):
        raise InputError("the HDF5 file has neither `rates` nor tables with dates in their names")

    def days() -> Iterator[Forecast]:
        for name, dataset in datasets.items():
            options = upload.options.model_copy(update={"name": name, "start": None, "end": None})
            try:
                yield _table(name, dataset, replace(upload, options=options))
            except InputError as error:
                raise error.within(quoted(name)) from None

    return Series.of(
        days(), forecast_name(upload), upload.source.sha256, overlapping=upload.options.overlapping
    )


def arrays_in(source: Source) -> Get:
    datasets = _unpack(source)
    return lambda name: datasets[name].read()


def _unpack(source: Source) -> Datasets:
    folder = Path(source.closing.enter_context(TemporaryDirectory()))
    file = source.file
    if descriptor_of(file) is None:
        file = source.closing.enter_context((folder / "file").open("w+b"))
        source.file.seek(0)
        shutil.copyfileobj(source.file, file)
        file.flush()
    left = source.allowance.limit - source.allowance.used
    program = Path(__file__).with_name("hdf5_dump.py")
    arguments = map(str, (program, folder, left, 10 * source.limits.max_bins))
    size = file.seek(0, 2)
    try:
        done = subprocess.run(
            [sys.executable, "-P", *arguments],
            stdin=file,
            capture_output=True,
            timeout=15 + size / 1e6,
        )
    except subprocess.TimeoutExpired:
        raise InputError("the HDF5 file is damaged: reading it does not end") from None
    finally:
        file.seek(0, 2)  # the program has moved it, behind the buffer's back
    if done.returncode == 3:
        raise TooLargeError(
            f"the HDF5 file passes the limit on bins, or unpacks to over {left:,} bytes"
        )
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()
        cause = said[-1] if said else "it crashes the library"
        raise InputError(f"the HDF5 file cannot be read: {cause[:200].replace(str(folder), '')}")
    datasets = {
        name: Dataset(dtype, shape, file if offset else folder / str(index), offset or 0)
        for index, (name, (dtype, shape, offset)) in enumerate(json.loads(done.stdout).items())
    }
    source.allowance.spend(sum(each.size for each in datasets.values()))
    return datasets


def _numbers(datasets: Datasets, name: str, *shapes: tuple[int | None, ...]) -> Floats:
    """A dataset that must have one of these shapes, where None is any length."""
    if name not in datasets:
        raise InputError(f"the HDF5 file has no dataset `{name}`")
    values = datasets[name].read()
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
        keys = datasets["quadkeys"].read()
        if keys.shape != (len(rates),) or keys.dtype.kind != "S":
            raise InputError("the dataset `quadkeys` must have one text for each row of `rates`")
        bounds = from_quadkeys([key.decode("latin-1") for key in keys], places, faults)
    else:
        bounds = _bounds(_numbers(datasets, "bboxes", (len(rates), 4, 2), (len(rates), 5, 2)))
    flags = _numbers(datasets, "poly_mask", (len(rates),)) if "poly_mask" in datasets else None
    return assemble(Rows(places, bounds, magnitudes, rates, flags), upload, faults)


def _bounds(corners: Floats) -> Floats:
    """A few cells at a time, since numpy is slow along a short axis."""
    bounds = np.empty((4, len(corners)))
    for part in (slice(i, i + 4096) for i in range(0, len(corners), 4096)):
        own = corners[part].T.copy()
        bounds[0::2, part], bounds[1::2, part] = own.min(axis=1), own.max(axis=1)
    return bounds


def _table(name: str, dataset: Dataset, upload: ForecastUpload) -> Forecast:
    table = _numbers({name: dataset}, name, (None, 10), (None, 9))
    columns = dict(zip(csep_ascii.COLUMNS, table.T, strict=False))
    rows = csep_ascii.rows_of(columns, Places.counted(len(table), "row"), upload, named=False)
    if window := window_in(name):
        rows = replace(rows, start=window.start, end=window.end)
    return assemble(rows, upload, Faults())


FORMAT = Format("hdf5", detect, read)
