"""How kernels are compiled: at their first use, since importing numba takes a second."""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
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


def kernel(function: F) -> F:
    return cast(F, Kernel(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that its loops can use vector instructions."""
    return cast(F, Kernel(function, fastmath={"reassoc", "contract", "nsz"}, forceinline=True))


def interpreted(compiled: F) -> F:
    """A kernel as plain Python. What it calls must be `inner_kernel`s."""
    return cast(F, cast(Kernel, compiled).function)


def inner_kernel(function: F) -> F:
    """Plain Python, which is compiled into any kernel that calls it."""

    def register() -> None:
        from numba.extending import register_jitable

        register_jitable(function)

    before_first_use.append(register)
    return function


def _type_kernels() -> None:
    """So that one kernel can call another."""
    from numba import typeof
    from numba.extending import typeof_impl

    typeof_impl.register(Kernel)(lambda called, _: typeof(called.compiled))


before_first_use.append(_type_kernels)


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
