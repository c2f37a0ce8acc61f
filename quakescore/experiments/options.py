"""What an organiser chooses for an experiment, beside its baseline, catalog and methods."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from quakescore.data.regions import Region
from quakescore.data.window import Instant, Window
from quakescore.errors import Checked
from quakescore.scope.scope import MAX_WINDOWS, Scope, Span
from quakescore.statistics.proper_scores import ProperScore
from quakescore.support.seeds import Seed
from quakescore.support.wording import printable

BuiltIn = Literal["uniform", "smoothed", "etas"]


class ExperimentOptions(Checked):
    description: Annotated[str, Field(max_length=2000), AfterValidator(printable)] = Field(
        "", description="A few words for its page."
    )
    source: str | None = Field(None, description="An event service to import revisions from.")
    region: Region | None = Field(
        None, description="Of a built-in baseline: a name, GeoJSON, or a circle's centre and km."
    )
    cell_size: float = Field(0.1, ge=1e-4, le=180, description="Of that region, in degrees.")
    house_entries: list[BuiltIn | Literal["ensemble"]] = Field(
        [],
        max_length=4,
        description="Built-in models that the service enters itself.",
    )
    history_years: float = Field(
        20,
        gt=0,
        le=200,
        description="Imports begin this long before the start, for the built-in models.",
    )
    refresh_hours: float = Field(24, gt=0, le=1e5, description="Hours between imports.")
    delay_hours: float = Field(
        0, ge=0, le=1e5, description="An import ends this long before the present."
    )
    start: Instant | None = Field(
        None,
        description="When scoring begins. Default: the baseline's; if built in, the next midnight.",
    )
    end: Instant | None = Field(
        None, description="When it ends. Default: the baseline's, or after a year."
    )
    step_days: float | None = Field(
        None,
        ge=1e-3,
        le=1e6,
        description="Start a new window every so many days; 1 is for next-day forecasts. Default: "
        "one window.",
    )
    window_days: float | None = Field(
        None,
        ge=1e-3,
        le=1e6,
        description="The length of a window in days. Default: until the next starts.",
    )
    overlapping: bool = Field(False, description="Allow windows, and entries, that overlap.")
    score: ProperScore | None = Field(
        None, description="Rank by this. Default: the information gain; with overlap, poisson."
    )
    windows: list[Span] | None = Field(
        None,
        min_length=1,
        max_length=MAX_WINDOWS,
        description="Or pairs of a start and an end; they may leave gaps.",
    )
    min_magnitude: float | None = Field(
        None, description="Score from this magnitude up. Default: the baseline's lowest."
    )
    max_depth: float | None = Field(
        None,
        gt=0,
        le=10_000,
        description="Score down to this depth in km, if the baseline states none.",
    )
    allow_outside_period: bool = Field(
        False, description="Score gridded forecasts outside their period, at the same rate per day."
    )
    deadline: Instant | None = Field(
        None, description="Entries close then, and are sealed until then. Default: none."
    )
    max_entries: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="The most that one key may make, counting withdrawn ones.",
    )
    seed: Seed | None = Field(None, description="Of the simulations. Default: drawn.")
    publish: bool = Field(False, description="Allow a baseline that another has kept hidden.")

    def scope(self, period: Window) -> Scope:
        given = {name: getattr(self, name, None) for name in Scope.model_fields}
        if self.step_days or self.window_days:
            whole = Window(self.start or period.start, self.end or period.end)
            given["windows"] = [vars(whole) | self.model_dump(include={"step_days", "window_days"})]
        return Scope.parse({name: value for name, value in given.items() if value is not None})
