"""CSEP XML. Cells and magnitude bins are given by their centres."""

from array import array
from datetime import datetime

import numpy as np
import polars as pl

from quakescore.data.forecast import Forecast
from quakescore.data.window import utc
from quakescore.errors import InputError
from quakescore.formats.discarded_records import REPEATED_BINS, DiscardedRecords
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.assembly import Rows, assemble
from quakescore.formats.forecasts.cells import about
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.xml_stream import root_of, walk_xml
from quakescore.support.wording import quoted

BATCH = 50_000
STATED = (
    "modelName",
    "forecastStartDate",
    "forecastEndDate",
    "defaultMagBinDimension",
    "lastMagBinOpen",
)


def _number(text: str | None, what: str, line: int) -> float:
    if text is None:
        raise InputError(f"the {what} is missing", line)
    try:
        return float(text.lower().replace("d", "e"))
    except ValueError:
        raise InputError(f"the {what} {quoted(text)} is not a number", line) from None


class _Document:
    def __init__(self, upload: ForecastUpload) -> None:
        self.limits = upload.source.limits
        self.stated: dict[str, tuple[str, int]] = {}
        self.size: tuple[float, float] | None = None
        self.layer = (np.nan, np.nan)
        self.cells = array("d")  # lon, lat, mask, top, bottom
        self.bins = array("d")  # cell, m, rate, mk, line
        self.waste, self.watched = DiscardedRecords(REPEATED_BINS), 0

    def start(self, names: list[str], attributes: dict[str, str], _: str, line: int) -> None:
        def number(name: str, default: str | None = None) -> float:
            return _number(attributes.get(name, default), f"{names[-1]}'s {name}", line)

        if names[-1] == "cell":
            self.cells.extend((number("lon"), number("lat"), number("mask", "1"), *self.layer))
            self.limits.check_bins(len(self.cells) // 5)
        elif names[-1] == "depthLayer":
            self.layer = number("min"), number("max")
        elif names[-1] == "defaultCellDimension":
            self.size = number("lonRange"), number("latRange")

    def end(self, names: list[str], attributes: dict[str, str], text: str, line: int) -> None:
        if names[-2:] == ["cell", "bin"]:
            flag = _number(attributes["mk"], "mk", line) if "mk" in attributes else self.cells[-3]
            magnitude = _number(attributes.get("m"), "bin's m", line)
            rate = _number(text, "rate", line)
            self.bins.extend((len(self.cells) // 5 - 1, magnitude, rate, flag, line))
            self.limits.check_bins(len(self.bins) // 5)
            if len(self.bins) - self.watched >= 5 * BATCH:
                self._watch()
        elif names[-1] == "cell" and (not self.bins or self.bins[-5] < len(self.cells) // 5 - 1):
            del self.cells[-5:]  # it has no bins
        elif names[-1] in STATED and text:
            self.stated[names[-1]] = text, line

    def _watch(self) -> None:
        cell, magnitude = np.array(self.bins[self.watched :]).reshape(-1, 5).T[:2]
        cells = np.frombuffer(self.cells).reshape(-1, 5)[cell.astype(int)]
        self.waste.add(len(cell), pl.DataFrame(np.column_stack((cells, magnitude)), orient="row"))
        self.watched = len(self.bins)

    def date(self, name: str) -> datetime | None:
        if name not in self.stated:
            return None
        try:
            return utc(self.stated[name][0])
        except InputError as error:
            raise InputError(f"{name}: {error}", self.stated[name][1]) from None


def read(upload: ForecastUpload) -> Forecast:
    document = _Document(upload)
    walk_xml(upload.source, document.start, document.end)
    stated = document.stated
    if document.size is None or "defaultMagBinDimension" not in stated:
        raise InputError("the XML lacks defaultCellDimension or defaultMagBinDimension")
    text, line = stated["defaultMagBinDimension"]
    width = _number(text, "defaultMagBinDimension", line)
    if stated.get("lastMagBinOpen", ("1",))[0] in ("0", "false"):
        upload.source.warn("The file's top magnitude bin is closed, but it is tested as open.")

    cell, centre, rate, flag, lines = np.array(document.bins).reshape(-1, 5).T
    longitude, latitude, _, *depths = np.array(document.cells).reshape(-1, 5)[cell.astype(int)].T
    rows = Rows(
        Places(lines.astype(np.int64)),
        about(longitude, latitude, *document.size),
        centre - width / 2,
        rate,
        flags=flag,
        depths=None if np.isnan(depths).all() else np.stack(depths),
        upper_magnitudes=centre + width / 2,
        name=stated.get("modelName", ("",))[0],
        start=document.date("forecastStartDate"),
        end=document.date("forecastEndDate"),
    )
    return assemble(rows, upload, Faults())


FORMAT = Format(
    "csep_xml", lambda upload: root_of(upload.source) in ("csepforecast", "forecastdata"), read, ()
)
