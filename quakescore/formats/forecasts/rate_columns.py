"""Which column of a gridded forecast's table holds what."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from quakescore.data.grid import BOUNDS
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.cells import from_quadkeys
from quakescore.formats.tables.detection import are_labels
from quakescore.formats.tables.headers import is_known, plain
from quakescore.formats.tables.table import Table
from quakescore.support.wording import quoted

CENTRE, DEPTHS = ("longitude", "latitude"), ("depth_min", "depth_max")
CSEP = (*BOUNDS, *DEPTHS, "mag_min", "mag_max", "rate", "flag")
QUADTREE = ("tile", *CSEP[:-1])  # pyCSEP's
MAP = (*CENTRE, "rate", "flag")

# A magnitude bin's lower edge, as in 5.0, M5.0, R's X5.0, rate_5.0 and [5.0, 5.1).
_EDGE = r"-?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?"
BIN = re.compile(
    rf"(?:(?:rates?|mag(?:nitude)?|mw?|x)[ _=]*)*[\[(]?({_EDGE})(?:(?:, | ?- ?|_){_EDGE}[\])]?)?m?"
)
RATE_LIKE = re.compile(r"rate|expect|lambda|predict|forecast")
NO_RATE = re.compile(r"prob|dens|log|^ln|km|area|obs|err|std|sigma|^p$")
MASK_LIKE = re.compile(r"mask|flag|valid|active|use|includ|inside|in(region|poly)|test")
OBSERVED = re.compile(r"obs|count|event|quake|target|actual|occur|^n$|^y$")


@dataclass(frozen=True)
class RateColumns:
    roles: dict[str, int]
    bins: dict[float, int]  # in a wide table, the column of each lower edge, from the lowest
    by_place: bool  # whether only their order says which coordinate is which


def data_columns(table: Table) -> list[int]:
    """All but a first that numbers the rows, as pandas and R write it."""
    headers = table.shape.headers
    numbered = bool(headers) and plain(headers[0]) in ("", "unnamed0", "index")
    return list(range(numbered, table.shape.width))


def place_roles(table: Table) -> tuple[str, ...]:
    """The roles that give the cells, if the header or the user names them."""
    if table.named.keys() & {*CENTRE} and table.has(*CENTRE):
        return CENTRE
    found = (roles for roles in (BOUNDS, ("tile",), CENTRE) if table.has(*roles))
    return next(found, BOUNDS if table.has("lon_min") else ())


def fixed_order(table: Table) -> tuple[str, ...]:
    """The roles of a table whose header says nothing, by its width; none if it has no such."""
    columns = data_columns(table)
    if len(columns) == len(QUADTREE) and _starts_with_quadkeys(table, columns):
        return QUADTREE
    return {3: MAP[:3], 4: MAP, 9: CSEP[:9], 10: CSEP}.get(len(columns), ())


def _starts_with_quadkeys(table: Table, columns: list[int]) -> bool:
    """A quadkey looks like a longitude, but is followed by its own tile's edges."""
    keys, edges = table.texts(columns[0])[:1], [table.sample(i)[:1] for i in columns[1:5]]
    with suppress(InputError, ValueError):
        tiles = from_quadkeys(keys, Places.counted(len(keys), "row"), Faults())
        return bool(keys) and np.allclose(tiles, edges, atol=1e-3)
    return False


def bin_columns(table: Table) -> list[tuple[float, int]]:
    headers = [] if are_labels(table.shape.headers) else table.open_headers()
    found = [(BIN.fullmatch(header.lower()), i) for i, header in enumerate(headers)]
    known = {i for _, i in found if is_known(headers[i]) and table.has("mag_min", "mag_max")}
    return sorted((float(m[1].replace(",", ".")), i) for m, i in found if m and i not in known)


def rate_candidates(table: Table) -> list[int]:
    """Columns of no known role that could be the rate: those named so, or else the only one."""
    headers, bins = table.open_headers(), {i for _, i in bin_columns(table)}
    spare = [i for i in data_columns(table) if headers[i] and not is_known(headers[i])]
    is_alone = len(spare := [i for i in spare if i not in bins]) == 1
    spare = [i for i in spare if not NO_RATE.search(plain(headers[i]))]
    named_so = [i for i in spare if RATE_LIKE.search(plain(headers[i]))]
    return named_so or (spare if is_alone and not table.has("magnitude") else [])


