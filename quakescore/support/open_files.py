"""Reading an open file from a second thread or process."""

import io
import os
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO


def descriptor_of(file: IO[bytes]) -> int | None:
    """Of a file whose bytes are on disk as they are. An open gzip file's is the packed one's."""
    raw = file.raw if isinstance(file, io.BufferedReader | io.BufferedRandom) else None
    is_plain = isinstance(raw, io.FileIO)
    if isinstance(file, SpooledTemporaryFile):  # it has a name once it is on disk
        is_plain = file.name is not None
    if not (is_plain and hasattr(os, "pread")):
        return None
    file.flush()
    return file.fileno()


def blocks_of(descriptor: int, size: int) -> Iterator[bytes]:
    """The whole file, without moving its position."""
    position = 0
    while block := os.pread(descriptor, size, position):
        position += len(block)
        yield block
