"""Which types of event are earthquakes.

Leaving out a real earthquake is worse than testing a blast, so only a type that is known to be
something else is left out. Words are QuakeML's and GeoNet's, and codes those of SCEDC, ISC, EMSC
and KOERI.
"""

import re
from collections import Counter
from collections.abc import Iterable

from quakescore.support.wording import quoted

EARTHQUAKES = re.compile(
    r"earthquake|induced or triggered event|induced earthquake|fluid (injection|extraction)|"
    r"reservoir loading|eq|le|re|ts|ke|se|fe|de|ki|si|"
    r"|null|unknown|uk|not reported|outside of network interest"  # not stated
)
OTHERS = re.compile(
    r"(\w+ )*(explosion|blast|collapse|\w*slide|avalanche|crash|burst|eruption|impact)|"
    r"(ice|frost) ?quake|rockburst|rock ?fall|(sonic|acoustic|atmospheric|hydroacoustic) \w+|"
    r"sonic|thunder|meteor(ite)?|road cut|blasting levee|debris flow|quarry|not existing|"
    r"duplicate|lahar|calving|volcanic tremor|tremor pulse|pyroclastic flow|"
    r"(other|anthropogenic|industrial|mining) event|"
    r"qb|ex|nt|sn|nuke|km|sm|kh|sh|kx|sx|kn|kr|sr|ls"
)
LISTED = 5


def _plain(kind: str) -> str:
    return " ".join(kind.lower().replace("_", " ").split())


def is_earthquake(kind: str) -> bool:
    return not OTHERS.fullmatch(_plain(kind))


def is_known(kind: str) -> bool:
    return bool(EARTHQUAKES.fullmatch(_plain(kind))) or not is_earthquake(kind)


def listed(kinds: Iterable[str]) -> str:
    """The commonest, with their counts. A mapping gives the counts."""
    found = Counter(kinds).most_common()
    rest = f", and {sum(n for _, n in found[LISTED:]):,} others" if found[LISTED:] else ""
    return ", ".join(f"{n:,} of type {quoted(kind, 40)}" for kind, n in found[:LISTED]) + rest
