"""Formats that people have and that are not read, with what to get instead."""

import re

from quakescore.formats.source import Source
from quakescore.support.wording import quoted

SAVE, DOWNLOAD = "save it as CSV", "download the same events as CSV, GeoJSON or QuakeML"
AS_TABLE = "write the rates as a table of longitude, latitude and rate"
NUMPY = "a NumPy file", f"in Python, give the arrays to Forecast or Catalog, or {AS_TABLE}"
BY_TEXT = {
    r"(?m)^DATA_TYPE +(EVENT|BULLETIN) +(IMS1\.0|ISF|GSE2)": (
        "an ISF bulletin",
        "download the same events as CSV or QuakeML",
    ),
    r"(?m)^ [ \d]{4} [ \d]{4}.{69}1$": ("in the Nordic format", "export it as QuakeML"),
    r"<kml[\s>]": ("KML", DOWNLOAD),
    r"<(\w+:)?nrml[\s>]": ("an OpenQuake model", "put its sources on a grid, as hazard2csep does"),
    r"<(\w+:)?seiscomp[\s>]": ("SeisComP's XML", "export it as QuakeML"),
}
BY_MAGIC = {
    rb"\xd0\xcf\x11\xe0": ("an .xls workbook", "save it as .xlsx or CSV"),
    rb"MATLAB": ("a MATLAB file", f"only a forecast can be one, so {SAVE}"),
    rb"PAR1": ("Parquet", SAVE),
    rb"%PDF": ("a PDF", "download the data as CSV"),
    rb"\x93NUMPY": NUMPY,
    rb"II[*+]\0|MM\0[*+]": ("a GeoTIFF or TIFF", f"convert it to NetCDF, or {AS_TABLE}"),
    rb"RD[XA][23]\n|X\n\0\0\0[\2\3]": ("a file of R", SAVE),
    rb"\x80[\2-\5]": ("a Python pickle", SAVE),
    # A count of catalogs, if there are several, and then the version of the first.
    rb"(?s)(\0...)?\0[\1-\3]\0": ("UCERF3-ETAS's binary output", "convert it to its ASCII files"),
}
BY_MEMBER = {
    r"word/document\.xml": ("a Word document", "copy the table into a CSV file"),
    r"content\.xml": ("an OpenDocument file", "save it as .xlsx or CSV"),
    r".*\.npy": NUMPY,
    r".*\.shp": ("a shapefile", "export it as CSV or GeoJSON"),
}
REFUSAL = "the file is {}, which is not read; {}"


def unread_archive(source: Source) -> str | None:
    """The refusal, if an archive is really a file of one of them."""
    names = [member.name for member in source.members]
    for mark, named in BY_MEMBER.items():
        fits = [re.fullmatch(mark, name) for name in names]
        if names and (all(fits) if named == NUMPY else any(fits)):
            return REFUSAL.format(*named)
    return None


def unread_format(source: Source) -> str | None:
    """The refusal, if the file is in one of them."""
    head = source.head[:5000]
    found = [named for mark, named in BY_MAGIC.items() if re.match(mark, source.magic)]
    found += [named for mark, named in BY_TEXT.items() if re.search(mark, head)]
    if not found and re.match(r"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b", head):
        title = re.search(r"(?is)<(?:title|h1)[^>]*>\s*([^<]{1,200})<", head)
        titled = f" ({quoted(' '.join(title[1].split()), 100)})" if title else ""
        return (
            f"the file is an HTML web page{titled}, and holds no data; the download probably "
            "failed or asked for a login, so fetch the file again"
        )
    return REFUSAL.format(*found[0]) if found else None
