"""How kernels are compiled: at their first use, since importing numba takes a second."""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

before_first_use: list[Callable[[], None]] = []
_lock = threading.RLock()


class Kernel:
    """A serial function that releases the GIL, and is cached on disk where that is possible.

    The cache misses edits in other files, so a kernel calls only kernels of its own file.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.options = options | {"nogil": True, "error_model": "numpy"}
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)

    @cached_property
    def compiled(self) -> Any:
        with _lock:
            import numba

            PlainBudget.withdrawn = True
            while before_first_use:
                before_first_use.pop()()
        try:
            return numba.njit(cache=True, **self.options)(self.function)
        except RuntimeError:  # no writable cache folder
            return numba.njit(**self.options)(self.function)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a name that another kernel calls."""
        return self.compiled._numba_type_


def kernel(function: F) -> F:
    return cast(F, Kernel(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that its loops can use vector instructions."""
    return cast(F, Kernel(function, fastmath={"reassoc", "contract", "nsz"}, forceinline=True))


def interpreted(compiled: F) -> F:
    """A kernel as plain Python, and so the kernels that it calls."""
    function = cast(Kernel, compiled).function
    names = dict(function.__globals__)
    for name, each in function.__globals__.items():
        if isinstance(each, Kernel):
            names[name] = FunctionType(each.function.__code__, names)
    return cast(F, names[function.__name__])


class PlainBudget:
    """How much work a process does without a kernel, before starting numba pays.

    Both ways must give the same numbers, to the last bit.
    """

    withdrawn = False  # in a process that will last, or that has started numba anyway

    def __init__(self, work: float) -> None:
        self.left = work

    def covers(self, work: float) -> bool:
        self.left -= work
        return self.left >= 0 and not self.withdrawn
