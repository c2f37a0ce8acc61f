"""Array types, and the few helpers that every layer needs for them."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, DTypeLike, NDArray

from quakescore.support.compilation import kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Times = NDArray[np.datetime64]
Texts = NDArray[Any]


def read_only(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """The values as an array that nobody else can change. Copies only if it must."""
    array = np.asarray(values, dtype=dtype, order="C")
    if array.flags.writeable and (array is values or array.base is not None):
        array = array.copy()
    return frozen(array)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Hand over an array that the caller no longer writes to, which spares a copy."""
    array.flags.writeable = False
    return array


def digest(*arrays: NDArray[Any]) -> str:
    """SHA-256 of the arrays' contents."""
    sha = hashlib.sha256()
    for array in arrays:
        sha.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return sha.hexdigest()


def offsets_of(counts: ArrayLike) -> Ints:
    """Where each group starts when groups of these sizes lie end to end, and the total."""
    return np.concatenate(([0], np.cumsum(np.asarray(counts)))).astype(np.int64)


def sum_by(group: Ints, values: ArrayLike, groups: int) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(group, np.asarray(values, np.float64), groups).astype(np.float64, copy=False)


def groups_of(group: Ints) -> Iterator[tuple[int, Ints]]:
    """Each group that occurs, with its indices."""
    order = np.argsort(group, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(own):
            yield int(group[own[0]]), own


def count_up_to(ordered: NDArray[Any], values: ArrayLike) -> Ints:
    """searchsorted from the right, but several times as fast for many values."""
    given = np.asarray(values)
    if given.size < 5000:
        return np.searchsorted(ordered, given, side="right")
    table = frozen(np.ascontiguousarray(ordered, np.float64).view())  # one type to compile for
    found = _count_up_to(table, np.array(given, np.float64).ravel())
    return found.reshape(given.shape)


@kernel
def _count_up_to(ordered: Floats, values: Floats) -> Ints:
    """Halves for all values at once, which leaves no branch to mispredict."""
    found, length = np.zeros(len(values), np.int64), len(ordered) + 1
    while length > 1:
        half, length = length // 2, length - length // 2
        for i in range(len(values)):
            found[i] += half * (not values[i] < ordered[np.uint64(found[i] + half - 1)])
    return found


def log(values: ArrayLike) -> Floats:
    """The logarithm, for which a rate of zero is an ordinary case."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(values), np.float64)


def draw(weights: Floats, size: int, rng: Generator) -> Ints:
    """Indices in proportion to the weights. One of weight zero is never drawn."""
    return draw_by_sums(np.cumsum(weights), size, rng) if size else np.zeros(0, np.int64)


def draw_by_sums(running: Floats, size: int, rng: Generator) -> Ints:
    """The same, from the weights' running sum."""
    if len(running) == 1:
        return np.zeros(size, np.int64)
    return count_up_to(running, np.nextafter((1 - rng.random(size)) * running[-1], -1))


def is_positive(values: ArrayLike, shape: tuple[int, ...], or_zero: bool = False) -> bool:
    """Whether these are finite numbers above zero, of this shape."""
    numbers = np.asarray(values, np.float64)
    in_range = (numbers >= 0 if or_zero else numbers > 0) & (numbers < np.inf)
    return numbers.shape == shape and bool(in_range.all())
