"""The spellings of numbers."""

import numpy as np
import polars as pl

from quakescore.formats.faults import Faults, Places
from quakescore.support.arrays import Bools, Floats
from quakescore.support.wording import quoted

MISSING = ["", "nan", "na", "n/a", "null", "none", "-", "--"]
HEMISPHERES = {"longitude": ("e", "w"), "latitude": ("n", "s")}


SCALE = "m[lbswdcjn]?[a-z]{0,2}"
DECIMAL = r"[0-9]+(?:\.[0-9]*)?"
ANGLE = (
    rf"^(?<before>[-+a-z]?) *(?<degrees>{DECIMAL}) *(?:[°:] *| +|)"
    rf"(?:\b(?<minutes>{DECIMAL}) *['\u2032\u2019:]? *"
    rf"(?:\b(?<seconds>{DECIMAL}) *(?:[\"\u201d]|['\u2032\u2019]{{2}})?)?)? *(?<after>[a-z]?)$"
)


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
    if role == "depth":
        plain = plain.str.replace(r"\s*km$", "").str.replace(r"([\d.])\s*m$", "${1}e-3")
    elif role.startswith("magnitude"):
        plain = plain.str.replace(rf"^{SCALE}\s*[ =:]?\s*([-\d.])", "$1")
        plain = plain.str.replace(rf"([\d.])\s*\(?{SCALE}\)?$", "$1")
    elif role == "flag":
        plain = plain.replace({"true": "1", "false": "0"})
    values = (
        plain.str.replace(r"^([-+]?\d*),(\d+(?:[ed][-+]?\d+)?)$", "$1.$2")
        .str.replace(r"^([-+\d.]+)d([-+]?\d+)$", "${1}e$2")
        .str.replace(r"^([-+]?\d*\.\d+)([-+]\d{3})$", "${1}e$2")  # Fortran drops the E at 1e-100
        .cast(pl.Float64, strict=False)
    )
    if role in HEMISPHERES and values.null_count():
        values = values.fill_null(_degrees(plain, *HEMISPHERES[role]))
    return values.to_numpy(), values.is_null().to_numpy() & ~missing


def _degrees(texts: pl.Series, positive: str, negative: str) -> pl.Series:
    """Angles such as 40.75N and 40°45.0'N. Null for what is none."""
    texts = texts.str.replace_all(",", ".", literal=True).str.replace(r"([0-9])o", "$1°")  # from º
    parts = texts.str.extract_groups(ANGLE).struct.unnest()
    degrees, minutes, seconds = (
        pl.col(part).cast(pl.Float64).fill_null(0) for part in ("degrees", "minutes", "seconds")
    )
    signs = {"": 1, "+": 1, positive: 1, "-": -1, negative: -1}
    sign = (pl.col("before") + pl.col("after")).replace_strict(signs, default=None)
    whole = (degrees % 1 == 0) | pl.col("minutes").is_null()
    angle = pl.when(whole, minutes <= 60, seconds <= 60).then(
        degrees + minutes / 60 + seconds / 3600
    )
    return parts.select(sign * angle).to_series()


def numbers(texts: pl.Series, role: str, places: Places, faults: Faults) -> Floats:
    values, bad = read_numbers(texts, role)
    faults.add(bad, places, lambda row: f"the {role} {quoted(texts[row])} is not a number")
    return values
