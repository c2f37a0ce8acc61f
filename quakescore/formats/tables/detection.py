"""Finding a table in a file's first lines: its separator, its header and its first row."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from quakescore.formats.tables.headers import is_header, is_known, is_role, plain
from quakescore.formats.tables.tokenizer import COMMENT_MARKS

SEPARATORS = ("\t", ";", "|", ",", " ")
MAX_LINES = 1000
SAMPLE = 50
WORD = re.compile(r"\w")
NUMBER = re.compile(r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)([eEdD]?[-+]?\d+)?|nan|[-+]?inf\w*", re.I)
DATE_OR_PLACE = re.compile(r"\d+[-/.:]\d+[-/.:]\d|[\d.]+°? ?[NSEW]$")


@dataclass(frozen=True)
class Shape:
    separator: str
    headers: list[str]  # empty if there is no header
    header_line: int
    first_line: int  # of the rows
    rows: list[list[str]]  # the first few
    units: list[str]  # a row of units under the header, if there is one
    titles: list[int]  # lines above the table that are neither blank nor comments

    @cached_property
    def width(self) -> int:
        """The number of fields that a row must have."""
        if self.headers:
            return len(self.headers)
        return Counter(len(_trimmed(row)) for row in self.rows).most_common(1)[0][0]


def find_shape(head: str, named: Iterable[str] = ()) -> Shape | None:
    """`named` are headers that the user says are there."""
    numbered = enumerate(head.split("\n"), 1)
    filled = (each for each in numbered if WORD.search(each[1]) and not each[1].startswith("```"))
    lines = list(islice(filled, MAX_LINES))
    shapes = list(_under_headers(lines, list(named)))
    # A title or a comment can mention longitude and latitude too; a header fits its rows.
    for shape, _ in shapes:
        if shape.rows and len(shape.rows[0]) >= shape.width >= len(_trimmed(shape.rows[0])):
            return shape
    loose = [
        shape
        for shape, comment in shapes
        if not shape.rows or shape.separator == "|" or (not comment and _mostly_known(shape))
    ]
    return loose[-1] if loose else _without_known_header(lines)


def _mostly_known(shape: Shape) -> bool:
    return shape.separator != " " or sum(map(is_known, shape.headers)) > len(shape.headers) / 2


Lines = list[tuple[int, str]]


def _under_headers(lines: Lines, named: list[str]) -> Iterator[tuple[Shape, bool]]:
    rows_seen = 0
    for index, (number, line) in enumerate(lines):
        for separator in SEPARATORS:
            headers = _trimmed(split(line.lstrip(" " + "".join(COMMENT_MARKS)), separator))
            if len(headers) > 1 and is_header(headers, named):
                yield _shape(lines, index, separator, headers, number), _is_comment(line)
                break
        else:
            rows_seen += not _is_comment(line) and _separator_of_row(line) is not None
            if rows_seen > 10:
                return


def _without_known_header(lines: Lines) -> Shape | None:
    body = [(number, line) for number, line in lines if not _is_comment(line)]
    for index, (_, line) in enumerate(body):
        if _separator_of_row(line) is None:
            continue
        found = Counter(_separator_of_row(text) for _, text in body[index : index + SAMPLE])
        separator = next(each for each, _ in found.most_common() if each is not None)
        if are_labels(labels := split(line, separator)):
            return _shape(body, index, separator, labels, body[index][0])
        if index:
            number, above = body[index - 1]
            for each in ("\t", separator) if separator == " " else (separator,):
                headers = _trimmed(split(above, each))
                if len(headers) == len(_trimmed(split(line, each))) > 2 or are_labels(headers):
                    return _shape(body, index - 1, each, headers, number)
        return _shape(body, index - 1, separator, [], 0)
    return None


def _shape(lines: Lines, above: int, separator: str, headers: list[str], header_line: int) -> Shape:
    """`above` is the index of the last line that is not a row."""

    def is_row(line: str) -> bool:
        marked = starts_with_id(headers) and re.match(r"\s*\S\S.*\d", line)
        return not _is_comment(line) or bool(marked and len(split(line, separator)) >= len(headers))

    below = [(n, line) for n, line in lines[above + 1 : above + 200] if is_row(line)]
    rows = [split(line, separator) for _, line in below[:SAMPLE]]
    first_line = header_line + 1 if headers else below[0][0]
    units: list[str] = []
    if headers and rows and _are_units(rows[0]):
        units, first_line = rows.pop(0), below[0][0] + 1
    while rows and is_note(rows[-1], len(headers), separator):
        rows.pop()
    if headers and rows and all(_has_row_name(row, headers, i) for i, row in enumerate(rows, 1)):
        headers = ["", *headers]
    start = header_line or first_line
    titles = [n for n, line in lines if n < start and not _is_comment(line)]
    titles = [n for n in titles if n > 1 or not lines[0][1].lower().startswith("sep=")]
    return Shape(separator, headers, header_line, first_line, rows, units, titles)


def are_labels(fields: list[str]) -> bool:
    """Whether these only number the columns, as pandas and R do: 0, 1, 2 or V1, V2, V3."""
    labels = [field.lower() for field in fields[fields[:1] == [""] :]]
    return len(labels) > 2 and any(
        labels == [f"{prefix}{first + i}" for i in range(len(labels))]
        for prefix, first in (("", 0), ("v", 1), ("x", 1), ("x", 0), ("column_", 1))
    )


def _has_row_name(row: list[str], headers: list[str], number: int) -> bool:
    """R's write.table numbers the rows, and gives that column no header."""
    return len(_trimmed(row)) == len(headers) + 1 and row[0] == str(number)


