"""What the requests of every resource share."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from quakescore.support.wording import MAX_NAME, printable

Name = Annotated[str, Field(max_length=MAX_NAME), AfterValidator(printable)]
Wait = Annotated[
    float, Query(ge=0, le=3600, description="Hold the reply for up to this many seconds.")
]


class Strict(BaseModel):
    """A request. Unknown fields are refused, since a misspelt one would silently do nothing."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


DELETED: dict[int | str, dict[str, Any]] = {204: {"description": "Deleted."}}