def columns_of(table: Table) -> RateColumns:
    if not (place := place_roles(table)):
        if not (order := fixed_order(table)):
            raise InputError(
                f"the row has {table.shape.width} fields, and CSEP ASCII has: {' '.join(CSEP)}",
                table.shape.first_line,
            )
        by_order = _in_order(table, order, table.find(*order))
        return RateColumns(_checked(table, by_order, order[:2]), {}, order != QUADTREE)
    is_wide = bin_columns(table) and not table.has("mag_min", "rate") and "rate" not in table.named
    bins = _bins(table) if is_wide and not table.has("magnitude") else {}
    sizes = () if bins else ("mag_min", "mag_max", "magnitude", "rate")
    roles = table.find(*place, *DEPTHS, *sizes, "flag")
    if "mag_min" in roles:
        roles.pop("magnitude", None)
    if not bins and "rate" not in roles and len(spare := rate_candidates(table)) == 1:
        roles["rate"] = spare[0]
        table.source.warn(
            f"The column {quoted(table.shape.headers[spare[0]])} is read as rate: the expected "
            "count in the whole cell and period."
        )
    if not bins and place != ("tile",):
        roles = _in_order(table, MAP if place == CENTRE else CSEP, roles)
    return RateColumns(_checked(table, roles, place, bins), bins, False)


def _in_order(table: Table, order: tuple[str, ...], found: dict[str, int]) -> dict[str, int]:
    """A header that is not understood takes the role of its place, so no mask or layer is lost."""
    columns, found = data_columns(table), dict(found)
    labelled = bool(table.shape.headers) and not are_labels(table.shape.headers)
    places = dict(zip(order, columns, strict=False))
    if labelled and any(places.get(role) != column for role, column in found.items()):
        return found
    for role, column in places.items():
        header = table.shape.headers[column] if labelled else ""
        if role in found or role in table.named or column in found.values():
            continue
        if header and not _could_be(role, plain(header), order):
            continue
        found[role] = column
        if header:
            table.source.warn(f"The column {quoted(header)} is read as {role}.")
    return found


def _could_be(role: str, name: str, order: tuple[str, ...]) -> bool:
    if role == "flag":  # which a map seldom has, and a column of outcomes looks like
        return bool(MASK_LIKE.search(name)) if order == MAP else not OBSERVED.search(name)
    return role != "rate" or not (NO_RATE.search(name) or is_known(name))


def _bins(table: Table) -> dict[float, int]:
    found, headers, line = bin_columns(table), table.shape.headers, table.shape.header_line
    if len(dict(found)) < len(found):
        raise InputError("two columns are for the same magnitude", line)
    rivals = [*table.find("rate").values(), *rate_candidates(table)] if len(found) == 1 else []
    if rivals := [i for i in rivals if RATE_LIKE.search(plain(headers[i]))]:
        raise InputError(
            f"the columns {quoted(headers[rivals[0]])} and {quoted(headers[found[0][1]])} could "
            f"both be the rate; choose one with the option columns, as in rate={rivals[0] + 1}",
            line,
        )
    for column in set(range(len(headers))) - {*dict(found).values(), *table.given().values()}:
        if re.match(r"(m|mag|rate)?[ _>=≥]*\d", headers[column].lower()):  # its rates would be lost
            raise InputError(f"the header {quoted(headers[column])} is not a magnitude", line)
    return dict(found)


def _checked(
    table: Table, roles: dict[str, int], place: tuple[str, ...], bins: Mapping[float, int] = {}
) -> dict[str, int]:
    table.require(roles, *place, *([] if bins else ["rate"]))
    if len(set(DEPTHS) & set(roles)) == 1:
        raise InputError(
            "the header has only one of depth_min and depth_max", table.shape.header_line
        )
    for column in sorted(set(data_columns(table)) - {*roles.values(), *bins.values()}):
        if table.shape.headers and (header := table.shape.headers[column]):
            flags = np.isin(table.sample(column), (0, 1)).all() and "flag" not in roles
            hint = f" If it is a mask, set columns to flag={column + 1}." * bool(flags)
            table.source.warn(f"The column {quoted(header)} is not used.{hint}")
    return roles
