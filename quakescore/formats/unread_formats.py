"""Formats that people have and that are not read, with what to get instead."""

import re

from quakescore.formats.source import Source

SAVE = "save it as CSV"
BY_TEXT = {
    r"(?m)^DATA_TYPE +(EVENT|BULLETIN) +(IMS1\.0|ISF|GSE2)": (
        "an ISF bulletin",
        "download the same events as CSV or QuakeML",
    ),
    r"(?m)^ [ \d]{4} [ \d]{4}.{69}1$": ("in the Nordic format", "export it as QuakeML"),
    r"<kml[\s>]": ("KML", "download the same events as CSV, GeoJSON or QuakeML"),
}
BY_MAGIC = {
    b"\xd0\xcf\x11\xe0": ("an .xls workbook", "save it as .xlsx or CSV"),
    b"MATLAB": ("a MATLAB file", SAVE),
    b"PAR1": ("Parquet", SAVE),
    b"%PDF": ("a PDF", "download the data as CSV"),
}


def unread_format(source: Source) -> str | None:
    """The refusal, if the file is in one of them."""
    found = [own for mark, own in BY_MAGIC.items() if source.magic.startswith(mark)]
    found += [own for mark, own in BY_TEXT.items() if re.search(mark, source.head[:5000])]
    return "the file is {}, which is not read; {}".format(*found[0]) if found else None
