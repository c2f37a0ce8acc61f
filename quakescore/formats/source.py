"""A file being read: unpacked, decoded, and with notes on what was found in it."""

import codecs
import hashlib
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

from quakescore.errors import InputError
from quakescore.formats import encodings
from quakescore.formats.objects import as_file
from quakescore.formats.options import Limits
from quakescore.formats.packing import Allowance, Member, decompress, list_archive, peek
from quakescore.formats.workbook import as_csv, is_xml_workbook
from quakescore.support.open_files import blocks_of, descriptor_of
from quakescore.support.wording import MAX_NAME, printable, quoted

File = str | os.PathLike[str] | bytes | IO[bytes]
HEAD = 1 << 18
BLOCK = 1 << 21
MAX_LAYERS = 4
SUFFIXES = re.compile(
    r"(\.(gz|bz2|xz|zip|tar|tgz|dat|txt|csv|tsv|xml|h5|hdf5|\w*json|xlsx?|ndk|mat|nc4?))+$", re.I
)


DOCUMENTS = re.compile(
    r"(^|/)(read_?me|licen[cs]e|copying|citation|changelog|metadata|notes?)([-_.][^/]*)?$"
    r"|\.(md|rst|pdf|docx?|rtf|png|jpe?g|svg|py|r|ipynb|bib|cff|ya?ml)$",
    re.I,
)


class EmptyFileError(InputError):
    pass


def _hashing(file: IO[bytes], stack: ExitStack) -> Callable[[], str]:
    """The file's hash. That of one on disk is made meanwhile, on a thread."""
    sha = hashlib.sha256()

    def digest(blocks: Iterator[bytes]) -> str:
        for block in blocks:
            sha.update(block)
        return sha.hexdigest()

    if (descriptor := descriptor_of(file)) is not None:
        pool = stack.enter_context(ThreadPoolExecutor(1))
        return pool.submit(digest, blocks_of(descriptor, BLOCK)).result
    whole = digest(iter(lambda: file.read(BLOCK), b""))
    return lambda: whole


