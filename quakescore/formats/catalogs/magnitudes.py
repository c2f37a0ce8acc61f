"""A catalog's magnitudes, where it has several columns of them, or a number for none."""

from collections import Counter

import numpy as np

from quakescore.errors import InputError
from quakescore.formats.tables.table import Table
from quakescore.support.arrays import Bools, Floats
from quakescore.support.wording import quoted

NINES = (9.99, 99, 99.9, 99.99, 999, 999.9, 9999)


def is_placeholder(magnitude: Floats) -> Bools:
    return np.isin(np.abs(magnitude), NINES) | np.isin(magnitude, (-9, -9.9, -10))


def one_of(columns: dict[int, Floats], table: Table) -> Floats:
    """The only column that is full, or else each row's only value. Agencies write 0 for none."""
    values, names = np.array(list(columns.values())), [table.shape.headers[i] for i in columns]
    filled = ~(np.isnan(values) | is_placeholder(values) | (values == 0))
    full = np.flatnonzero(filled.all(axis=1))
    if len(full) == 1:
        table.source.columns["magnitude"] = names[full[0]]
        table.source.warn(
            f"The magnitude is {quoted(names[full[0]])}, the only full column of one."
        )
        return values[full[0]]
    if (filled.sum(axis=0) <= 1).all():
        used = " or ".join(
            quoted(name) for name, own in zip(names, filled, strict=True) if own.any()
        )
        table.source.warn(
            f"The magnitude is {used}, whichever a row has." if used else "No row has a magnitude."
        )
        return np.where(filled.any(axis=0), np.where(filled, values, 0).sum(axis=0), np.nan)
    first, second = np.argsort(-filled.sum(axis=1), kind="stable")[:2]
    raise InputError(
        f"the columns {quoted(names[first])} and {quoted(names[second])} could both be the "
        f"magnitude; choose one with the option columns, as in magnitude={list(columns)[first] + 1}"
    )


def types_used(types: Counter[str]) -> str:
    shares = (f"{quoted(kind)} {n / types.total():.1%}" for kind, n in types.most_common(12))
    return f"The types of magnitude are: {', '.join(shares)}."
