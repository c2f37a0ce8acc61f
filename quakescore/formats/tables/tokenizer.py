"""Rewrites delimited text in one plain form, and keeps each record's line and width.

The parsing library is fast, but knows neither runs of spaces nor comments, and loses line numbers.
"""

import numpy as np
from numpy.typing import NDArray

from quakescore.support.arrays import Ints
from quakescore.support.compilation import PlainBudget, inner_kernel, interpreted, kernel

SEPARATOR = 0x1F
SPACES = 0x20  # as a separator: any run of blanks
NEWLINE, QUOTE = 0x0A, 0x22
LINE, FIELDS, FILLED, SWALLOWED = range(4)
COMMENT_MARKS = ("#", "%", "!", "`", "<")

Bytes = NDArray[np.uint8]


_bytes_interpreted = PlainBudget(200_000)


def tokenize(
    data: Bytes, separator: int, width: int, line: int, ids_first: bool
) -> tuple[Bytes, Ints, int, int]:
    """Rewrite the whole records of `data`, which ends in a newline and starts at `line`.

    Fields come out trimmed and unquoted, `width` to a record, between unit separators. Returns
    that text; a row per record of its line, its fields (0 for a comment with a digit), the last
    of them that is not blank, and the separators that it quotes on further lines;
    and the bytes and lines that were used up.
    """
    work = interpreted(_tokenize) if _bytes_interpreted.covers(len(data)) else _tokenize
    text, records, used, line = work(data, separator, width, line, ids_first)
    return text, records, int(used), int(line)


@inner_kernel
def _is_comment(data: Bytes, i: int) -> bool:
    """Whether a line starts with one of COMMENT_MARKS, and not with a value like #N/A or <1."""
    if data[i] == 83 and data[i + 1] == 84 and data[i + 2] == 79 and data[i + 3] == 80:
        return bool(data[i + 4] == NEWLINE)  # STOP, which ends the ISC's files
    if data[i] == 60:
        return data[i + 1] == 47 or data[i + 1] >= 65 or data[i + 1] == 33
    if data[i] != 35:
        return data[i] in (37, 33, 96)
    end = i + 1
    while 65 <= data[end] <= 90 or data[end] in (47, 48):
        end += 1
    not_available = end == i + 4 and data[i + 2] == 47
    return not (not_available or (end > i + 3 and data[end] in (33, 63)))


@inner_kernel
def _is_whole_row(data: Bytes, i: int, separator: int, width: int) -> bool:
    """Whether a line has a digit and all of a row's fields, and no blank after its first mark."""
    fields, digits, first = 1, False, i
    while data[i] != NEWLINE:
        digits |= 48 <= data[i] <= 57
        starts_field = data[i] <= 32 < data[i + 1] if separator == SPACES else data[i] == separator
        fields, i = fields + starts_field, i + 1
    return digits and fields >= width and data[first + 1] > 32


@kernel
def _tokenize(
    data: Bytes, separator: int, width: int, line: int, ids_first: bool
) -> tuple[Bytes, Ints, int, int]:
    n = len(data)
    out = np.empty(n + 2 * width + 2, np.uint8)
    records = np.zeros((np.count_nonzero(data == NEWLINE), 4), np.int64)
    i = end = count = 0
    while i < n:
        first_byte, first_line, first_out = i, line, end
        while data[i] == 32 or (data[i] == 9 and separator != 9):
            i += 1
        if _is_comment(data, i) and not (ids_first and _is_whole_row(data, i, separator, width)):
            digits = False
            while data[i] != NEWLINE:
                digits |= 48 <= data[i] <= 57
                i += 1
            records[count, LINE], records[count, FIELDS], records[count, FILLED] = line, 0, 0
            count += digits
            i, line = i + 1, line + 1
            continue

        fields = filled = swallowed = 0
        kept = end
        while True:
            start = end
            if data[i] == QUOTE:
                i += 1
                while i < n and (data[i] != QUOTE or data[i + 1] == QUOTE):
                    line += data[i] == NEWLINE
                    swallowed += line > first_line and data[i] == separator != SPACES
                    out[end] = max(data[i], 32)
                    end += end > start or out[end] != 32
                    i += 2 if data[i] == QUOTE else 1
                if i >= n:  # the quotation goes on in the next block
                    return out[:first_out], records[:count], first_byte, first_line
                i += 1
            if separator == SPACES:
                while data[i] > 32:
                    out[end] = data[i]
                    i, end = i + 1, end + 1
            else:
                while data[i] != separator and data[i] != NEWLINE:
                    out[end] = max(data[i], 32)
                    i, end = i + 1, end + 1
            while end > start and out[end - 1] == 32:
                end -= 1
            fields += 1
            if end > start:
                filled = fields
            if fields <= width:
                kept = end
            more = data[i] != NEWLINE
            i += more
            while data[i] <= 32 and data[i] != NEWLINE and (data[i] != 9 or separator != 9):
                i += 1
            if not more or (separator == SPACES and data[i] == NEWLINE):
                break
            out[end] = SEPARATOR
            end += 1
        i, line = i + 1, line + 1
        if not filled:
            end = first_out
            continue
        end = kept
        out[end] = NEWLINE
        end += 1
        records[count, LINE], records[count, FIELDS] = first_line, fields
        records[count, FILLED], records[count, SWALLOWED] = filled, swallowed
        count += 1
    return out[:end], records[:count], n, line
