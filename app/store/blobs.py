"""Bytes stored once, compressed, under their SHA-256."""

import hashlib
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import IO, Any, Self

import numpy as np
import zstandard
from numpy.typing import DTypeLike, NDArray
from sqlalchemy import bindparam, delete, func, insert, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.store.database import Database
from app.store.resources import NotFoundError, upsert
from app.store.tables import Base, BlobRow, ChunkRow
from quakescore.support.arrays import frozen
from quakescore.support.parallel import one_ahead
from quakescore.support.spool import Spool

CHUNK = 4 << 20
IN_MEMORY = 16 << 20  # of packed blobs
SAMPLE, NOISE = 32_000, 29_000  # bytes of a chunk, and what they must shrink to
# The window holds two chunks, and the tables are large enough to find a match anywhere in them.
DIFFERENCE = zstandard.ZstdCompressionParameters.from_level(
    7, window_log=23, hash_log=22, write_checksum=True
)
Bytes = bytes | memoryview
_CHUNK = (
    select(BlobRow.size, ChunkRow.data, ChunkRow.base)
    .outerjoin(
        ChunkRow, (ChunkRow.sha256 == BlobRow.sha256) & (ChunkRow.position == bindparam("position"))
    )
    .where(BlobRow.sha256 == bindparam("sha256"))
)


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
        spool = spool or Spool(IN_MEMORY)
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


def keep_as_differences(session: Session, bases: Mapping[str, str]) -> None:
    """Compress each of these blobs against a later one, where that saves room.

    A base must be whole, and both are locked, so that no blob can come to rest on itself.
    """
    both = select(BlobRow.sha256).where(BlobRow.sha256.in_({*bases, *bases.values()}))
    session.execute(both.order_by(BlobRow.sha256).with_for_update(key_share=True)).all()
    for sha256, base in bases.items():
        if sha256 == base or _bases_of(session, base):
            continue
        whole_chunks = select(ChunkRow.position).filter_by(sha256=sha256, base=None)
        for position in session.scalars(whole_chunks).all():
            old, new = (
                session.scalar(select(ChunkRow.data).filter_by(sha256=each, position=position))
                for each in (sha256, base)
            )
            if old and new:
                against = _dictionary(zstandard.decompress(new))
                packer = zstandard.ZstdCompressor(dict_data=against, compression_params=DIFFERENCE)
                if len(data := packer.compress(zstandard.decompress(old))) < len(old) / 2:
                    chunk = update(ChunkRow).filter_by(sha256=sha256, position=position)
                    session.execute(chunk.values(data=data, base=base))


def stored_size(session: Session, hashes: Collection[str]) -> int:
    lengths = select(func.sum(func.length(ChunkRow.data))).where(ChunkRow.sha256.in_(hashes))
    return int(session.scalar(lengths) or 0)


def _bases_of(session: Session, sha256: str) -> set[str]:
    return set(filter(None, session.scalars(select(ChunkRow.base).filter_by(sha256=sha256))))


def _dictionary(chunk: bytes) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(chunk, zstandard.DICT_TYPE_RAWCONTENT)


def stream(database: Database, sha256: str) -> Iterator[bytes]:
    """The bytes, chunk by chunk, with no connection held in between."""
    position, left = 0, None
    while left != 0:
        with database.read() as session:
            chain = [_stored(session, sha256, position)]
            while chain[-1].base:
                chain.append(_stored(session, chain[-1].base, position))
        size, whole = chain[0].size, chain.pop().data
        piece = zstandard.decompress(whole) if size else b""
        for link in reversed(chain):
            piece = zstandard.ZstdDecompressor(_dictionary(piece)).decompress(link.data)
        position, left = position + 1, (size if left is None else left) - len(piece)
        yield piece


def _stored(session: Session, sha256: str, position: int) -> Any:
    chunk_row = (
        session.connection().execute(_CHUNK, {"sha256": sha256, "position": position}).first()
    )
    if chunk_row is None:
        raise NotFoundError("the data was deleted while it was being read")
    return chunk_row


def get(database: Database, sha256: str) -> bytes:
    return b"".join(stream(database, sha256))


def get_named(database: Database, sha256: str) -> dict[str, NDArray[Any]]:
    return dict(np.load(io.BytesIO(get(database, sha256))))


def get_small(database: Database, hashes: Iterable[str]) -> dict[str, bytes]:
    """Blobs of one chunk each, in one query. Those kept as differences are left out."""
    query = select(ChunkRow.sha256, ChunkRow.data).where(ChunkRow.sha256.in_(set(hashes)))
    with database.read() as session:
        rows = session.execute(query.filter_by(base=None)).all()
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
    waiting = sorted(candidates, reverse=True)
    while waiting:
        sha256 = waiting.pop()
        bases = _bases_of(session, sha256)
        with suppress(IntegrityError), session.begin_nested():
            session.execute(delete(BlobRow).filter_by(sha256=sha256))
            waiting += bases