class Source:
    """The content of a file. An archive of several files has `members` instead."""

    def __init__(
        self, file: IO[bytes], filename: str, limits: Limits, allowance: Allowance | None = None
    ) -> None:
        self.filename = PurePosixPath(filename.replace("\\", "/")).name
        self.limits = limits
        self.packing: list[str] = []
        self.members: list[Member] = []
        self.warnings: list[str] = []
        self.skipped: Counter[str] = Counter()
        self.magnitude_types: Counter[str] = Counter()
        self.columns: dict[str, str] = {}  # the header that was read for each role
        self.unused_columns: list[str] = []
        self.file = file
        self.closing = ExitStack()
        file.seek(0)
        self._sha256 = _hashing(file, self.closing)
        file.seek(0, 2)
        self.allowance = allowance or Allowance.of(file.tell(), limits.max_unpacked_bytes)
        try:
            self._unpack()
        except BaseException:
            self.close()
            raise

    def _unpack(self) -> None:
        for _ in range(MAX_LAYERS):
            if found := decompress(self.file, self.allowance):
                kind, inner = found
            elif archive := list_archive(self.file, self.allowance):
                kind, members = archive
                if any(member.name == "xl/workbook.xml" for member in members):
                    kind, inner = "xlsx", as_csv(self.file, self.allowance, self.warn)
                elif len(members) == 1:
                    inner = members[0].open()
                    self.filename = PurePosixPath(members[0].name).name
                else:
                    self.packing.append(kind)
                    self.members = members
                    if not members:
                        raise InputError(f"the {kind} archive holds no file")
                    return
            elif is_xml_workbook(self.file):
                kind, inner = "excel_xml", as_csv(self.file, self.allowance, self.warn)
            else:
                if not self.magic:
                    raise EmptyFileError("the file is empty")
                return
            self.packing.append(kind)
            self.file = self.closing.enter_context(inner)
        raise InputError("the file is packed in too many layers")

    @property
    def contents(self) -> list[Member]:
        """The members that do more than describe the others."""
        return [each for each in self.members if not DOCUMENTS.search(each.name)]

    def open_only_content(self) -> None:
        """Be the one file that an archive holds beside its README and the like, if there is one."""
        if len(contents := self.contents) == 1:
            self.warn(f"Of the archive's files, only {quoted(contents[0].name)} is read.")
            self.file = self.closing.enter_context(contents[0].open())
            self.filename, self.members = PurePosixPath(contents[0].name).name, []
            vars(self).pop("head", None)
            self._unpack()

    @contextmanager
    def opened(self, member: Member) -> Iterator["Source"]:
        """Faults name the member."""
        try:
            with (
                member.open() as file,
                closing(Source(file, member.name, self.limits, self.allowance)) as inner,
            ):
                yield inner
        except EmptyFileError:
            raise EmptyFileError(f"{quoted(member.name, 200)}: the file is empty") from None
        except InputError as error:
            raise error.within(quoted(member.name, 200)) from None

    @property
    def sha256(self) -> str:
        return self._sha256()

    def close(self) -> None:
        self.closing.close()

    @property
    def stem(self) -> str:
        return printable(SUFFIXES.sub("", self.filename))[:MAX_NAME]

    @property
    def magic(self) -> bytes:
        return peek(self.file, 64)

    @cached_property
    def encoding(self) -> str:
        found = encodings.detect(peek(self.file, HEAD))
        if found in encodings.EAST_ASIAN:
            self.warn(f"The text is read as {found}; if names look wrong, set encoding.")
        return found

    def use_encoding(self, encoding: str | None) -> None:
        if encoding and vars(self).get("encoding") != encoding:
            vars(self).pop("head", None)
            vars(self)["encoding"] = (
                "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding
            )

    def text(self, size: int = BLOCK, *, start: int = 0) -> Iterator[str]:
        """The text in blocks, with every kind of line end as a newline."""
        errors = "quakescore-cp1252" if self.encoding == "utf-8-sig" else "replace"
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(self.encoding)(errors), translate=True
        )
        position = start
        while True:
            self.file.seek(position)
            block = self.file.read(size)
            position += len(block)
            yield decoder.decode(block, final=not block)
            if not block:
                return

    def utf8(self) -> Iterator[bytes]:
        """The same as bytes. Plain ASCII, which most files are throughout, needs no decoding."""
        position = 0
        while self.encoding == "utf-8-sig":
            self.file.seek(position)
            block = self.file.read(BLOCK)
            block += self.file.read(1) if block.endswith(b"\r") else b""
            plain = block.replace(b"\r\n", b"\n")
            if not plain.isascii() or b"\r" in plain:
                break
            if not block:
                return
            position += len(block)
            yield plain
        yield from (block.encode() for block in self.text(start=position))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        number, rest = 0, ""
        for block in self.text():
            *whole, rest = (rest + block).split("\n")
            yield from enumerate(whole, number + 1)
            number += len(whole)
            if len(rest) > BLOCK:
                raise InputError("the line is too long to be a record", number + 1)
        if rest:
            yield number + 1, rest

    @cached_property
    def head(self) -> str:
        """The start of the text; nothing if the file is not text."""
        if self.members:
            return ""
        blocks = self.text(HEAD)
        head, more = next(blocks), next(blocks, "")
        if len(re.findall("[\x00-\x08\x0e-\x19]", head[:2000])) > len(head[:2000]) / 20:
            return ""
        return head + more if len(more) < 2 else head[: head.rfind("\n") + 1] or head

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


@contextmanager
def open_source(file: File, filename: str = "", limits: Limits | None = None) -> Iterator[Source]:
    with ExitStack() as stack:
        if converted := as_file(file):
            file, filename = converted[0], filename or converted[1]
        if isinstance(file, bytes):
            stream: IO[bytes] = io.BytesIO(file)
        elif isinstance(file, str | os.PathLike):
            try:
                stream = stack.enter_context(Path(file).open("rb"))
            except OSError as error:
                raise InputError(f"cannot read {file}: {error.strerror}") from None
            filename = filename or Path(file).name
        elif hasattr(file, "seekable"):
            stream = file
        else:
            raise TypeError(
                "expected a path, a file, a data frame, or an object of ObsPy or pyCSEP, "
                f"not {type(file).__name__}"
            )
        if not stream.seekable():  # a pipe
            allowance = Allowance((limits or Limits()).max_unpacked_bytes)
            stream = stack.enter_context(allowance.unpack(stream))
        source = Source(stream, filename, limits or Limits())
        stack.callback(source.close)
        yield source
