"""The inputs that suit each kind of model."""

from collections.abc import Mapping
from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.data.model import Model
from quakescore.formats.arguments import as_catalog
from quakescore.methods.shared import (  # noqa: F401  # they register
    count_inputs,
    fit_inputs,
    likelihood_inputs,
)
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.models.kinds import as_model
from quakescore.scope.scope import Scope


def inputs_of(
    model: Model, catalog: Catalog, reference: Model | None = None, scope: Scope | None = None
) -> ModelInputs:
    kinds = [each.kind for each in (model, reference) if each is not None]
    return ModelInputs.class_for(kinds)(model, catalog, reference, scope)


def inputs_from(model: Any, catalog: Any, reference: Any, scope: Mapping[str, Any]) -> ModelInputs:
    """From whatever a user may pass: objects, paths, frames and the scope's keywords."""
    events, parsed = as_catalog(catalog), Scope.parse(scope)
    other = None if reference is None else as_model(reference, scope)
    return inputs_of(as_model(model, scope), events, other, parsed)
