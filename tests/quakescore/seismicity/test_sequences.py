import numpy as np
import pytest

import quakescore as q
from tests.support import etas, made, plain


@pytest.mark.parametrize("shift", [0, 169])
@pytest.mark.parametrize("threshold", [1e-5, 1e-3])
@pytest.mark.parametrize("spread", [1, 0.1])  # of magnitudes; narrow, all are searched in runs
def test_links_against_every_pair(shift, threshold, spread):
    drawn = etas.catalog("power", 300)
    magnitude = (drawn.magnitude - drawn.magnitude.mean()) * spread + drawn.magnitude.mean()
    events = q.Catalog(drawn.time, drawn.longitude + shift, drawn.latitude, magnitude)
    years = (events.time[:, None] - events.time) / np.timedelta64(1, "D") / 365.25
    km = plain.distances(events.longitude, events.latitude, "km")
    eta = np.where(years > 0, years * (km + 0.5) ** 1.6 * 10**-events.magnitude, np.inf)
    parent = np.where(eta.min(axis=1) < threshold, eta.argmin(axis=1), -1)
    found = q.find_sequences(events, threshold)
    assert 0.1 < (parent >= 0).mean() < 0.95
    assert found.parent.tolist() == parent.tolist()
    assert (found.label[parent >= 0] == found.label[parent[parent >= 0]]).all()
    assert found.label[parent < 0].tolist() == list(range(len(found)))


def test_events_of_one_date_are_linked_only_if_they_are_near():
    assert q.find_sequences(made.catalog([0, 0.01, 100])).label.tolist() == [0, 0, 1]
    assert len(q.find_sequences(made.catalog())) == 0


def test_the_method_names_the_longest():
    events = made.catalog([0.5, 0.51, 0.52, 2.5], magnitude=[5.1, 5.6, 5.2, 5.0])
    result = q.sequences(made.forecast([1, 1, 1]), events)
    (longest,) = result.largest_sequences
    assert (result.sequences, longest.events, longest.largest.magnitude) == (2, 3, 5.6)
