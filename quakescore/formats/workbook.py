"""An .xlsx workbook as the CSV text of its first sheet, a line per row."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable
from datetime import datetime, time
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from quakescore.errors import InputError, TooLargeError
from quakescore.formats.packing import IN_MEMORY, Allowance

MAX_WORKBOOK = 1 << 30  # unpacked; its strings are held in memory
MAX_RATIO, SMALL = 50, 8 << 20  # real sheets shrink about ten times
MAX_ROWS, MAX_COLUMNS = 1 << 20, 2000


def as_csv(file: IO[bytes], allowance: Allowance, warn: Callable[[str], None]) -> IO[bytes]:
    import openpyxl  # slow to import, and seldom needed

    parts = zipfile.ZipFile(file).infolist()
    size, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    allowance.spend(size)
    if size > (most := min(MAX_WORKBOOK, max(SMALL, MAX_RATIO * packed))):
        raise TooLargeError(f"this workbook may unpack to {most:,} bytes; save it as CSV")
    plain = SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
    text = io.TextIOWrapper(plain, "utf-8", "replace", newline="")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        sheet: Any = sheets[0]
        sheet.reset_dimensions()  # the stated size can be wrong
        writer, width = csv.writer(text), 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > MAX_ROWS:
                raise InputError("the sheet has more rows than a spreadsheet can")
            cells = [_spelled(value) for value in row[:MAX_COLUMNS]]
            width = max(width, len(cells))  # a row is stored without its last, empty cells
            allowance.spend(writer.writerow(cells + [""] * (width - len(cells))))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"the workbook is damaged ({type(error).__name__})") from None
    if len(sheets) > 1:
        warn(f"Only the first of the workbook's {len(sheets)} sheets is read.")
    text.detach()
    return plain


def _spelled(value: object) -> str:
    if isinstance(value, datetime):
        return (value.date() if value.time() == time() else value).isoformat()
    return "" if value is None else " ".join(str(value).splitlines())
