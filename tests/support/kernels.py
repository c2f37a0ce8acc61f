from contextlib import contextmanager

import pytest

from quakescore.support.compilation import PlainBudget


@contextmanager
def without_kernels():
    """As a short command works."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PlainBudget, "covers", lambda self, work: True)
        yield
