"""The part of a forecast that is tested."""

from functools import cached_property
from itertools import pairwise
from typing import Any

from pydantic import Field, field_validator, model_validator

from quakescore.data.window import Instant, Window
from quakescore.errors import Checked

MAX_WINDOWS = 20_000


class Span(Checked):
    """A window as a request gives it: an object, or a pair."""

    start: Instant
    end: Instant

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        is_pair = isinstance(value, list | tuple) and len(value) == 2
        return {"start": value[0], "end": value[1]} if is_pair else value

    @cached_property
    def window(self) -> Window:
        return Window(self.start, self.end)


def in_order(spans: list[Span]) -> list[Span]:
    ordered = sorted(spans, key=lambda span: span.window.start)
    for earlier, later in pairwise(ordered):
        if later.start < earlier.end:
            raise ValueError(f"{earlier.window} and {later.window} overlap")
    return ordered


class Scope(Checked):
    """The test window, magnitudes and depths. Each defaults to the forecast's own."""

    start: Instant | None = Field(None, description="Start of the test window.")
    end: Instant | None = Field(None, description="End of the test window, itself left out.")
    min_magnitude: float | None = Field(None, description="A lower edge of a magnitude bin.")
    max_depth: float | None = Field(
        None, gt=0, le=10_000, description="Depth limit in km, for a forecast that states none."
    )
    allow_outside_period: bool = Field(
        False, description="Test outside the forecast's period, at the same rate per day."
    )
    windows: list[Span] | None = Field(
        None,
        min_length=1,
        max_length=MAX_WINDOWS,
        description="Test only these parts of the window.",
    )
    shared_bins: bool = Field(
        False, description="Run every method on the bins that the reference also covers."
    )

    @field_validator("windows")
    @classmethod
    def _apart(cls, windows: list[Span] | None) -> list[Span] | None:
        return windows and in_order(windows)

    def parts_of(self, whole: Window) -> list[Window]:
        """What `windows` leave of a window."""
        if self.windows is None:
            return [whole]
        return [part for span in self.windows if (part := span.window.within(whole))]