def is_note(fields: list[str], width: int, separator: str) -> bool:
    """Whether a line under a table is words, and not a row that is cut short or faulty."""
    fields = _trimmed(fields)
    values = sum(is_number(field) or DATE_OR_PLACE.match(field) is not None for field in fields)
    if separator == " ":
        return values == 0 < len(fields) - 1 or 3 * values < len(fields) != width
    words = re.match(r"\W*[^\W\d]{2}(\D*$|.* )", fields[0]) if fields else None
    return words is not None and not values and len(fields) != width


def starts_with_id(headers: list[str]) -> bool:
    """Then a row can start with any character, also one that marks a comment."""
    return bool(headers) and is_role(plain(headers[0]), "id")


def split(line: str, separator: str) -> list[str]:
    text = re.sub("[\x00-\x08\x0b-\x1f]", " ", line[:100_000])
    if separator == " ":
        text = text.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [field.strip() for field in fields]


def is_number(field: str) -> bool:
    return len(field) < 60 and NUMBER.fullmatch(field) is not None


def _separator_of_row(line: str) -> str | None:
    """The separator that makes this line a row of mostly numbers, if any does."""
    if re.fullmatch(r",{5}\d+,?", line.strip()):  # an empty simulated catalog
        return ","
    if all(map(is_number, split(line, " "))):
        return " " if len(line.split()) > 1 or "," not in line else ","
    for separator in SEPARATORS:
        fields = [field for field in split(line, separator) if field]
        numbers = sum(
            is_number(field) or DATE_OR_PLACE.match(field) is not None for field in fields
        )
        if numbers == len(fields) > 1 or (
            numbers >= 3 and (separator != " " or 2 * numbers > len(fields))
        ):
            return separator
    return None


def _are_units(fields: list[str]) -> bool:
    known = re.compile(r"\b(km|m|deg\w*|utc|gmt|units?|s|sec|mw|ml)\b|°", re.I)
    has_values = any(is_number(field) or DATE_OR_PLACE.match(field) for field in fields)
    return not has_values and any(map(known.search, fields))


def _is_comment(line: str) -> bool:
    text = line.lstrip()
    return text.startswith(COMMENT_MARKS) and not re.match(r"#(N/A|[A-Z/0]{3,}[!?])|<[ \d.]", text)


def _trimmed(fields: list[str]) -> list[str]:
    last = max((i for i, field in enumerate(fields) if field), default=-1)
    return fields[: last + 1]
