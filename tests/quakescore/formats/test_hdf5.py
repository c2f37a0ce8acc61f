import gzip
import hashlib
import io
import tempfile

import h5py
import numpy as np
import pytest

import quakescore as q
from quakescore.formats.forecasts import assembly
from tests.support import made

GIVEN = made.bumpy()


def written(order=slice(None), **stored_as):
    west, east, south, north = GIVEN.grid.sides
    corners = np.array([[west, south], [west, north], [east, north], [east, south]])
    with h5py.File(file := io.BytesIO(), "w") as opened:
        opened.update(magnitudes=GIVEN.magnitudes, bboxes=corners.transpose(2, 0, 1)[order])
        opened.create_dataset("rates", data=GIVEN.rates[order], **stored_as)
    return file.getvalue()


@pytest.mark.parametrize(
    "stored_as",
    [{}, {"dtype": ">f8"}, {"dtype": "<f4"}, {"chunks": (5, 1)}, {"compression": "gzip"}],
    ids=str,
)
def test_every_way_of_storing_gives_the_rates(stored_as):
    found = q.read_forecast(written(**stored_as), **made.PERIOD)
    assert found.grid == GIVEN.grid
    assert (found.rates == GIVEN.rates.astype(stored_as.get("dtype", float))).all()


def test_every_kind_of_open_file_gives_the_rates_and_can_be_read_again(tmp_path):
    data = written()
    (tmp_path / "plain").write_bytes(data)
    (tmp_path / "packed").write_bytes(gzip.compress(data))
    with (
        (tmp_path / "plain").open("rb") as plain,
        gzip.open(tmp_path / "packed") as packed,
        tempfile.SpooledTemporaryFile(100) as spooled,
    ):
        spooled.write(data)
        for file in (plain, packed, spooled):
            found = q.read_forecast(file, **made.PERIOD)
            assert (found.rates == GIVEN.rates).all()
            assert found.sha256 == hashlib.sha256(data).hexdigest()
            file.seek(0)
            assert file.read() == data


@pytest.mark.parametrize("seed", range(3))
def test_rows_that_are_sorted_in_place_keep_their_cells(seed, monkeypatch):
    monkeypatch.setattr(assembly, "COPIED_UP_TO", 0)
    order = np.random.default_rng(seed).permutation(len(GIVEN.grid))
    assert (q.read_forecast(written(order), **made.PERIOD).rates == GIVEN.rates).all()


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(q.InputError, match="HDF5"):
        q.read_forecast(written()[:-8], **made.PERIOD)
