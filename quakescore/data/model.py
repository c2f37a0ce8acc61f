"""What every kind of model has, be it a forecast, a fit or a table of likelihoods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from numpy.typing import NDArray

from quakescore.data.grid import Box, Grid
from quakescore.data.regions import Region
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.support.arrays import Bools, Floats
from quakescore.support.notebook_methods import Saved
from quakescore.support.wording import quoted

Array = NDArray[Any]
Layer = tuple[float, float]
Settings = Mapping[str, Any]  # as JSON
Put = Callable[[str, Array], object]
Get = Callable[[str], Array]

KINDS: dict[str, type["Model"]] = {}


@dataclass(frozen=True)
class Domain:
    """The earthquakes that a model expects, and where it can be cut."""

    name: str
    period: Window
    magnitudes: Floats  # the thresholds that it has rates from
    depth: Layer | None = None
    # A model that has rates in space gives its cells, and says which of any others it covers whole.
    cells: Grid | None = None
    covers: Callable[[Grid, float], Bools] | None = None  # from this magnitude up
    binned: bool = False  # its cells and magnitude bins are all that it can be cut to
    windowed: bool = False  # it has rates only in some windows of its period
    goes_on: bool = False  # after its period
    region: Region | None = None
    area_km2: float | None = None
    slack: tuple[float, float] = (0, 0)  # by which a threshold under or over its own is the same


@dataclass(frozen=True)
class Contents:
    """What a model holds, for the report on its file."""

    expected_count: float
    bbox: Box
    cells: int = 0
    masked_cells: int = 0
    masked_bins: int = 0
    magnitude_bins: int = 0
    windows: int = 1
    gaps: tuple[Window, ...] = ()
    catalogs: int | None = None
    events: int | None = None
    rows: int | None = None


class Model(Saved):
    """A class that names its `kind` can be saved, stored, bundled, sent and compared."""

    kind: ClassVar[str]
    role: ClassVar[str] = "forecast"
    simulated: ClassVar[bool] = False
    overlapping: ClassVar[bool] = False
    without_bins: ClassVar[str] = ""  # why it has no rates in bins, and what to do about that

    if TYPE_CHECKING:  # each kind has these as fields or as properties

        @property
        def name(self) -> str: ...
        @property
        def sha256(self) -> str: ...

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    @property
    def domain(self) -> Domain:
        raise NotImplementedError

    def contents(self) -> Contents:
        raise NotImplementedError

    def table(self) -> Mapping[str, Any]:
        """The columns of `to_frame`."""
        raise NotImplementedError

    def joined(self, others: Sequence["Model"], name: str) -> "Model":
        """With later ones, for a kind that is no series of bins."""
        raise InputError(f"{self.name}: {self.without_bins}")

    def to_parts(self, put: Put) -> Settings:
        """With every bit. The arrays go to `put` one by one, as a series may be long."""
        raise NotImplementedError

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> Self:
        """These may come from a user's file, and so must be checked."""
        raise NotImplementedError


def to_parts(model: Model, put: Put) -> Settings:
    """For files, bundles, the client and the store."""
    return {"kind": model.kind, "role": model.role, **model.to_parts(put)}


def from_parts(settings: Settings, get: Get) -> Model:
    try:
        if (kind := settings["kind"]) not in KINDS:
            raise InputError(f"there is no kind of model {quoted(kind)}; upgrade Quakescore")
        stated = {k: v for k, v in settings.items() if k not in ("kind", "role")}
        return KINDS[kind].from_parts(stated, get)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, StopIteration) as error:
        raise InputError(f"the saved model is not whole: {error!r}") from None
