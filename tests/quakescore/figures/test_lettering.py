import warnings

import numpy as np
import pytest

import quakescore as q
from app.api.files import download
from quakescore import figures
from quakescore.figures.lettering import font_families, inches, shortened
from tests.support import made, needs

CATALOG = made.simulate_catalog(made.bumpy(), np.random.default_rng(1))
NAMES = ["W" * 200, "MODEL OF MANY WORDS " * 10, "地震予測モデル" * 28]


@pytest.mark.parametrize("name", NAMES, ids=["wide", "capitals", "japanese"])
def test_a_long_name_stays_inside(name):
    figure = figures.draw(q.n_test(made.bumpy(name=name), CATALOG, seed=1))
    assert figure.get_tightbbox().x1 < figure.get_figwidth()
    assert inches(shortened(f"{name} v2")) <= 2.3
    assert shortened(f"{name} v2").endswith("v2")


def test_japanese_has_its_letters():
    if len(font_families()) == 1:
        needs.lacking("there is no Japanese font; on Debian, install fonts-noto-cjk")
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert figures.render(made.bumpy(name="地震予測 预测"), "pdf")


def test_no_name_turns_the_writing_round():
    name = "a\u202egnp.exe\u2067"
    figure = figures.draw(made.bumpy(name=name))
    assert figure.texts[0].get_text() == "Forecast: agnp.exe"
    assert download(iter([]), name).headers["content-disposition"].endswith("'agnp.exe")


def test_a_figure_has_the_same_bytes_each_time():
    fit = q.fit_kernel(CATALOG)
    assert len({figures.render(fit, "svg") for _ in range(5)}) == 1
