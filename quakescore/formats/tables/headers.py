"""The names that people give to columns."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from quakescore.errors import InputError
from quakescore.support.wording import quoted


def _edge_names(*stems: str) -> tuple[str, str]:
    low = " ".join(f"{s}min min{s} {s}0 {s}low {s}from {s}top" for s in stems)
    high = " ".join(f"{s}max max{s} {s}1 {s}high {s}to {s}bottom" for s in stems)
    return low, high


_NUMBER = "(id|no|num|number|index|idx)?"
# For each role, tiers of patterns. Two columns in the best tier that matches are ambiguous.
NAMES: dict[str, Sequence[str]] = {
    "longitude": [
        "longitudes? longtitude lon long lng evlo lone longitudee "
        "longitud boylam bujur [経經经]度 경도",
        "x",
    ],
    "latitude": ["latitudes? lat evla latn latituden latitud enlem lintang [緯纬]度 위도", "y"],
    "depth": [
        "depth dep evdp",
        r"(?!\w*(err|unc|sig|typ|fix|min|max))\w*depth\w* depkm tiefe",
        r"derinlik kedalaman prof(und|ond)?\w* 深度 深さ 震源深度 깊이",
        "z cd",  # the last is GeoNet's centroid depth
    ],
    "magnitude": [
        "pref(erred)?mag(nitude)?(value)?",
        "magnitude mag magvalue magnitud[o]? 規模 震级 マグニチュード 규모",
        r"m mw[wcgr]? mlv? md mb ms mj mjma mag(nitude)?m?[wlbsd] m[wlbsd]mag(nitude)?",
    ],
    "time": [
        "time datetime origintime timestamp timestring localtime utctime hhmmss hhmmssss",
        "utc origin t ot oluszamani saat hora 地震時間 发震时刻 地震の発生時刻",
    ],
    "date": [
        "date origindate eventdate yyyymmdd yyymmdd",
        "tgl tanggal olustarihi tarih fecha 地震の発生日",
    ],
    "year": ["year yr yyyy decimalyear decyear"],
    "month": ["month", "mo mon"],
    "day": ["day da dy dd"],
    "hour": ["hours? ho hr hh"],
    "hour_minute": ["hrmn hrmin hhmm"],
    "decimals": [r"(time|sec)\w*decimals"],
    "minute": ["minutes? mi mins? mn"],
    "second": ["seconds? se secs? ss"],
    "id": ["eventid evid publicid cuspid", "id"],
    "type": ["eventtype evtype etype et", "type tip"],
    "status": ["status", "evaluationstatus", "quality"],
    "magnitude_type": ["pref(erred)?mag(nitude)?type", "magtype", "magnitudetype"],
    "updated": ["updated modificationtime"],
    "catalog_id": ["catalogid", f"(sim|simulation|reali[sz]ation){_NUMBER}"],
    # Names that an observed catalog can have for something else.
    "run": [f"(cat|catalog(ue)?|run|member|ensemble|sample|iter(ation)?){_NUMBER}"],
    "rate": [
        "rate rates forecast expected lambda",
        "spatialcounts nocc expected(count|number|rate|events)s?",
    ],
    "lambd": ["lambd"],
    "lambd_star": ["lambda?star"],
    "int_lambd": ["intlambda?"],
    "flag": ["flag mask maskflag"],
    "tile": ["tile quadkey quadkeys"],
}
for _role, _stems in {
    "lon": ("lon", "long", "longitude"),
    "lat": ("lat", "latitude"),
    "depth": ("depth", "dep", "z"),
    "mag": ("mag", "magnitude", "m"),
}.items():
    NAMES[f"{_role}_min"], NAMES[f"{_role}_max"] = ([names] for names in _edge_names(*_stems))

_UNIT = re.compile(r"\(.*?\)|\[.*?\]|[\s_/-](km|deg|degrees?|utc|gmt|dd|local|[nsew])\s*$|°.*")


def plain(header: str) -> str:
    """A header without its case, punctuation and unit."""
    text = unicodedata.normalize("NFKC", header[:200]).casefold().strip()
    if re.fullmatch(r"#?\s*y+\W?mm\W?dd", text):
        return "date"
    name = re.sub(r"[\W_]", "", _UNIT.sub("", text))
    return re.sub(r"^(utc|gmt)(?=date|origin)|(?<=date|time)(utc|gmt)$", "", name)


def _matches(name: str, tier: str) -> bool:
    return re.fullmatch(tier.replace(" ", "|"), name) is not None


def says_utc(header: str) -> bool:
    return re.search(r"(utc|gmt)(?! *[+-] *0*[1-9])", header.lower()) is not None


def is_role(name: str, role: str) -> bool:
    """Whether a plain name is one for this role."""
    return not name.isdecimal() and any(_matches(name, tier) for tier in NAMES[role])


def candidates(headers: Sequence[str], role: str) -> list[int]:
    """The columns of the best tier that has any."""
    names = [plain(header) for header in headers]
    tiers = ([i for i, name in enumerate(names) if _matches(name, tier)] for tier in NAMES[role])
    return next(filter(None, tiers), [])


def find(headers: Sequence[str], role: str) -> int | None:
    """The column that has this role, if one does."""
    found = candidates(headers, role)
    if len(found) > 1:
        both = " and ".join(quoted(headers[i]) for i in found[:2])
        raise InputError(
            f"the columns {both} could both be the {role}; "
            f"choose one with the option columns, as in {role}={found[0] + 1}"
        )
    return found[0] if found else None


def is_known(header: str) -> bool:
    return any(is_role(plain(header), role) for role in NAMES)


def is_header(fields: Sequence[str], named: Iterable[str] = ()) -> bool:
    """Whether the fields name a place, or are the columns that the user has named."""
    names = {plain(field) for field in fields[:2000]}

    def has(*roles: str) -> bool:
        return all(any(is_role(name, role) for name in names) for role in roles)

    wanted = {plain(name) for name in named if not name.isdecimal()}
    if wanted and wanted <= names:
        return True
    return has("longitude", "latitude") or has("lon_min", "lat_min") or has("tile")
