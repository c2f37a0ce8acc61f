"""The inputs that suit each kind of model."""

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs, Model
from quakescore.models.fit import Fit
from quakescore.scope.scope import Scope

__all__ = ["Model", "inputs_of"]


def inputs_of(
    model: Model, catalog: Catalog, reference: Model | None = None, scope: Scope | None = None
) -> AnyInputs:
    if isinstance(model, EventLikelihoods) or isinstance(reference, EventLikelihoods):
        return LikelihoodInputs(model, catalog, reference, scope or Scope())
    if isinstance(model, Fit) and isinstance(catalog, Catalog):
        return FitInputs(model, catalog, reference, scope)
    if isinstance(reference, Fit):
        raise InputError("a fit is no reference for a forecast; make a forecast from it first")
    return Inputs(model, catalog, reference, scope)
