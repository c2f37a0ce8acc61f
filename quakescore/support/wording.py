"""Numbers, places and names as they appear in sentences."""

import math
import re

MAX_NAME = 200


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def number(value: float, digits: int = 3) -> str:
    if math.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    if value == round(value) and abs(value) < 1e15:
        return f"{value:,.0f}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.1f}" if abs(value) < 1e4 else f"{value:,.0f}"
    return f"{value:.{digits}g}"


def place(longitude: float, latitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    north = f"{abs(latitude):.2f}°{'N' if latitude >= 0 else 'S'}"
    return f"{north} {abs(longitude):.2f}°{'E' if longitude >= 0 else 'W'}"


def quoted(text: object, most: int = 60) -> str:
    """A user's text inside a message: short, and with nothing unprintable."""
    shown = str(text)
    return repr(shown if len(shown) <= most else shown[:most] + "…")


def printable(text: str) -> str:
    """A name on one line, without what a terminal, a database or an encoder cannot take.

    Marks that change the direction of writing go too, as they would reverse what stands beside it.
    """
    plain = re.sub("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]", "", text)
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", plain).strip()


def chance(probability: float) -> str:
    if probability > 0.99 or probability < 0.001:
        return ">99%" if probability > 0.5 else "<0.1%"
    return f"{probability:.0%}" if probability >= 0.01 else f"{probability:.1%}"
