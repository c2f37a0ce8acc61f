"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile a serial kernel that releases the GIL, and cache it where that is possible.

    The cache misses edits in other files, so a kernel calls only kernels of its own file.
    """
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable cache folder
        return cast(F, numba.njit(**options)(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that its loops can use vector instructions."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"}, forceinline=True)
