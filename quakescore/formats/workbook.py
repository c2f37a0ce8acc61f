"""A workbook, .xlsx or Excel's XML, as the CSV text of its first sheet, a line per row."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from defusedxml.ElementTree import iterparse

from quakescore.errors import InputError, TooLargeError
from quakescore.formats.packing import IN_MEMORY, Allowance, peek

MAX_WORKBOOK = 1 << 30  # unpacked; its strings are held in memory
MAX_RATIO, SMALL = 50, 8 << 20  # real sheets shrink about ten times
MAX_ROWS, MAX_COLUMNS = 1 << 20, 2000
XML_WORKBOOK = "urn:schemas-microsoft-com:office:spreadsheet"


def as_csv(file: IO[bytes], allowance: Allowance, warn: Callable[[str], None]) -> IO[bytes]:
    rows = _xlsx_rows(file, allowance, warn) if peek(file, 2) == b"PK" else _xml_rows(file, warn)
    plain = SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
    text = io.TextIOWrapper(plain, "utf-8", "replace", newline="")
    writer, width = csv.writer(text), 0
    try:
        for number, row in enumerate(rows, 1):
            if number > MAX_ROWS:
                raise InputError("the sheet has more rows than a spreadsheet can")
            cells = [_spelled(value) for value in row[:MAX_COLUMNS]]
            width = max(width, len(cells))  # a row is stored without its last, empty cells
            allowance.spend(writer.writerow(cells + [""] * (width - len(cells))))
    except InputError:
        raise
    except Exception as error:  # the libraries have no error of their own for a damaged file
        raise InputError(f"the workbook is damaged ({type(error).__name__})") from None
    text.detach()
    return plain


def _xlsx_rows(
    file: IO[bytes], allowance: Allowance, warn: Callable[[str], None]
) -> Iterator[Sequence[object]]:
    import openpyxl  # slow to import, and seldom needed

    parts = zipfile.ZipFile(file).infolist()
    size, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    allowance.spend(size)
    if size > (most := min(MAX_WORKBOOK, max(SMALL, MAX_RATIO * packed))):
        raise TooLargeError(f"this workbook may unpack to {most:,} bytes; save it as CSV")
    with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    sheet: Any = sheets[0]
    sheet.reset_dimensions()  # the stated size can be wrong
    yield from sheet.iter_rows(values_only=True)
    if len(sheets) > 1:
        warn(f"Only the first of the workbook's {len(sheets)} sheets is read.")


def _spelled(value: object) -> str:
    if isinstance(value, datetime):
        return (value.date() if value.time() == time() else value).isoformat()
    return "" if value is None else " ".join(str(value).splitlines())


def is_xml_workbook(file: IO[bytes]) -> bool:
    head = peek(file, 4000).replace(b"\0", b"")
    return b"Workbook" in head and XML_WORKBOOK.encode() in head


def _xml_rows(file: IO[bytes], warn: Callable[[str], None]) -> Iterator[Sequence[object]]:

    space, sheets = f"{{{XML_WORKBOOK}}}", 0
    for _, element in iterparse(file, forbid_dtd=True):
        sheets += element.tag == f"{space}Worksheet"
        if element.tag != f"{space}Row":
            continue
        row: list[object] = []
        for cell in element.iterfind(f"{space}Cell"):
            # Empty cells are left out, and the next one states its place.
            row += [None] * (min(int(cell.get(f"{space}Index", 0)), MAX_COLUMNS) - 1 - len(row))
            data = cell.find(f"{space}Data")
            row.append(None if data is None else "".join(data.itertext()))
            row += [None] * min(int(cell.get(f"{space}MergeAcross", 0)), MAX_COLUMNS - len(row))
        element.clear()
        if not sheets:
            yield row
    if sheets > 1:
        warn(f"Only the first of the workbook's {sheets} sheets is read.")
