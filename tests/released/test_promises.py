import copy
import io

import pytest

import quakescore as q
from app.settings import Settings
from app.store import backups, evaluations, schema
from app.store.database import Database
from quakescore import bundle, figures
from tests.released import KEY, VERSIONS, kept, read_everything
from tests.released.breaks import breaks
from tests.support import made
from tests.support.servers import Service, cli, client_of

each_release = pytest.mark.parametrize("version", VERSIONS)


def holds(now, was):
    """Everything that was there, and perhaps more."""
    if isinstance(was, dict):
        return all(name in now and holds(now[name], value) for name, value in was.items())
    if isinstance(was, list):
        return len(now) == len(was) and all(map(holds, now, was))
    return now == was


def test_this_version_is_kept():
    assert q.__version__ in VERSIONS, "run `python -m tests.released`"


@each_release
@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
@pytest.mark.slow
def test_a_released_database_opens_whole(version, kind, postgres, tmp_path):
    (file := tmp_path / "quakescore.db").write_bytes(kept(version, "quakescore.db"))
    settings = {"data_dir": tmp_path}
    if kind == "postgres":  # there, back into a file, and there again
        first = Database(Settings(database_url=postgres.new_database()))
        settings = {"database_url": postgres.new_database()}
        backups.restore(file, first)
        assert (
            cli(
                "backup",
                tmp_path / "again.db",
                database_url=first.engine.url.render_as_string(False),
            ).returncode
            == 0
        )
        assert cli("restore", tmp_path / "again.db", **settings).returncode == 0
        with pytest.raises(q.InputError, match="not empty"):
            backups.restore(file, first)
    with Service(workers=0, **settings) as server:
        replies, drawn = read_everything(server)
        was = kept(version, "replies.json")
        assert [path for path in was if not holds(replies[path], was[path])] == []
        api = client_of(server, KEY)
        api.upload("catalogs", made.as_file(made.catalog([1])))  # new rows do not clash with old
        for path in drawn if kind == "sqlite" else ():
            assert (reply := api.get(f"/v1/{path}")).status_code == 200
            if path.endswith("bundle") and version == q.__version__:
                assert bundle.reproduce(io.BytesIO(reply.content)).matches


@each_release
@pytest.mark.slow
def test_every_released_result_can_still_be_drawn(version, tmp_path):
    (tmp_path / "quakescore.db").write_bytes(kept(version, "quakescore.db"))
    database = schema.open_database(Settings(data_dir=tmp_path))
    methods = set()
    for item in kept(version, "replies.json")["evaluations"]["items"]:
        for result in evaluations.document(database, item["id"]).results.values():
            assert figures.draw(result).axes
            methods.add(result.method)
    assert len(methods) >= 42


def test_what_is_no_backup_is_refused(tmp_path):
    (tmp_path / "text").write_text("words " * 100)
    with pytest.raises(q.InputError, match="not a backup"):
        backups.restore(tmp_path / "text", Database(Settings(data_dir=tmp_path)))


@each_release
def test_the_api_breaks_nothing_that_was_released(version, embedded):
    assert (
        list(breaks(kept(version, "openapi.json"), embedded.api.ok("GET", "/openapi.json"))) == []
    )


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda paths, models: paths.pop("/v1/fits"), "/v1/fits is gone"),
        (lambda paths, models: paths["/v1/fits/{id}"]["get"]["parameters"].pop(), "wait is gone"),
        (
            lambda paths, models: paths["/v1/fits"]["post"]["responses"].pop("202"),
            "no longer gives 202",
        ),
        (lambda paths, models: models["Evaluation"]["properties"].pop("status"), "status is gone"),
        (lambda paths, models: models["NTest"]["properties"].pop("delta1"), "delta1 is gone"),
        (
            lambda paths, models: models["Evaluation"]["properties"]["id"].update(type="integer"),
            "changed its type",
        ),
        (
            lambda paths, models: models["EvaluationRequest"]["required"].append("seed"),
            "seed is now required",
        ),
        (
            lambda paths, models: models["EtasRequest"]["properties"]["spatial"]["enum"].pop(),
            "lost the values",
        ),
        (
            lambda paths, models: models["EtasRequest"]["properties"]["neighbours"].update(
                maximum=9
            ),
            "tighter maximum",
        ),
        (
            lambda paths, models: models["EtasRequest"]["properties"]["neighbours"].update(
                default=9
            ),
            "its default",
        ),
        (
            lambda paths, models: models["Evaluation"]["properties"].update(new={"type": "string"}),
            None,
        ),
    ],
)
def test_breaks_are_found(change, said):
    old = kept(VERSIONS[0], "openapi.json")
    change((new := copy.deepcopy(old))["paths"], new["components"]["schemas"])
    found = list(breaks(old, new))
    assert any(said in each for each in found) if said else found == []
