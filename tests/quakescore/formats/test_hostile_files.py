import gzip
import io
import random
import tarfile
import zipfile

import h5py
import pytest

import quakescore as q
from quakescore.errors import TooLargeError
from quakescore.formats.options import CatalogOptions, ForecastOptions, Limits
from quakescore.formats.reading import inspect
from quakescore.formats.source import open_source
from tests.support import samples

FILES = samples.CATALOGS | samples.FORECASTS | samples.OTHER_FORECASTS
FILES |= {"csv gzip": gzip.compress(samples.CSV.encode(), mtime=0)}
PIECES = [b"", b"\n", b'"', b",", b" ", b"\0", b"\xff", b"-", b"nan", b"inf", b"1e308", b"9" * 30]
PIECES += [b"null", b"[", b"{", b"<", b"#", b"\\ud800", b"0", b"\t", b";", "٣".encode()]


def report_on(content, limits=None, format=None):
    with open_source(content, limits=limits) as source:
        return inspect(source, ForecastOptions(format=format), CatalogOptions(format=format))


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 1, 3, 8, 40, len(content)])
        other = content[rng.randrange(len(content) + 1) :][: rng.choice([5, 80])]
        same_length = rng.randbytes(len(content[start:end]))
        content = content[:start] + rng.choice([*PIECES, other, other, same_length]) + content[end:]
    return content


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_fuzzing_gives_a_report_or_a_refusal(name):
    rng, refused = random.Random(name), 0
    for trial in range(12 if "hdf5" in name else 250):
        content = mutated(FILES[name], rng)
        if "hdf5" in name:  # its offsets must hold, or nothing is read at all
            content = bytes(
                rng.randrange(256) if rng.random() < 0.002 else byte for byte in FILES[name]
            )
        try:
            report_on(content, format=name.split()[0] if trial % 2 else None).model_dump_json()
        except q.InputError as error:
            refused += bool(str(error).encode())
    assert refused


def test_xml_entities_are_never_defined(tmp_path):
    (tmp_path / "secret").write_text("5")
    for entity in (f'SYSTEM "{(tmp_path / "secret").as_uri()}"', '"' + "&b;" * 10 + '"'):
        with pytest.raises(q.InputError, match="DOCTYPE"):
            q.read_catalog(f"<!DOCTYPE q [<!ENTITY a {entity}>]><quakeml>&a;</quakeml>".encode())


def test_members_and_datasets_cannot_reach_other_files(tmp_path):
    (tmp_path / "secret").write_bytes(samples.CSV.encode())
    archive, link = io.BytesIO(), tarfile.TarInfo("catalog.csv")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "secret")
    with tarfile.open(fileobj=archive, mode="w") as opened:
        opened.addfile(link)
    with pytest.raises(q.InputError, match="holds no file"):
        report_on(archive.getvalue())

    with zipfile.ZipFile(archive := io.BytesIO(), "w") as opened:
        opened.writestr(f"../../{tmp_path}/written.csv", samples.CSV)
    assert report_on(archive.getvalue()).name == "written"
    assert not (tmp_path / "written.csv").exists()

    with h5py.File(file := io.BytesIO(), "w") as opened:
        opened.create_dataset("rates", (2, 1), "f8", external=[(str(tmp_path / "secret"), 0, 16)])
    with pytest.raises(q.InputError, match="stored in another file"):
        report_on(file.getvalue())


def test_bombs_are_stopped():
    with pytest.raises(TooLargeError, match="unpacks"):
        report_on(gzip.compress(gzip.compress(b"0" * (1 << 24)) * 1000))
    with h5py.File(file := io.BytesIO(), "w") as opened:
        opened.create_dataset("rates", (10**6, 10**5), "f8", chunks=(10, 10))
    with pytest.raises(TooLargeError):
        report_on(file.getvalue())


@pytest.mark.parametrize("name", FILES)
def test_every_reader_keeps_to_the_limits(name):
    with pytest.raises(TooLargeError):
        report_on(FILES[name], Limits(max_bins=1, max_events=1))
