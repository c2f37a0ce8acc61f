"""Bytes stored once, compressed, under their SHA-256."""

import hashlib
import io
import weakref
from collections.abc import Iterable, Iterator, Mapping
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Self

import numpy as np
import zstandard
from numpy.typing import DTypeLike, NDArray
from sqlalchemy import delete, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.store.database import Database
from app.store.resources import NotFoundError, upsert
from app.store.tables import Base, BlobRow, ChunkRow
from quakescore.support.arrays import frozen

CHUNK = 16 << 20


class Spool:
    """Room for packed blobs. Those of a long series share one, and so one open file."""

    def __init__(self) -> None:
        self.file = SpooledTemporaryFile(CHUNK)  # noqa: SIM115
        weakref.finalize(self, self.file.close)


class Packed:
    """A blob that is ready to store. Packing comes first, to keep the transaction short."""

    def __init__(self, pieces: Iterable[bytes | memoryview], spool: Spool | None = None) -> None:
        self._spool = spool or Spool()
        self._file = self._spool.file
        self._start = self._file.seek(0, 2)
        self._lengths: list[int] = []
        self.size = 0
        sha = hashlib.sha256()
        compressor = zstandard.ZstdCompressor(1, write_checksum=True)
        for piece in pieces:
            sha.update(piece)
            self.size += len(piece)
            for start in range(0, len(piece), CHUNK):
                packed = compressor.compress(piece[start : start + CHUNK])
                self._lengths.append(self._file.write(packed))
        self.sha256 = sha.hexdigest()

    @property
    def stored_size(self) -> int:
        return sum(self._lengths)

    @classmethod
    def of_file(cls, file: IO[bytes]) -> Self:
        file.seek(0)
        return cls(iter(lambda: file.read(CHUNK), b""))

    @classmethod
    def of_arrays(cls, *arrays: NDArray[Any], spool: Spool | None = None) -> Self:
        """The arrays' elements end to end, little-endian."""
        plain = (np.ascontiguousarray(each, each.dtype.newbyteorder("<")) for each in arrays)
        return cls((each.reshape(-1).view(np.uint8).data for each in plain), spool)

    @classmethod
    def of_named(cls, arrays: Mapping[str, Any]) -> Self:
        np.savez(file := io.BytesIO(), **arrays)
        return cls([file.getbuffer()])

    def chunks(self) -> Iterator[bytes]:
        self._file.seek(self._start)
        return (self._file.read(length) for length in self._lengths)


def put(session: Session, blob: Packed | None) -> str | None:
    if blob is None:
        return None
    # Updating a row that exists locks it, so that it is not dropped before it is cited.
    statement = upsert(session, BlobRow).values(sha256=blob.sha256, size=blob.size)
    session.execute(
        statement.on_conflict_do_update(index_elements=["sha256"], set_={"size": blob.size})
    )
    if session.scalar(select(ChunkRow.position).filter_by(sha256=blob.sha256).limit(1)) is None:
        for position, data in enumerate(blob.chunks()):
            row = {"sha256": blob.sha256, "position": position, "data": data}
            session.execute(insert(ChunkRow), row)
    return blob.sha256


def columns(session: Session, packed: Mapping[str, Packed | None]) -> dict[str, Any]:
    """Store these blobs, and give the columns of the row that cites them."""
    size = sum(blob.stored_size for blob in packed.values() if blob)
    # In one order, so that two uploads that share blobs cannot wait for each other.
    ordered = sorted(packed.items(), key=lambda item: item[1].sha256 if item[1] else "")
    return {"size": size} | {column: put(session, blob) for column, blob in ordered}


def stream(database: Database, sha256: str) -> Iterator[bytes]:
    """The bytes, chunk by chunk, with no connection held in between."""
    position, left = 0, None
    while left != 0:
        query = select(BlobRow.size, ChunkRow.data).where(BlobRow.sha256 == sha256)
        this_chunk = (ChunkRow.sha256 == BlobRow.sha256) & (ChunkRow.position == position)
        with database.read() as session:
            found = session.execute(query.outerjoin(ChunkRow, this_chunk)).first()
        if found is None:
            raise NotFoundError("the data was deleted while it was being read")
        piece = zstandard.decompress(found.data) if found.size else b""
        position, left = position + 1, (found.size if left is None else left) - len(piece)
        yield piece


def get(database: Database, sha256: str) -> bytes:
    return b"".join(stream(database, sha256))


def get_named(database: Database, sha256: str) -> dict[str, NDArray[Any]]:
    return dict(np.load(io.BytesIO(get(database, sha256))))


def get_small(database: Database, hashes: Iterable[str]) -> dict[str, bytes]:
    """Blobs of one chunk each, in one query."""
    query = select(ChunkRow.sha256, ChunkRow.data).where(ChunkRow.sha256.in_(set(hashes)))
    with database.read() as session:
        rows = session.execute(query).all()
    unpack = zstandard.ZstdDecompressor().decompress
    return {sha256: unpack(data) for sha256, data in rows}


def get_array(
    database: Database, sha256: str, shape: tuple[int, ...], dtype: DTypeLike = "<f8"
) -> NDArray[Any]:
    array = np.empty(shape, dtype)
    target, start = array.reshape(-1).view(np.uint8), 0
    for piece in stream(database, sha256):
        target[start : start + len(piece)] = np.frombuffer(piece, np.uint8)
        start += len(piece)
    if start != len(target):
        raise RuntimeError(f"blob {sha256} has {start} bytes, not {len(target)}")
    return frozen(array)


def cited_by(rows: Iterable[Base]) -> set[str]:
    names = ((row, name) for row in rows for name in row.__table__.columns.keys())  # noqa: SIM118
    return {sha for row, name in names if name.endswith("_blob") and (sha := getattr(row, name))}


def drop_unused(session: Session, candidates: Iterable[str]) -> None:
    """The foreign keys do the counting: a blob that is still cited refuses to go."""
    for sha256 in sorted(candidates):
        try:
            with session.begin_nested():
                session.execute(delete(BlobRow).filter_by(sha256=sha256))
        except IntegrityError:
            continue
