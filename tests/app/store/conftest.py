import pytest

from app.settings import Settings
from app.store import schema
from app.store.database import Database


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    url = (
        request.getfixturevalue("postgres").new_database() if request.param == "postgres" else None
    )
    database = Database(Settings(data_dir=tmp_path, database_url=url))
    with pytest.raises(schema.SchemaError, match="quakescore migrate"):
        schema.check(database)
    schema.migrate(database)
    yield database
    database.close()
