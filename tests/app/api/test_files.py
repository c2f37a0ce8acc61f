import gzip
import json
import socket

import pytest

from tests.support import made, samples
from tests.support.servers import Service, cli


@pytest.mark.parametrize(
    ("kind", "text"),
    [("forecasts", samples.ASCII), ("catalogs", samples.CSV)],
    ids=["forecast", "catalog"],
)
def test_a_dry_run_equals_inspect_and_stores_nothing(embedded, kind, text, tmp_path):
    (file := tmp_path / "dry.gz").write_bytes(gzip.compress(text.encode()))
    reply = embedded.api.send_file(kind, file, dry_run="true")
    assert (reply.status_code, reply.json()) == (
        200,
        json.loads(cli("inspect", file, "--json").stdout),
    )
    assert reply.json()["packing"] == ["gzip"]
    assert embedded.api.ok("GET", f"/v1/{kind}?name=dry")["items"] == []
    assert reply.json()["format"] in cli("inspect", file).stdout


def test_downloads(api):
    name, packed = 'a"b\r\n$x^{ 模型', gzip.compress(samples.ASCII.encode())
    for kind, content, suffix, fields in (
        ("forecasts", packed, "dat", made.PERIOD),
        ("catalogs", samples.CSV.encode(), "csv", {}),
    ):
        url = f"/v1/{kind}/{api.upload(kind, content, name=name, **fields)['id']}"
        assert api.get(f"{url}/original").content == content
        written = api.ok("GET", f"{url}.{suffix}")
        assert written.headers["content-disposition"].startswith(
            "attachment; filename*=UTF-8''a%22b%20"
        )
        again = api.upload(kind, written.content, **fields)
        assert api.get(f"/v1/{kind}/{again['id']}.{suffix}").content == written.content
        assert api.get(f"{url}.png").content.startswith(b"\x89PNG")


def test_limits_give_413(tmp_path):
    limits = {"max_upload_bytes": 5000, "max_unpacked_bytes": 9000, "max_bins": 3, "max_events": 1}
    with Service(data_dir=tmp_path, workers=0, **limits) as server:
        api = server.api
        for kind, content, cause in (
            ("catalogs", b"0" * 6000, "5,000 bytes"),
            ("catalogs", gzip.compress(b"0" * 10_000), "9,000 bytes"),
            ("catalogs", samples.CSV.encode(), "1 events"),
            ("forecasts", samples.ASCII.encode(), "3 bins"),
        ):
            reply = api.send_file(kind, content, dry_run="true")
            assert (reply.status_code, cause in reply.json()["detail"]) == (413, True)
        form = {"content-type": "multipart/form-data; boundary=b"}
        start = b'--b\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n'
        assert (
            api.post("/v1/catalogs", content=iter([start, b"0" * 6000]), headers=form).status_code
            == 413
        )
        with socket.create_connection(("127.0.0.1", api.base_url.port), timeout=30) as raw:
            raw.sendall(
                b"POST /v1/catalogs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999999\r\n\r\n"
            )
            assert raw.recv(100).startswith(b"HTTP/1.1 413")  # with no byte of the body sent
