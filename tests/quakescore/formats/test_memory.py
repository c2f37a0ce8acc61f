"""Small files that unpack to far more records than could be kept, read under a cap on memory."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import pytest

import quakescore as q
from tests.support import samples

CAP_MB = 350  # over what the process has after reading an ordinary file
READ = """
import json, resource, sys
from pathlib import Path
from quakescore.errors import InputError
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import inspect
from quakescore.formats.source import open_source

for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        with open_source(path) as source:
            said = inspect(source, ForecastOptions(), CatalogOptions()).model_dump_json()
    except InputError as error:
        said = str(error)
    unit = 1 << (20 if sys.platform == "darwin" else 10)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(json.dumps([path.name, said, peak]), flush=True)
"""
FEATURES = '{"type":"FeatureCollection","features":['
FEATURE = '{"id":"a","geometry":{"coordinates":[1,2,3]},"properties":{"time":0,"mag":5}},'
HEADER = "time,latitude,longitude,mag,id\n"
QUAKEML = "<quakeml><eventParameters>"
CELL = '<CSEPForecast><cell lon="0" lat="0">'
BINS = "".join(f"{x} {x + 1} 0 1 0 30 {m} {m + 1} 1 1\n" for x in (0, 1) for m in (5, 6))
# What comes first, what is repeated, and a word of the answer.
FILES = {
    "empty features": (FEATURES, "{},", "lacks geometry"),
    "features without origins": (FEATURES, '{"geometry":0,"properties":{}},', "records lack"),
    "one feature again": (FEATURES, FEATURE, "repeat an id"),
    "one endless feature": (FEATURES + '{"a":[', "{},", "goes on for over"),
    "pyCSEP's empty rows": ('{"catalog":[', "[],", "it is not"),
    "empty events": (QUAKEML, "<event/>", "records lack"),
    "rows without magnitudes": (HEADER, "2020-01-01,1,1,,\n", "records lack"),
    "one row again": (HEADER, "2020-01-01,1,1,5,a\n", "repeat an id"),
    "zmap without magnitudes": ("", "1 1 2020 1 1 NaN 5\n", "records lack"),
    "one bin again": ("", "0 1 0 1 0 30 5 6 1 1\n", "repeat an earlier bin"),
    "tidy bins again": ("", BINS, "repeat an earlier bin"),
    "a map's cell again": ("", "1 1 1\n", "repeat an earlier bin"),
    "a gridded row again": ("lon_min,lon_max,lat_min,lat_max,5.0\n", "0,1,0,1,1\n", "repeat"),
    "a tile again": ("tile,depth_min,depth_max,5.0\n", "0,0,1,1\n", "repeat an earlier bin"),
    "an XML bin again": (CELL, '<bin m="5">1</bin>', "repeat an earlier bin"),
    "an empty catalog again": ("", ",,,,,4,\n", "repeat an earlier row"),
}


def workbook_of_empty_strings():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", "")
        book.writestr("xl/sharedStrings.xml", b"<si/>" * 4_000_000)
    return file.getvalue()


@pytest.mark.slow
def test_no_reader_holds_what_it_will_not_keep(tmp_path):
    (tmp_path / "0 ordinary").write_text(samples.CSV)
    for name, (first, repeated, _) in FILES.items():
        part = gzip.compress(repeated.encode() * (1_000_000 // len(repeated)))
        (tmp_path / name).write_bytes(gzip.compress(first.encode()) + part * 200)
    (tmp_path / "workbook").write_bytes(workbook_of_empty_strings())
    done = subprocess.run([sys.executable, "-c", READ, tmp_path], capture_output=True, check=True)
    (_, _, usual), *found = map(json.loads, done.stdout.splitlines())
    answers = {name: each[2] for name, each in FILES.items()} | {"workbook": "save it as CSV"}
    assert len(found) == len(answers)
    for name, said, peak in found:
        assert answers[name] in said, name
        assert peak < usual + CAP_MB, name


def test_json_is_the_same_whatever_its_blocks(monkeypatch):
    rows = [[f"e{i}", 1e12 + i, 1.25, 2.5, 3, 4 + i / 100] for i in range(40)]
    region = {"polygons": [{"lat": i, "name": 'a "]}' * 3} for i in range(50)]}
    document = {"name": "x", "catalog": rows, "region": region, "n": 12345}
    for size in (90, 101, 137, 1 << 20):
        monkeypatch.setattr("quakescore.formats.json_stream.MAX_ITEM", size)
        for indent in (None, 1):
            text = json.dumps(document, indent=indent)
            assert q.read_catalog(text.encode()).magnitude.tolist() == [row[5] for row in rows]
        broken = text.replace('"lat": 40,', '"lat": 40')
        line = broken[: broken.index('"lat": 40')].count("\n") + 2
        for bad, cause in (
            (text[:-2], "cut short"),
            (text + "}", "Extra"),
            (broken, f"line {line}:"),
        ):
            with pytest.raises(q.InputError, match=cause):
                q.read_catalog(bad.encode())
