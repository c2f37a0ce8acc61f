"""CSEP ASCII as programs write it: every cell lists the same magnitudes, in the same spelling.

Then a row differs from an earlier one only in its rate and its flag, and only those are parsed.
That is many times faster than reading the table, and needs no memory for the other columns.
Anything else, and any fault, is left to the reader of tables.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from quakescore.arrays import Bools, Floats, Ints
from quakescore.formats.source import BLOCK
from quakescore.formats.tables.table import Table
from quakescore.formats.tables.tokenizer import Bytes
from quakescore.jit import kernel

NEWLINE, COMMA = 10, 44
PADDING = b"\n\n"  # ends a last line that has no end, and every scan


def read_cells(table: Table) -> tuple[Floats, Floats, Floats, Bools | None] | None:
    """The first six columns by cell, both magnitudes by bin, and the rates and flags by both."""
    shape, source = table.shape, table.source
    plain = source.encoding == "utf-8-sig" and shape.separator in " \t" and not shape.headers
    lines = [line.split() for line in source.head.split("\n", 2000)[:2000]]
    if not plain or shape.first_line != 1 or len(lines[0]) != shape.width:
        return None
    bins = next((i for i, line in enumerate(lines) if line[:6] != lines[0][:6]), 0)
    if not bins or any(len(line) != shape.width for line in lines[:bins]):
        return None
    try:
        spelt = "".join(f"{line[6]},{line[7]}\n" for line in lines[:bins]).encode()
        magnitudes = _parse(np.frombuffer(spelt, np.uint8), 2)
        cells, rates, flags = [], bytearray(), bytearray()
        for places, values in _blocks(table, bins):
            if not ((values[1:] == 0) | (values[1:] == 1)).all():
                return None
            cells.append(places)
            rates += values[0].tobytes()  # grows in place, where joining would need a copy
            flags += values[1:].astype(bool).tobytes()
            source.limits.check_bins(len(rates) // 8)
    except (pl.exceptions.PolarsError, _UntidyError):
        return None
    masks = np.frombuffer(flags, bool).reshape(-1, bins) if flags else None
    return np.hstack(cells), magnitudes, np.frombuffer(rates).reshape(-1, bins), masks


class _UntidyError(Exception):
    pass


def _blocks(table: Table, bins: int) -> Iterator[tuple[Floats, Floats]]:
    """Each block starts with the file's first cell again, which the others must be like."""
    file, width, first, rest = table.source.file, table.shape.width, b"", b""
    file.seek(0)
    while True:
        block = file.read(BLOCK)
        data = b"".join((first, rest, block, PADDING))
        end = data.rfind(b"\n", 0, len(data) - len(PADDING) + (not block)) + 1
        places, values, first_end, used = _fold(np.frombuffer(data, np.uint8), end, bins, width)
        if used <= 0 or (not block and data[used:].strip()):
            raise _UntidyError
        skipped = bool(first)
        first, rest = data[:first_end], data[used : -len(PADDING)]
        yield _parse(places, 6)[:, skipped:], _parse(values, width - 8)[:, skipped * bins :]
        if not block:
            return
        if len(rest) > BLOCK:
            raise _UntidyError


def _parse(text: Bytes, columns: int) -> Floats:
    schema = dict.fromkeys(map(str, range(columns)), pl.Float64)
    frame = pl.read_csv(text.tobytes(), has_header=False, schema=schema, quote_char=None)
    return np.array([column.to_numpy() for column in frame])


@kernel
def _same(data: Bytes, first: int, second: int, length: int) -> bool:
    a, b, differ = data[first : first + length], data[second : second + length], 0
    for k in range(len(b)):
        differ |= a[k] ^ b[k]
    return not differ


@kernel
def _copy(data: Bytes, i: int, fields: int, out: Bytes, end: int) -> tuple[int, int]:
    """Some fields as a line of CSV. Gives the next field's start, or -1, and the line's end."""
    for _ in range(fields):
        while data[i] == 32 or data[i] == 9:
            i += 1
        start = i
        while 43 <= data[i] < 127 and data[i] != COMMA:
            out[end] = data[i]
            i, end = i + 1, end + 1
        if i == start or data[i] > 32:
            return -1, end
        out[end] = COMMA
        end += 1
    out[end - 1] = NEWLINE
    while data[i] == 32 or data[i] == 9:
        i += 1
    return i, end


@kernel
def _fold(data: Bytes, end: int, bins: int, width: int) -> tuple[Bytes, Bytes, int, int]:
    """The places and the values as CSV, and the ends of the first and the last whole cell."""
    places, values = np.empty(end + 1, np.uint8), np.empty(end + 1, np.uint8)
    spelt: Ints = np.empty((bins, 2), np.int64)  # where the first cell has each magnitude
    i = used = first_end = placed = valued = whole_places = whole_values = 0
    while i < end and data[i] != NEWLINE and data[i] != 13:
        start = i
        after, placed = _copy(data, i, 6, places, placed)
        for k in range(bins):
            if i >= end:
                return places[:whole_places], values[:whole_values], first_end, used
            if after < 0 or i + after - start >= end or not _same(data, start, i, after - start):
                return places, values, 0, -1
            i += after - start
            if not first_end:
                spelt[k, 0], spelt[k, 1] = i, _copy(data, i, 2, values, valued)[0] - i
            if not 0 < spelt[k, 1] < end - i or not _same(data, spelt[k, 0], i, spelt[k, 1]):
                return places, values, 0, -1
            i, valued = _copy(data, i + spelt[k, 1], width - 8, values, valued)
            if i < 0 or data[i + (data[i] == 13)] != NEWLINE:
                return places, values, 0, -1
            i += 1 + (data[i] == 13)
        used, first_end, whole_places, whole_values = i, first_end or i, placed, valued
    return places[:whole_places], values[:whole_values], first_end, used
