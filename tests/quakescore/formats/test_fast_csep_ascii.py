"""The quick reader of CSEP ASCII gives what the reader of tables gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import quakescore as q
from quakescore.formats.forecasts import fast_csep_ascii, rate_table
from tests.support import made, needs
from tests.support.kernels import without_kernels

pytestmark = pytest.mark.filterwarnings("ignore::quakescore.formats.ReadWarning")
TEXT = made.as_file(made.bumpy(covered=np.arange(64) % 5 > 0))


def outcome(text):
    try:
        forecast = q.read_forecast(text, **made.PERIOD)
    except q.InputError as error:
        return str(error)
    masks = None if forecast.covered is None else forecast.covered.tolist()
    return (
        np.array(forecast.grid.sides).tolist(),
        forecast.magnitudes.tolist(),
        forecast.rates.tobytes(),
        masks,
        forecast.depth,
    )


def both_ways(text):
    """Whether the quick reader took the text, once it is seen to agree."""
    taken = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fast_csep_ascii, "BLOCK", 1 << (19 if len(text) > 1e5 else 10))
        patch.setattr(
            rate_table,
            "read_cells",
            lambda table: taken.append(fast_csep_ascii.read_cells(table)) or taken[0],
        )
        quickly = outcome(text)
        patch.setattr(rate_table, "read_cells", fast_csep_ascii.read_cells)
        with without_kernels():
            assert quickly == outcome(text)
        patch.setattr(rate_table, "read_cells", lambda table: None)
        assert quickly == outcome(text)
    return any(taken)


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.rstrip(),
        TEXT + b"\n \n",
        TEXT.replace(b"\n", b" \r\n").replace(b"\t", b"   "),
        TEXT.replace(b"\t1\n", b"\t1.000e+00\n"),
        TEXT.replace(b"\t1\n", b"\n").replace(b"\t0\n", b"\n"),
    ],
    ids=range(6),
)
def test_usual_spellings_are_taken(text):
    assert both_ways(text)


def test_a_real_file_is_taken():
    assert both_ways(needs.data("ward-geodetic81.dat.gz").read_bytes())


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(TEXT)),
            st.integers(0, 70),
            st.sampled_from([b"", b"\n", b" ", b"7", b"e", b"-", b",", b"#", b"\0"]),
        ),
        max_size=2,
    )
)
def test_damage_is_read_or_refused_alike(edits):
    text = TEXT
    for start, length, new in edits:
        text = text[:start] + new + text[start + length // 60 * 59 + length % 2 :]
    both_ways(text)


def test_numbers_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(0)
    values = rng.random(20_000) * 10.0 ** rng.integers(-320, 30, 20_000)
    texts = [f"{value:.{i % 22}e}" for i, value in enumerate(values)] + [
        repr(v) for v in values.tolist()
    ]
    texts += [
        "9007199254740993",
        "1e23",
        "0",
        "-0.0",
        "5.",
        ".5",
        "0." + "0" * 30 + "7",
        "9" * 19,
        "8.5e-324",
    ]
    found = np.array(
        [
            fast_csep_ascii._number(np.frombuffer(bytearray(f"{text}\n".encode()), np.uint8), 0)[0]
            for text in texts
        ]
    )
    sure = ~np.isnan(found)
    assert sure.mean() > 0.6
    assert found[sure].tolist() == np.array(list(map(float, texts)))[sure].tolist()
