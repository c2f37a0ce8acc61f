import numpy as np
import pytest

from quakescore.support import records
from quakescore.support.records import Counts, Flags, Numbers, Record


class Table(Record):
    name: str
    values: Numbers
    counts: Counts
    flags: Flags | None


class Tables(Record):
    tables: list[Table]


@pytest.mark.parametrize("size", [0, 7, 8, 21, 22])
def test_json_in_pieces_is_the_json(size, monkeypatch):
    monkeypatch.setattr(records, "AT_A_TIME", 7)
    values = np.random.default_rng(0).choice([np.nan, -np.inf, 1e-300, 0.1, 2.0], size)
    table = Table(name='a "name"', values=values, counts=np.arange(size), flags=values > 0)
    both = Tables(tables=[table, table.model_copy(update={"values": -values, "flags": None})])
    pieces = list(records.json_pieces(both))
    assert b"".join(pieces).decode() == both.model_dump_json()
    assert (len(pieces) > 1) == (size > 7)
