"""CSEP ASCII as programs write it: every cell lists the same magnitudes, in the same spelling.

Then a row differs from an earlier one only in its rate and its flag, and only those are parsed.
That is many times faster than reading the table, and needs no memory for the other columns.
Anything else, and any fault, is left to the reader of tables.
"""

import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl

from quakescore.formats.discarded_records import REPEATED_BINS, DiscardedRecords
from quakescore.formats.tables.table import Table
from quakescore.formats.tables.tokenizer import NEWLINE, Bytes
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.compilation import PlainBudget, kernel

BLOCK = 1 << 19
MAX_BINS = 200  # to a cell
MAX_POWER = 250
NUMBER = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EXACT = [Fraction(10) ** power for power in range(-MAX_POWER, MAX_POWER + 1)]
POWERS = np.array([(float(each), float(each - Fraction(float(each)))) for each in _EXACT])


_bytes_by_polars = PlainBudget(64e6)


class _UntidyError(Exception):
    pass


def read_cells(table: Table) -> tuple[Floats, Floats, Floats, Bools | None] | None:
    """The first six columns by cell, both magnitudes by bin, and the rates and flags by both."""
    shape, source = table.shape, table.source
    plain = source.encoding == "utf-8-sig" and shape.separator in " \t" and not shape.headers
    lines = [line.encode().split() for line in source.head.split("\n", MAX_BINS + 1)[:-1]]
    bins = next((i for i, line in enumerate(lines) if line[:6] != lines[0][:6]), 0)
    if not plain or not bins or any(len(line) != shape.width for line in lines[:bins]):
        return None
    cells, rates, flags = bytearray(), bytearray(), bytearray()
    waste = DiscardedRecords(REPEATED_BINS)
    try:
        magnitudes = np.array([list(map(_slowly, line[6:8])) for line in lines[:bins]]).T
        for numbers, masks in _at_once(table, bins) or _blocks(table, bins):
            cells += numbers[:, :6].tobytes()
            rates += numbers[:, 6:].tobytes()  # grows in place, where joining would need a copy
            flags += masks.tobytes()
            waste.add(len(numbers), pl.DataFrame(numbers[:, :6], orient="row"))
            source.limits.check_bins(len(rates) // 8)
    except _UntidyError:
        return None
    covered = np.frombuffer(flags, bool).reshape(-1, bins) if 0 in flags else None
    places = np.frombuffer(cells).reshape(-1, 6).T
    return places, magnitudes, np.frombuffer(rates).reshape(-1, bins), covered


def _slowly(text: bytes | bytearray) -> float:
    if not NUMBER.fullmatch(text):
        raise _UntidyError
    return float(text)


def _at_once(table: Table, bins: int) -> list[tuple[Floats, Bools]]:
    """A small file with one character between its fields, which needs no kernel. Else nothing."""
    file, width = table.source.file, table.shape.width
    if not _bytes_by_polars.covers(file.seek(0, os.SEEK_END)):
        return []
    file.seek(0)
    text = file.read()
    try:
        frame = pl.read_csv(
            text,
            has_header=False,
            separator="\t" if "\t" in table.source.head else " ",
            quote_char=None,
            schema={str(k): pl.Float64 for k in range(width)},
        )
    except pl.exceptions.PolarsError:
        return []
    if len(frame) % bins:
        return []
    columns = [column.to_numpy().reshape(-1, bins) for column in frame]
    flags = columns[9] if width == 10 else np.ones_like(columns[8])
    tidy = (
        all(np.isfinite(each).all() for each in columns)  # a blank is NaN
        and all((each == each[:, :1]).all() for each in columns[:6])
        and all((each == each[:1]).all() for each in columns[6:8])
        and ((flags == 0) | (flags == 1)).all()
    )
    places = [each[:, :1] for each in columns[:6]]
    return [(np.hstack([*places, columns[8]]), flags == 1)] if tidy else []


def _blocks(table: Table, bins: int) -> Iterator[tuple[Floats, Bools]]:
    """The first cell stays at the start of the buffer, since the others must be like it."""
    file = table.source.file
    buffer = bytearray(2 * BLOCK + 64)
    start = 0
    filled = 0
    data = np.frombuffer(buffer, np.uint8)
    spelt = np.zeros((bins, 2), np.int64)
    words: Any = np.ndarray(len(buffer) - 7, "<u8", buffer, strides=(1,))  # from every byte on
    file.seek(0)
    while filled <= BLOCK:
        more = file.read(BLOCK)
        block = more or b"\n"  # for a last line that has no end
        buffer[filled : filled + len(block)] = block
        filled += len(block)
        end = buffer.rfind(b"\n", 0, filled) + 1
        numbers, starts, flags, first_end, used = _fold(
            data, words, start, end, table.shape.width, spelt
        )
        if used <= 0:
            break
        for unsure in np.flatnonzero(np.isnan(numbers)):
            numbers.flat[unsure] = _slowly(
                buffer[starts.flat[unsure] : starts.flat[unsure] + 1000].split()[0]
            )
        yield numbers, flags
        rest, start = buffer[used:filled], start or first_end
        if not more:
            if rest.strip():
                break
            return
        buffer[start : start + len(rest)], filled = rest, start + len(rest)
    raise _UntidyError


@kernel
def _halves(x: float) -> tuple[float, float]:
    high = 134217729 * x - (134217729 * x - x)
    return high, x - high


@kernel
def _nearest(digits: np.uint64, power: int) -> float:
    """The double nearest to digits times 10^power, by Dekker's product. NaN near a tie."""
    whole, (high, low) = float(digits), POWERS[power + MAX_POWER]
    (a, b), (c, d), product = _halves(whole), _halves(high), whole * high
    rest = a * c - product + a * d + b * c + b * d
    rest += whole * low + np.int64(digits - np.uint64(whole)) * high
    value = product + rest
    return value if value + (product - value + rest) * (1 + 1e-9) == value else np.nan


@kernel
def _number(data: Bytes, i: int) -> tuple[float, int]:
    """The field at i, or NaN if it is unusual; and the start of what follows it."""
    sign = -1.0 if data[i] == 45 else 1.0
    i += data[i] == 45
    first, point, digits, overflows = i, -1, np.uint64(0), False
    while True:
        digit = np.uint64(data[np.uint32(i)]) - np.uint64(48)
        if digit <= np.uint64(9):
            overflows |= bool(digits >= np.uint64(10**18))
            digits = digits * np.uint64(10) + digit
        elif data[i] == 46 and point < 0:
            point = i
        else:
            break
        i += 1
    power, sound = point + 1 - i if point >= 0 else 0, i - first > (point >= 0) and not overflows
    if data[i] | 32 == 101:
        negative, exponent = data[i + 1] == 45, 0
        i = first = i + 1 + (negative or data[i + 1] == 43)
        while 48 <= data[i] <= 57 and i < first + 4:
            exponent, i = 10 * exponent + data[i] - 48, i + 1
        power, sound = power + (-exponent if negative else exponent), sound and i > first
    while data[i] > 32:
        sound, i = False, i + 1
    while data[i] == 32 or data[i] == 9:
        i += 1
    return sign * _nearest(digits, power) if sound and abs(power) <= MAX_POWER else np.nan, i


@kernel
def _same(words: Any, first: int, second: int, length: int) -> bool:
    differ = np.uint64(0)
    while length > 8:
        differ |= words[np.uint32(first)] ^ words[np.uint32(second)]
        first, second, length = first + 8, second + 8, length - 8
    last = words[np.uint32(first)] ^ words[np.uint32(second)]
    return not differ | last << np.uint64(64 - 8 * length)


@kernel
def _fold(
    data: Bytes, words: Any, i: int, end: int, width: int, spelt: Ints
) -> tuple[Floats, Ints, Bools, int, int]:
    """For each whole cell from byte i: six numbers and its rates, their first bytes, its flags.

    Also gives the ends of the first cell and of the last, which is -1 if the text is untidy.
    `spelt` holds where the file's first cell has each bin's magnitudes, and their length.
    """
    bins, cells, first_end, used = len(spelt), 0, 0, i
    numbers = np.empty(((end - i) // (18 * bins) + 1, 6 + bins))
    starts = np.empty(numbers.shape, np.int64)
    flags = np.ones((len(numbers), bins), np.bool_)
    untidy = numbers, starts, flags, 0, -1
    while i < end and data[i] != NEWLINE and data[i] != 13:
        start = after = i
        while data[after] == 32 or data[after] == 9:
            after += 1
        for k in range(6):
            starts[cells, k] = after
            numbers[cells, k], after = _number(data, after)
        for k in range(bins):
            if i >= end:
                return numbers[:cells], starts[:cells], flags[:cells], first_end, used
            if (
                data[after] <= 32
                or i + after - start >= end
                or not _same(words, start, i, after - start)
            ):
                return untidy
            i += after - start
            if not start:
                spelt[k, 0], spelt[k, 1] = i, _number(data, _number(data, i)[1])[1] - i
            if not 0 < spelt[k, 1] < end - i or not _same(words, spelt[k, 0], i, spelt[k, 1]):
                return untidy
            i = starts[cells, 6 + k] = i + spelt[k, 1]
            if data[i] <= 32:
                return untidy
            numbers[cells, 6 + k], i = _number(data, i)
            if width == 10 and data[i] == 49 and data[i + 1] == NEWLINE:
                i += 1
            elif width == 10:
                flag, i = _number(data, i)
                if flag != 0 and flag != 1:
                    return untidy
                flags[cells, k] = flag == 1
            if data[i + (data[i] == 13)] != NEWLINE:
                return untidy
            i += 1 + (data[i] == 13)
        used, first_end, cells = i, first_end or i, cells + 1
    return numbers[:cells], starts[:cells], flags[:cells], first_end, used
