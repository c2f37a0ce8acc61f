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


def test_a_report_has_the_files_warnings_and_the_region(embedded):
    api = embedded.api
    twice = made.as_file(made.catalog([11, 11], 41))
    ids = made.upload_pair(api) | {"catalog_id": api.upload("catalogs", twice)["id"]}
    region = {"longitude": 11, "latitude": 41, "radius_km": 50}
    done = api.finished(api.submit(**ids, methods=["n_test"], region=region))
    for url in (done["links"]["report"], f"/evaluations/{done['id']}"):
        assert "identical to another" in api.get(url).text
        assert "within 50 km of" in api.get(url).text
