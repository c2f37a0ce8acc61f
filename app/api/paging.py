"""Lists, a page at a time."""

from typing import Annotated, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

from app.api.requests import Name, Strict

T = TypeVar("T")


class Paging(Strict):
    limit: int = Field(50, ge=1, le=1000)
    cursor: int | None = Field(None, ge=0, lt=2**31, description="From the last page's `next`.")


class NamedPaging(Paging):
    name: Name | None = Field(None, description="Only those of exactly this name.")


Paged = Annotated[Paging, Query()]
NamedPaged = Annotated[NamedPaging, Query()]


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None
