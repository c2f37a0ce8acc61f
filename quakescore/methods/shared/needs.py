"""What a method can need of its inputs."""

from collections.abc import Callable
from dataclasses import dataclass

from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.models.etas.fit import EtasFit


@dataclass(frozen=True)
class Need:
    name: str
    what: str
    met: Callable[[AnyInputs], bool]
    refuses: bool = True  # or else the method runs when it is asked for, and is undetermined


def _of_forecast(test: Callable[[Inputs], bool]) -> Callable[[AnyInputs], bool]:
    return lambda inputs: isinstance(inputs, Inputs) and test(inputs)


FORECAST = Need("forecast", "a forecast; one can be made from a fit", _of_forecast(lambda _: True))
ETAS = Need("etas", "an ETAS fit", lambda inputs: isinstance(inputs.model, EtasFit))
REFERENCE = Need("reference", "a reference forecast", lambda inputs: inputs.reference is not None)
CATALOGS = Need(
    "catalogs", "simulated catalogs", _of_forecast(lambda each: each.forecast.simulated)
)
SERIES = Need(
    "series", "a series of forecasts", _of_forecast(lambda each: each.forecast.kind == "series")
)
MAGNITUDES = Need(
    "magnitudes",
    "magnitude bins",
    _of_forecast(lambda each: len(each.layout.magnitudes) > 1),
    False,
)
