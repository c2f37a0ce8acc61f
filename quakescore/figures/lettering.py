"""Users' names in figures: the fonts that have their letters, and lines that fit."""

import re
import textwrap
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from quakescore.support.wording import printable

# Of Linux, macOS and Windows.
EAST_ASIAN = (
    "Noto Sans CJK JP", "Noto Sans CJK SC", "Source Han Sans", "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei", "IPAexGothic", "IPAGothic", "Droid Sans Fallback",
    "Hiragino Sans", "PingFang SC", "Arial Unicode MS",
    "Yu Gothic", "Microsoft YaHei", "Malgun Gothic",
)  # fmt: skip
FILES = re.compile("NotoSansCJK|SourceHanSans|wqy-|ipa(ex)?g|DroidSansFallback")


@cache
def font_families() -> list[str]:
    """The usual font, and then the system's for Japanese and Chinese."""
    manager = font_manager.fontManager

    def installed() -> list[str]:
        names = {font.name for font in manager.ttflist}
        return [name for name in EAST_ASIAN if name in names]

    if not installed():  # matplotlib lists the fonts once, and misses those that came later
        for file in filter(FILES.search, font_manager.findSystemFonts()):
            with suppress(OSError, RuntimeError):
                manager.addfont(file)
    return ["DejaVu Sans", *installed()[:2]]


def drop_unused_fonts(figure: Figure) -> None:
    """Each of a text's fonts is looked up whenever it is measured or drawn."""
    ticks = [t for axes in figure.axes for t in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    texts, usual = ticks + figure.findobj(Text), font_families()[0]
    font = font_manager.get_font(font_manager.findfont(usual))
    letters = {letter for text in texts for letter in text.get_text()} - {"\n"}
    if all(font.get_char_index(ord(letter)) for letter in letters):
        for text in texts:
            text.set_fontfamily(usual)


def inches(text: str, **font: Any) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(**font), False)[0] / 72


def wrapped(text: str, width: float, per_inch: float, **font: Any) -> list[str]:
    """Lines of at most `width` inches. Ordinary text has `per_inch` letters to the inch."""
    letters = int(width * per_inch)
    while True:
        lines = textwrap.wrap(printable(text), letters)
        widest = max((inches(line, **font) for line in lines if _may_be_wide(line)), default=0)
        if widest <= width:
            return lines
        letters = min(letters - 1, int(letters * width / widest))


def _may_be_wide(line: str) -> bool:
    """Measuring is slow, and ordinary words fit."""
    wide = sum(c.isupper() or c in "mw@%" or unicodedata.east_asian_width(c) != "Na" for c in line)
    return wide > len(line) / 6 or max(map(len, line.split())) > 20


def shortened(name: str, width: float = 2.3) -> str:
    """A name as a label of at most `width` inches, with its end, where variants tend to differ."""
    name = printable(name)
    shown, kept = name, min(len(name), 60)
    while inches(shown) > width and (kept := kept - 1) > 3:
        shown = f"{name[: kept - kept // 3]}…{name[-(kept // 3) :]}"
    return shown
