"""Progress of long work. The function that it is reported to stops the work by raising."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, TypeVar

T = TypeVar("T")
Status = Literal["accepted", "running", "successful", "failed", "dismissed"]  # of a job
UNFINISHED: tuple[Status, ...] = ("accepted", "running")


@dataclass
class _Span:
    """The share of the whole that the innermost loop stands for."""

    report: Callable[[float], None]
    start: float = 0.0
    width: float = 1.0
    reached: float = 0.0


_span: ContextVar[_Span | None] = ContextVar("span", default=None)


@contextmanager
def reporting_to(report: Callable[[float], None]) -> Iterator[None]:
    """Call `report` with the share done, between the steps of the work inside the block."""
    token = _span.set(_Span(report))
    try:
        yield
    finally:
        _span.reset(token)


def checkpoint() -> None:
    """Report here, so that the work can be stopped."""
    if span := _span.get():
        span.reached = max(span.reached, span.start)
        span.report(span.reached)


def advance(share: float) -> None:
    """Report this share of the current work as done, where the steps are not known beforehand."""
    if span := _span.get():
        span.reached = max(span.reached, span.start + share * span.width)
    checkpoint()


@contextmanager
def stage(first: float, last: float) -> Iterator[None]:
    """The block is this stretch, between 0 and 1, of the current work."""
    span = _span.get() or _Span(lambda _: None)
    start, width = span.start, span.width
    span.start, span.width = start + first * width, (last - first) * width
    try:
        yield
    finally:
        span.start, span.width = start, width


def uncounted() -> AbstractContextManager[None]:
    """The steps inside the block can be stopped, but count for nothing."""
    return stage(0, 0)


def steps(items: Sequence[T]) -> Iterator[T]:
    """Go through the items as equal steps of the current work. Loops may nest."""
    span = _span.get()
    if span is None:
        yield from items
        return
    start, width = span.start, span.width
    for index, item in enumerate(items):
        span.width = width / len(items)
        span.start = start + index * span.width
        checkpoint()
        yield item
    span.start, span.width = start, width


@contextmanager
def progress_bar(label: str, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """On standard error, and only in a terminal or a notebook."""
    from rich import progress  # slow to import
    from rich.console import Console

    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
    output = Console(stderr=True)
    hidden = not (shown and (output.is_terminal or output.is_jupyter))
    with progress.Progress(label, *columns, console=output, transient=True, disable=hidden) as bar:
        task = bar.add_task("", total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def showing_progress(label: str, shown: bool = True) -> Iterator[None]:
    """A bar for the work inside the block, unless its progress already goes elsewhere."""
    if _span.get() or not shown:
        yield
        return
    with progress_bar(label) as report, reporting_to(report):
        yield
