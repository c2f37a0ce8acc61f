"""What is raised when the input, and not the program, is at fault."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a file."""

    detail: str
    line: int | None = None

    def __str__(self) -> str:
        return self.detail if self.line is None else f"line {self.line}: {self.detail}"


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and the place if there is one."""

    def __init__(self, detail: str, line: int | None = None) -> None:
        self.faults = [Fault(detail, line)]
        self.line = line
        super().__init__(str(self.faults[0]))

    def within(self, part: str) -> "InputError":
        """The same error, naming the file that it is in."""
        self.args = (f"{part}: {self}",)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self),)  # to cross from one process to another

    @classmethod
    def listing(cls, faults: Sequence[Fault], total: int | None = None) -> "InputError":
        """One error for the first several faults of a file, out of `total`."""
        shown = sorted(faults, key=lambda fault: fault.line or 0)[:FAULTS_SHOWN]
        error = cls(shown[0].detail, shown[0].line)
        error.faults = shown
        more = (total or len(faults)) - 1
        if more:
            error.args = (f"{shown[0]} (and {more:,} more)",)
        return error


class RowError(InputError):
    """A fault in some rows of an array, so that a reader can name their lines."""

    def __init__(self, cause: str, rows: Sequence[int], noun: str = "row") -> None:
        super().__init__(f"{noun} {rows[0]}: {cause}")
        self.cause = cause
        self.rows = rows


class TooLargeError(InputError):
    """The input passes a stated limit."""


# pydantic's words, and ours.
REWORDED = (
    (r"^Value error, ", ""),
    (r"^Field required", "it is needed"),
    (r"^(Input|String|List|Tuple|Value) should", "it must"),
    (r"greater than or equal to", "at least"),
    (r"less than or equal to", "at most"),
    (r"a valid integer.*", "a whole number"),
    (r"a valid (date)?time.*|a valid date.*", "a date, such as 2020-01-31"),
    (r"a valid (list|tuple)", "a list"),
    (r"a valid boolean.*", "true or false"),
    (r"a valid string", "text"),
    (r"a valid (number|dictionary).*", r"a \1"),
    (r" after validation", ""),
)


def cause_of(found: Mapping[str, Any]) -> str:
    cause: str = found["msg"]
    for theirs, ours in REWORDED[:1] if found["type"] == "value_error" else REWORDED:
        cause = re.sub(theirs, ours, cause)
    return cause


def explain(error: ValidationError, place: str = "") -> InputError:
    """Restate pydantic's findings as one sentence."""
    faults = []
    for found in error.errors():
        where = ".".join(str(part) for part in (place, *found["loc"]) if part != "")
        unknown = found["type"] in ("extra_forbidden", "unexpected_keyword_argument")
        cause = "unknown option" if unknown else cause_of(found)
        faults.append(f"{where}: {cause}" if where else cause)
    return InputError("; ".join(faults[:FAULTS_SHOWN]))


class Checked(BaseModel):
    """Values from a user: none unknown, none infinite, and faults raised as InputError."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise explain(error) from None
