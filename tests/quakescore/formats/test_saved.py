"""Our own HDF5 file."""

import json

import h5py
import numpy as np
import pytest

import quakescore as q
from app.store import forecasts
from quakescore.client import Client
from quakescore.data.model import from_parts, to_parts
from tests.support import etas, made
from tests.support.servers import database_of

ODD = q.Window("2020-01-01T00:00:00.25", "2020-01-03")
MASKED = made.bumpy(window=ODD, covered=np.arange(64) > 3, depth=(0, 30), name="模型")
MODELS = {
    "gridded": lambda: MASKED,
    "catalogs": lambda: made.as_catalogs(made.bumpy(), 20),
    "empty catalogs": lambda: made.as_catalogs(made.bumpy(1e-9), 20),
    "overlapping": lambda: q.Series.of(
        [made.bumpy(window=made.day(i, 7)) for i in range(3)], overlapping=True
    ),
    "series of catalogs": lambda: made.as_catalogs(made.daily(range(3)), 10),
    "table": lambda: q.event_likelihoods(etas.fit(background="uniform"), etas.catalog()),
}


@pytest.mark.parametrize("kind", MODELS)
def test_every_kind_comes_back_whole(kind, tmp_path):
    (model := MODELS[kind]()).save(path := tmp_path / "x.h5")
    again = q.read_forecast(path)
    for name in ("kind", "name", "sha256", "window", "windows", "depth", "count", "area_km2"):
        assert getattr(again, name, None) == getattr(model, name, None), name


def test_as_an_upload(embedded, tmp_path):
    (model := MODELS["series of catalogs"]()).save(path := tmp_path / "x.h5")
    stored = embedded.api.upload("forecasts", path)
    assert (stored["windows"], stored["catalogs"]) == (3, 10)
    assert stored["expected_count"] == pytest.approx(model.expected_count)


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("0/cell", lambda old: old + 64, "outside their bins"),
        ("0/time", lambda old: old[:-1], "outside their bins"),
        ("0/depth", None, "not whole"),
        ("quakescore", lambda old: old[:9], "not the settings"),
        ("quakescore", lambda _: list(json.dumps({"format": 2, "name": ""}).encode()), "upgrade"),
    ],
)
def test_a_damaged_file_is_refused(name, values, said, tmp_path):
    MODELS["catalogs"]().save(path := tmp_path / "x.h5")
    with h5py.File(path, "r+") as file:
        old = file.pop(name)[()]
        if values:
            file[name] = np.asarray(values(old), old.dtype)
    with pytest.raises(q.InputError, match=said):
        q.read_forecast(path)


def test_another_period_is_not_taken_in_silence(tmp_path):
    MASKED.save(path := tmp_path / "x.h5")
    with pytest.raises(q.InputError, match="the file states 2020-01-03"):
        q.read_forecast(path, end="2025-01-01")


def test_a_saved_region_is_never_a_path(tmp_path):
    np.save(path := tmp_path / "shape.npy", [[40, 10], [40, 13], [42.5, 13]])
    arrays = {}
    settings = to_parts(MODELS["table"](), arrays.__setitem__)
    with pytest.raises(q.InputError, match="unknown region"):
        from_parts(settings | {"region": str(path)}, arrays.__getitem__)


@pytest.mark.parametrize("suffix", ["h5", "json"])
@pytest.mark.parametrize("fit", [etas.fit, lambda: q.fit_kernel(etas.catalog())])
def test_a_fit_comes_back_whole_from_a_file_and_from_a_service(fit, suffix, embedded, tmp_path):
    (fit := fit()).save(path := tmp_path / f"fit.{suffix}")
    assert q.read_fit(path) == q.read_fit(path.read_bytes()) == fit
    expected = q.scores(fit, etas.catalog(), seed=0)
    assert q.scores(path, etas.catalog(), seed=0) == expected
    with Client(embedded.url) as client:
        catalog = client.upload_catalog(etas.catalog())
        stored = client.upload_fit(fit if suffix == "h5" else path, catalog)
        assert (client.model(stored), stored.sha256) == (fit, fit.sha256)
        remote = client.evaluate(stored, catalog, methods=["scores"]).results["scores"]
    assert remote.log_likelihood == expected.log_likelihood


@pytest.mark.parametrize("name", ["history/x", "kernels/widths", "kernels/centres"])
def test_a_fit_whose_arrays_do_not_match_is_refused(name, tmp_path):
    etas.fit().save(path := tmp_path / "x.h5")
    with pytest.raises(q.InputError, match="holds a fit, and not a forecast"):
        q.read_forecast(path)
    with h5py.File(path, "r+") as file:
        file[name] = file.pop(name)[..., :-1]
    with pytest.raises(q.InputError, match="not whole"):
        q.read_fit(path)


@pytest.mark.parametrize("kind", MODELS)
def test_the_client_sends_every_kind_whole(kind, embedded):
    model = MODELS[kind]()
    with Client(embedded.url) as client:
        again = forecasts.load_any(database_of(embedded), client.upload_forecast(model).id)
    sent, stored = {}, {}
    settings = [
        {**to_parts(*each), "sha256": ""}
        for each in ((model, sent.__setitem__), (again, stored.__setitem__))
    ]
    assert settings[0] == settings[1]
    assert {k: v.tobytes() for k, v in sent.items()} == {k: v.tobytes() for k, v in stored.items()}


def test_an_archive_keeps_fractions_of_a_second(tmp_path):
    series = q.Series.of([made.bumpy(window=ODD), made.bumpy(window=made.day(2))])
    series.save(path := tmp_path / "x.zip")
    assert q.read_forecast(path).windows == series.windows
