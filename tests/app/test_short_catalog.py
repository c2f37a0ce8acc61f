import pytest

from quakescore.scope.catalog_coverage import ENDS_EARLY
from tests.support import made


@pytest.mark.parametrize("stated", [None, "2021-01-01"])
def test_a_catalog_that_ended_long_ago_is_the_headline(embedded, stated):
    api = embedded.api
    old = made.catalog([10.1, 11], 41, time=["1897-01-01", "1898-01-01"])
    catalog = api.upload(
        "catalogs", made.as_file(old), **{"complete_until": stated} if stated else {}
    )
    assert catalog["complete_until_assumed"] == (not stated)
    assert ("assumed" in api.get(f"/catalogs/{catalog['id']}").text) == (not stated)
    ids = made.upload_pair(api) | {"catalog_id": catalog["id"]}
    evaluation = api.finished(api.submit(**ids, methods=["n_test"]))
    page = api.get(f"/evaluations/{evaluation['id']}").text
    assert (f'"lead">{ENDS_EARLY}' in page) == (not stated)
    assert ("Does the forecast hold?" in page) == bool(stated)
