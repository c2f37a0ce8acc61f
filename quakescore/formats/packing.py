"""Compressed files and archives. Members are only ever read as streams, never written by name."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from quakescore.errors import InputError, TooLargeError

COMPRESSIONS: dict[bytes, tuple[str, Callable[[Any], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
BLOCK = 1 << 20
IN_MEMORY = 64 << 20
MAX_MEMBERS = 50_000
TOO_MANY = f"the archive has more than {MAX_MEMBERS:,} members"
# Real files shrink about 30 times. One that shrinks far more is refused long before the limit.
MAX_RATIO, ALWAYS_ALLOWED = 500, 256 << 20


@dataclass
class Allowance:
    """How many bytes one upload may unpack to, over all of its layers and members."""

    limit: int
    used: int = 0

    @classmethod
    def of(cls, packed: int, limit: int) -> "Allowance":
        return cls(min(limit, max(ALWAYS_ALLOWED, MAX_RATIO * packed)))

    def spend(self, size: int) -> None:
        self.used += size
        if self.used > self.limit:
            raise TooLargeError(f"the file unpacks to more than its limit of {self.limit:,} bytes")

    def unpack(self, stream: IO[bytes]) -> IO[bytes]:
        plain = SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        try:
            while block := stream.read(BLOCK):
                self.spend(len(block))
                plain.write(block)
        except BaseException:
            plain.close()
            raise
        plain.seek(0)
        return plain


@dataclass(frozen=True)
class Member:
    name: str
    open: Callable[[], IO[bytes]]


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """The unpacking libraries report damage through many kinds of error."""
    kinds = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
    try:
        yield
    except InputError:
        raise
    except (*kinds, RuntimeError, ValueError, OverflowError) as error:
        raise InputError(f"the {kind} file is damaged, cut short or encrypted: {error}") from None


def peek(file: IO[bytes], size: int) -> bytes:
    file.seek(0)
    head = file.read(size)
    file.seek(0)
    return head


def decompress(file: IO[bytes], allowance: Allowance) -> tuple[str, IO[bytes]] | None:
    head = peek(file, 6)
    for magic, (kind, opener) in COMPRESSIONS.items():
        if head.startswith(magic):
            with damaged(kind), opener(file) as stream:
                return kind, allowance.unpack(stream)
    return None


def list_archive(file: IO[bytes], allowance: Allowance) -> tuple[str, list[Member]] | None:
    """The kind of archive and its ordinary files, less those that archivers add by themselves."""
    head = peek(file, 262)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        kind, entries = "zip", _zip_entries(file)
    elif head[257:] == b"ustar":
        kind, entries = "tar", _tar_entries(file)
    else:
        return None

    def member(name: str, opener: Callable[[], Any]) -> Member:
        def unpack() -> IO[bytes]:
            with damaged(kind), opener() as stream:
                return allowance.unpack(stream)

        return Member(name, unpack)

    members = []
    with damaged(kind):
        for index, (name, opener) in enumerate(entries):
            if index == MAX_MEMBERS:
                raise TooLargeError(TOO_MANY)
            path = PurePosixPath(name.replace("\\", "/"))
            if opener and not path.name.startswith(".") and "__MACOSX" not in path.parts:
                members.append(member(name, opener))
    return kind, members


Entries = Iterator[tuple[str, Callable[[], Any] | None]]


def _zip_entries(file: IO[bytes]) -> Entries:
    # zipfile would hold the whole list of members, which ends the file, before it could be counted.
    file.seek(max(file.seek(0, 2) - (16 << 20), 0))
    if file.read().count(b"PK\x01\x02") > MAX_MEMBERS:
        raise TooLargeError(TOO_MANY)
    archive = zipfile.ZipFile(file)
    for info in archive.infolist():
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile unpacks the other methods without a bound on one read.
            raise InputError("the zip file must use its usual compression, deflate")
        is_link = info.external_attr >> 28 == 0o12
        ordinary = not info.filename.endswith("/") and not is_link
        yield info.filename, (lambda info=info: archive.open(info)) if ordinary else None  # type: ignore[misc]


def _tar_entries(file: IO[bytes]) -> Entries:
    archive = tarfile.open(fileobj=file, mode="r:")  # noqa: SIM115
    for info in archive:
        yield info.name, (lambda info=info: archive.extractfile(info)) if info.isfile() else None  # type: ignore[misc]
