"""What a method is given, whatever the kind of model: that, a catalog and perhaps a reference."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.model import KINDS, Model
from quakescore.methods.options import NullOptions, Options
from quakescore.methods.results import Approximation
from quakescore.methods.shared.needs import Given, Traits
from quakescore.methods.shared.same_events import SameEvents
from quakescore.processes.null import NullModel
from quakescore.scope.common_domain import CommonDomain
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally

Asked = str | Mapping[str, Any]  # a method's name, or its name and options
STANDARD_SET = (
    *("diagnosis", "hot_spots", "n_test", "l_test", "cl_test", "s_test", "m_test"),
    *("r_test", "t_test", "w_test"),
    *("pearson_residuals", "deviance_residuals", "weighted_l", "super_thinning"),
)
_INPUTS: dict[type, type["ModelInputs"]] = {}


class ModelInputs(ABC):
    """What can be asked whatever the model is. Each kind has one subclass, `of` that kind."""

    role: ClassVar[str] = "forecast"
    decides: ClassVar[bool] = False  # how a pair is compared, also where it is the reference's
    lacks: ClassVar[str] = "it has no rates in space"  # why methods of an intensity refuse it

    def __init__(
        self,
        model: Model,
        catalog: Catalog,
        reference: Model | None = None,
        scope: Scope | None = None,
    ) -> None:
        if not isinstance(catalog, Catalog) or not all(
            isinstance(each, Model) for each in (model, model if reference is None else reference)
        ):
            given = ", ".join(type(each).__name__ for each in (model, catalog, reference))
            raise TypeError(
                "expected a forecast, a catalog and perhaps a reference, in that order, "
                f"not {given}; read_forecast and read_catalog read files"
            )
        self.model, self.catalog, self.reference = model, catalog, reference
        self.scope = scope or Scope()

    def __init_subclass__(cls, of: type[Model] | None = None) -> None:
        if of:
            _INPUTS[of] = cls

    @staticmethod
    def class_for(kinds: Sequence[str]) -> type["ModelInputs"]:
        """For a model of the first kind that is compared with the others."""
        classes = [next(_INPUTS[c] for c in KINDS[kind].__mro__ if c in _INPUTS) for kind in kinds]
        return next((each for each in classes if each.decides), classes[0])

    @classmethod
    def standard_set(cls, given: Given) -> list[Asked]:
        """What is run when no method is named, of that which these models can serve."""
        return list(STANDARD_SET)

    @property
    @abstractmethod
    def resolved_scope(self) -> Scope:
        """The scope with the model's own values filled in."""

    @property
    @abstractmethod
    def tally(self) -> Tally: ...

    @property
    @abstractmethod
    def warnings(self) -> list[str]: ...

    @property
    @abstractmethod
    def expected(self) -> float: ...

    @property
    @abstractmethod
    def tested_events(self) -> Catalog: ...

    @abstractmethod
    def same_events(self, models: Sequence[Model]) -> SameEvents:
        """Models of any kinds at the same earthquakes, within what all of them cover."""

    @abstractmethod
    def likelihoods(self, common: CommonDomain) -> EventLikelihoods:
        """The model as a table, to be compared with one."""

    @cached_property
    def compared(self) -> SameEvents:
        """The model and the reference."""
        return self.same_events(self.models)

    def null_model(self, options: NullOptions) -> NullModel | None:
        """How simulations with these options cluster; None if their events are independent."""
        return None

    def work(self, options: Options, estimate: float | None) -> float:
        """A method's steps, given its own estimate of what is particular to it."""
        return estimate or 0.0

    def affordable_share(self) -> float:
        """Of the usual simulations, where each costs a part of a whole fit."""
        return 1.0

    def approximations(self, options: Options) -> list[Approximation]:
        return []

    def windows_left_out(self, compared: bool) -> list[str]:
        """A warning for a method that does not use every one of windows that overlap."""
        return []

    @property
    def models(self) -> list[Model]:
        return [self.model] if self.reference is None else [self.model, self.reference]

    @cached_property
    def given(self) -> Given:
        return Given(*map(Traits.of, self.models))

    @property
    def name(self) -> str:
        return " against ".join(each.name for each in self.models)

    def alone(self, model: Model, scope: Scope) -> "ModelInputs":
        """The inputs of another model on the same catalog."""
        return self.class_for([model.kind])(model, self.catalog, None, scope)
