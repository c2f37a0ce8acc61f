"""The arrays in a file of HDF5, NetCDF or MATLAB."""

import json
import math
import shutil
import subprocess
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from quakescore.data.model import Get
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.source import Source
from quakescore.support.arrays import Floats
from quakescore.support.open_files import descriptor_of

HDF5 = b"\x89HDF\r\n\x1a\n"
KINDS = {HDF5: "HDF5", b"CDF\x01": "NetCDF", b"CDF\x02": "NetCDF", b"MATLAB": "MATLAB"}


@dataclass(frozen=True)
class Dataset:
    """Values in one piece, in the file itself or in a copy."""

    dtype: str
    shape: list[int]
    file: IO[bytes] | Path
    offset: int
    dimensions: list[str]  # their names, in NetCDF
    units: str

    @property
    def size(self) -> int:
        return math.prod(self.shape) * np.dtype(self.dtype).itemsize

    def read(self) -> NDArray[Any]:
        values = np.empty(self.shape, self.dtype)
        opened = self.file.open("rb") if isinstance(self.file, Path) else nullcontext(self.file)
        with opened as file:
            file.seek(min(self.offset, file.seek(0, 2)))
            if file.readinto(values.reshape(-1).view(np.uint8)) < self.size:  # type: ignore[attr-defined]
                raise InputError("the file is cut short")
        return values


Datasets = dict[str, Dataset]


def arrays_in(source: Source) -> Get:
    datasets = unpack(source)
    return lambda name: datasets[name].read()


def unpack(source: Source) -> Datasets:
    kind = kind_of(source) or "HDF5"
    folder = Path(source.closing.enter_context(TemporaryDirectory()))
    file = source.file
    if descriptor_of(file) is None:
        file = source.closing.enter_context((folder / "file").open("w+b"))
        source.file.seek(0)
        shutil.copyfileobj(source.file, file)
        file.flush()
    left = source.allowance.limit - source.allowance.used
    program = Path(__file__).with_name("array_dump.py")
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
        raise InputError(f"the {kind} file is damaged: reading it does not end") from None
    finally:
        file.seek(0, 2)  # the program has moved it, behind the buffer's back
    if done.returncode == 3:
        raise TooLargeError(
            f"the {kind} file passes the limit on bins, or unpacks to over {left:,} bytes"
        )
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()
        cause = said[-1] if said else "it crashes the library"
        raise InputError(f"the {kind} file cannot be read: {cause[:200].replace(str(folder), '')}")
    datasets = {
        name: Dataset(dtype, shape, file if offset else folder / str(index), offset or 0, *more)
        for index, (name, (dtype, shape, offset, *more)) in enumerate(
            json.loads(done.stdout).items()
        )
    }
    source.allowance.spend(sum(each.size for each in datasets.values()))
    return datasets


def numbers_in(datasets: Datasets, name: str, *shapes: tuple[int | None, ...]) -> Floats:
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


def kind_of(source: Source) -> str:
    return next((kind for magic, kind in KINDS.items() if source.magic.startswith(magic)), "")
