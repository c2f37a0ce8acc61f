"""The spellings of numbers."""

import numpy as np
import polars as pl

from quakescore.formats.faults import Faults, Places
from quakescore.support.arrays import Bools, Floats
from quakescore.support.wording import quoted

MISSING = ["", "nan", "na", "n/a", "null", "none", "-", "--"]
HEMISPHERES = {"longitude": ("e", "w"), "latitude": ("n", "s")}


def tidy(texts: pl.Series) -> pl.Series:
    """Lower case, with plain digits, signs and spaces."""
    plain = texts.fill_null("").str.normalize("NFKC").str.to_lowercase().str.strip_chars()
    return plain.str.replace_all("[\u2212\u2013]", "-")


def read_numbers(texts: pl.Series, role: str = "") -> tuple[Floats, Bools]:
    """The numbers, NaN where there is none, and which of the texts are neither number nor blank."""
    values = texts.cast(pl.Float64, strict=False)
    if values.null_count() == texts.null_count():
        return values.to_numpy(), np.zeros(len(texts), bool)
    plain = tidy(texts)
    missing = plain.is_in(MISSING).to_numpy()
    if role in HEMISPHERES:
        positive, negative = HEMISPHERES[role]
        plain = plain.str.replace(rf"^([\d.,]+)\s*°?\s*{negative}$", "-$1")
        plain = plain.str.replace(rf"^([\d.,]+)\s*°?\s*{positive}$", "$1").str.strip_suffix("°")
    values = (
        plain.str.replace(r"^([-+]?\d*),(\d+(?:[ed][-+]?\d+)?)$", "$1.$2")
        .str.replace(r"^([-+\d.]+)d([-+]?\d+)$", "${1}e$2")
        .str.replace(r"^([-+]?\d*\.\d+)([-+]\d{3})$", "${1}e$2")  # Fortran drops the E at 1e-100
        .cast(pl.Float64, strict=False)
    )
    return values.to_numpy(), values.is_null().to_numpy() & ~missing


def numbers(texts: pl.Series, role: str, places: Places, faults: Faults) -> Floats:
    values, bad = read_numbers(texts, role)
    faults.add(bad, places, lambda row: f"the {role} {quoted(texts[row])} is not a number")
    return values
