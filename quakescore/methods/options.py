"""Options that several methods share."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from quakescore.data.grid import Units
from quakescore.processes.aftershock_laws import Clustering

UnitsOption = Annotated[
    Units,
    Field(description="km: true areas and great circles. degrees: the flat plane of the papers."),
]


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class TestOptions(Options):
    alpha: float = Field(0.05, gt=0, le=0.5, description="Level of the test.")


class NullOptions(TestOptions):
    on_bins: ClassVar[bool] = False  # whether the method makes a forecast of a fit

    null: Literal["poisson", "clustered"] = Field(
        "poisson", description="poisson: earthquakes are independent. clustered: in sequences."
    )
    clustering: Clustering | None = Field(
        None, description="The clustered null's parameters. Default: from the catalog's history."
    )
    rerun_clustered: bool = Field(
        True, description="If the Poisson null rejects, try the clustered null too."
    )

    @property
    def is_clustered(self) -> bool:
        return self.null == "clustered"

    @model_validator(mode="after")
    def _applies(self) -> Self:
        if self.clustering and not self.is_clustered:
            raise ValueError("clustering applies only with null: clustered")
        return self


class SimulationOptions(NullOptions):
    simulations: int = Field(10_000, ge=1, le=10_000_000, description="Catalogs to simulate.")


class CurveOptions(NullOptions):
    simulations: int = Field(999, ge=1, le=99_999, description="Catalogs to simulate.")


class TimeOptions(CurveOptions):
    time_bins: int = Field(128, ge=16, le=10_000, description="Equal bins in the window.")


class PlainDistanceOptions(TestOptions):
    simulations: int = Field(999, ge=1, le=99_999, description="Catalogs to simulate.")
    units: UnitsOption = "km"
    r: list[Annotated[float, Field(ge=0)]] | None = Field(
        None,
        min_length=1,
        max_length=1000,
        description="Increasing distances. Default: up to a tenth of the root of the area.",
    )
    edge_correction: Literal["ripley", "none"] = Field(
        "ripley", description="How pairs near the border are weighted."
    )

    time_integrated: bool = Field(False, description="Use a series' average over time.")

    @field_validator("r")
    @classmethod
    def _increasing(cls, r: list[float] | None) -> list[float] | None:
        if r and (r[-1] < 1e-6 or any(a >= b for a, b in pairwise(r))):
            raise ValueError("the distances must increase, and end above 0")
        if r and r[-1] > 9000:
            raise ValueError("the distances must be at most 9,000")
        return r


class DistanceOptions(PlainDistanceOptions, NullOptions):
    pass
