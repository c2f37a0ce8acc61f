"""The client, put together from a part for each resource."""

from quakescore.client.changes import Changes
from quakescore.client.evaluations import Evaluations
from quakescore.client.experiments import Experiments
from quakescore.client.fits import Fits
from quakescore.client.uploads import Uploads


class Client(Changes, Evaluations, Fits, Experiments, Uploads):
    """`key` defaults to QUAKESCORE_KEY. A request is tried up to `retries` more times."""
