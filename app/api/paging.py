"""Lists, filtered and a page at a time."""

from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, false

from app.api.requests import Name, Strict
from app.store.resources import is_id
from app.store.tables import JobRow
from quakescore.data.window import Instant
from quakescore.support.progress import Status

T = TypeVar("T")
Id = Annotated[str | None, Field(description="Only those that cite this.")]


class Cursor(Strict):
    limit: int = Field(50, ge=1, le=1000)
    cursor: int | None = Field(None, ge=0, lt=2**31, description="From the last page's `next`.")


class Paging(Cursor):
    """A list's own fields `status` and `..._id` filter it too."""

    since: Instant | None = Field(None, description="Only those made at this time or later.")
    before: Instant | None = Field(None, description="Only those made before this time.")

    def conditions(self, table: Any) -> list[ColumnElement[bool]]:
        found = [table.created_at >= self.since] if self.since else []
        found += [table.created_at < self.before] if self.before else []
        for name, value in self:
            if name == "status" and value:
                found.append(self.has_status(value))
            elif name.endswith("_id") and value is not None:
                found.append(self.citing(table, name, value) if is_id(value) else false())
        return found

    def has_status(self, status: Status) -> ColumnElement[bool]:
        return JobRow.status == status

    def citing(self, table: Any, name: str, id: str) -> ColumnElement[bool]:
        column: ColumnElement[str] = table.__table__.c[name]
        return column == id


class Filter(Paging):
    name: Name | None = Field(None, description="Only those of exactly this name.")
    search: Name | None = Field(None, description="Words that the name has, or the start of an id.")

    def conditions(self, table: Any) -> list[ColumnElement[bool]]:
        found = [
            table.name.icontains(word, autoescape=True) | table.id.startswith(word, autoescape=True)
            for word in (self.search or "").split()
        ]
        found += [] if self.name is None else [table.name == self.name]
        return found + super().conditions(table)


class JobFilter(Paging):
    status: Status | None = None


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None
