"""The seed that every random result records."""

import secrets
from typing import Annotated

import numpy as np
from pydantic import Field

from quakescore.errors import InputError

MAX_SEED = 2**53 - 1  # the largest whole number that every JSON reader keeps
Seed = Annotated[int, Field(ge=0, le=MAX_SEED, strict=True)]


def resolve_seed(seed: int | None) -> int:
    if seed is None:
        return secrets.randbits(32)
    if not isinstance(seed, int | np.integer) or not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed must be a whole number from 0 to {MAX_SEED}")
    return int(seed)
