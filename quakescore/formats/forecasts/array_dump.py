"""A program that lists the arrays of the file on its input: FOLDER MAX_BYTES MAX_SIZE.

It runs in a process of its own because a damaged file can crash or hang the libraries for HDF5
and MATLAB. It imports nothing of ours. For each array it prints, as JSON, the type, the shape,
where the values start in the file, the names of the dimensions and the unit. What is not plain
numbers in one piece is copied to the folder.
"""

import json
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

TOO_LARGE = 3
ENCODING = ("_FillValue", "missing_value", "scale_factor", "add_offset")


@dataclass
class Listing:
    folder: Path
    bytes_left: int
    max_size: int
    found: dict[str, list[Any]] = field(default_factory=dict)

    def allow(self, size: int, item_size: int) -> None:
        self.bytes_left -= size * max(item_size, 4)
        if self.bytes_left < 0 or size > self.max_size:
            sys.exit(TOO_LARGE)

    def copy(self, name: str, values: Any, *labels: object) -> None:
        plain = values.astype("S64") if values.dtype.kind == "O" else values
        plain.tofile(self.folder / str(len(self.found)))
        self.found[name] = [plain.dtype.str, plain.shape, None, *(labels or ([], ""))]


def _hdf5(listing: Listing) -> None:
    with h5py.File(sys.stdin.buffer, "r") as file:
        names: list[str] = []
        # Links to other files are not visited.
        file.visititems(lambda name, item: names.append(name) if hasattr(item, "dtype") else None)
        for name in names:
            dataset = file[name]
            if dataset.external or dataset.is_virtual:
                raise ValueError(f"the dataset {name} is stored in another file")
            listing.allow(
                max(dataset.size or 0, math.prod(dataset.chunks or ())), dataset.dtype.itemsize
            )
            said = {key: dataset.attrs[key] for key in ENCODING if key in dataset.attrs}
            scales = [name] if dataset.is_scale else [d[0].name[1:] for d in dataset.dims if len(d)]
            labels = (
                scales if len(scales) == dataset.ndim else [],
                _text(dataset.attrs.get("units")),
            )
            if not said and (offset := _plain_offset(dataset, file)) is not None:
                listing.found[name] = [dataset.dtype.str, dataset.shape, offset, *labels]
                continue
            values = np.asarray(dataset[()])
            if values.dtype.names:  # a table with named columns
                values = np.column_stack([values[column] for column in values.dtype.names])
            by_column = "MATLAB_class" in dataset.attrs
            listing.copy(name, values.T if by_column else _decoded(values, said), *labels)


def _netcdf(listing: Listing) -> None:
    from scipy.io import netcdf_file  # slow to import

    with netcdf_file(sys.stdin.buffer, mmap=False) as file:
        for name, variable in file.variables.items():
            listing.allow(variable.data.size, variable.data.itemsize)
            said = {key: getattr(variable, key) for key in ENCODING if hasattr(variable, key)}
            units = _text(getattr(variable, "units", None))
            listing.copy(name, _decoded(variable.data, said), variable.dimensions, units)


def _matlab(listing: Listing) -> None:
    from scipy.io import loadmat, whosmat

    file: Any = sys.stdin.buffer
    for name, shape, kind in whosmat(file):
        if kind in ("double", "single", "logical") or "int" in kind:
            listing.allow(math.prod(shape), 8)
            values = loadmat(file, variable_names=[name])[name]
            listing.copy(
                name, values.ravel() if 1 in shape and shape[-1] not in (9, 10) else values
            )


def _decoded(values: Any, said: dict[str, Any]) -> Any:
    """By NetCDF's conventions, with NaN where there is no value."""
    if not said or values.dtype.kind not in "fiu":
        return values
    blanks = [np.ravel(said[key]).astype(values.dtype) for key in ENCODING[:2] if key in said]
    decoded = np.where(np.isin(values, np.concatenate([[], *blanks])), np.nan, values)
    if said.keys() & ENCODING[2:]:
        decoded = decoded * said.get("scale_factor", 1) + said.get("add_offset", 0)
    return decoded


def _text(value: object) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value or ""))[:100]


def _plain_offset(dataset: h5py.Dataset, file: h5py.File) -> int | None:
    is_native = dataset.dtype.kind == "f" and dataset.id.get_type() == h5py.h5t.py_create(
        dataset.dtype
    )
    is_written = dataset.size and dataset.id.get_storage_size() == dataset.nbytes
    return dataset.id.get_offset() if is_native and is_written and not file.userblock_size else None


if __name__ == "__main__":
    arrays = Listing(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
    sys.stdin.buffer.seek(0)
    start = sys.stdin.buffer.read(10)
    sys.stdin.buffer.seek(0)
    (_netcdf if start[:3] == b"CDF" else _matlab if start == b"MATLAB 5.0" else _hdf5)(arrays)
    print(json.dumps(arrays.found))
