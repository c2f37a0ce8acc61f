"""A program that lists the datasets of the HDF5 file on its input: FOLDER MAX_BYTES MAX_SIZE.

It runs in a process of its own because a damaged file can crash or hang the HDF5 library. It
imports nothing of ours. For each dataset it prints, as JSON, the type, the shape and where the
values start in the file. What is not plain numbers in one piece is copied to the folder.
"""

import json
import math
import sys
from pathlib import Path

import h5py
import numpy as np

TOO_LARGE = 3


def dump(folder: str, max_bytes: int, max_size: int) -> None:
    found: dict[str, tuple[str, tuple[int, ...], int | None]] = {}
    with h5py.File(sys.stdin.buffer, "r") as file:
        names: list[str] = []
        # Links to other files are not visited.
        file.visititems(lambda name, item: names.append(name) if hasattr(item, "dtype") else None)
        for index, name in enumerate(names):
            dataset = file[name]
            if dataset.external or dataset.is_virtual:
                raise ValueError(f"the dataset {name} is stored in another file")
            size = max(dataset.size or 0, math.prod(dataset.chunks or ()))
            max_bytes -= size * max(dataset.dtype.itemsize, 4)
            if max_bytes < 0 or size > max_size:
                sys.exit(TOO_LARGE)
            if (offset := _plain_offset(dataset, file)) is not None:
                found[name] = dataset.dtype.str, dataset.shape, offset
                continue
            values = np.asarray(dataset[()])
            if values.dtype.names:  # a table with named columns
                values = np.column_stack([values[column] for column in values.dtype.names])
            plain = values.astype("S64") if values.dtype.kind == "O" else values
            plain.tofile(Path(folder) / str(index))
            found[name] = plain.dtype.str, plain.shape, None
    print(json.dumps(found))


def _plain_offset(dataset: h5py.Dataset, file: h5py.File) -> int | None:
    is_native = dataset.dtype.kind == "f" and dataset.id.get_type() == h5py.h5t.py_create(
        dataset.dtype
    )
    is_written = dataset.size and dataset.id.get_storage_size() == dataset.nbytes
    return dataset.id.get_offset() if is_native and is_written and not file.userblock_size else None


if __name__ == "__main__":
    dump(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
