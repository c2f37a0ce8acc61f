"""Bytes stored once, compressed, under their SHA-256."""

import hashlib
import io
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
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
from quakescore.support.parallel import one_ahead

CHUNK = 4 << 20
SAMPLE, NOISE = 32_000, 29_000  # bytes of a chunk, and what they must shrink to
Bytes = bytes | memoryview


class Spool:
    """Room for packed blobs. Those of a long series share one, and so one open file."""

    def __init__(self) -> None:
        self.file = SpooledTemporaryFile(16 << 20)  # noqa: SIM115
        weakref.finalize(self, self.file.close)

    def keep(self, data: bytes) -> Callable[[], bytes]:
        """What reads it back."""
        start, length = self.file.seek(0, 2), self.file.write(data)

        def read() -> bytes:
            self.file.seek(start)
            return self.file.read(length)

        return read


class Packed:
    """A blob that is ready to store. Packing comes first, to keep the transaction short.

    Rates with all their digits hardly shrink, so their chunks are stored as they are. Nor are they
    spooled, if `again` can give the chunk at an offset once more.
    """

    def __init__(
        self,
        pieces: Iterable[Bytes],
        spool: Spool | None = None,
        again: Callable[[int], Bytes] | None = None,
        sha256: str = "",
    ) -> None:
        spool = spool or Spool()
        self._chunks: list[Callable[[], bytes]] = []
        self.size = self.stored_size = 0
        sha, compressor = hashlib.sha256(), zstandard.ZstdCompressor(1, write_checksum=True)
        for chunk in (each[i : i + CHUNK] for each in pieces for i in range(0, len(each), CHUNK)):
            sha.update(b"" if sha256 else chunk)
            is_noise = len(chunk) == CHUNK and len(compressor.compress(_sample(chunk))) > NOISE
            if is_noise and again:
                self._chunks.append(partial(lambda at: _framed(again(at)), self.size))
                self.stored_size += len(chunk)
            else:
                packed = _framed(chunk) if is_noise else compressor.compress(chunk)
                self._chunks.append(spool.keep(packed))
                self.stored_size += len(packed)
            self.size += len(chunk)
        self.sha256 = sha256 or sha.hexdigest()

    @classmethod
    def of_file(cls, file: IO[bytes], sha256: str) -> Self:
        """The file must stay open until the blob is stored."""

        def read(offset: int) -> bytes:
            file.seek(offset)
            return file.read(CHUNK)

        return cls(map(read, range(0, file.seek(0, 2), CHUNK)), again=read, sha256=sha256)

    @classmethod
    def of_arrays(cls, *arrays: NDArray[Any], spool: Spool | None = None) -> Self:
        """The arrays' elements end to end, little-endian. With a spool, none stays in memory."""
        plain = (np.ascontiguousarray(each, each.dtype.newbyteorder("<")) for each in arrays)
        views = (each.reshape(-1).view(np.uint8).data for each in plain)
        if spool or len(arrays) != 1:
            return cls(views, spool)
        whole = next(views)
        return cls([whole], again=lambda offset: whole[offset : offset + CHUNK])

    @classmethod
    def of_named(cls, arrays: Mapping[str, Any]) -> Self:
        np.savez(file := io.BytesIO(), **arrays)
        return cls([file.getbuffer()])

    def chunks(self) -> Iterator[bytes]:
        chunks = (chunk() for chunk in self._chunks)
        return one_ahead(chunks) if len(self._chunks) > 1 else chunks


def _sample(chunk: Bytes) -> bytes:
    return b"".join(chunk[i : i + SAMPLE // 8] for i in range(0, CHUNK, CHUNK // 8))


def _framed(chunk: Bytes) -> bytes:
    """With a checksum, and all but no search for repeats."""
    return zstandard.ZstdCompressor(-1000, write_checksum=True).compress(chunk)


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
    pieces = stream(database, sha256)
    for piece in one_ahead(pieces) if len(target) > CHUNK else pieces:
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
