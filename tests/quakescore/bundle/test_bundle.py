import io
import json
import zipfile

import numpy as np
import pytest

import quakescore as q
from app.settings import Settings
from app.store import evaluations, schema
from quakescore import bundle, report
from quakescore.bundle.differences import compare
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.report.conclusions import conclusions
from quakescore.scope.scope import Scope
from tests.released import kept
from tests.support import etas, made

WEEK = made.daily([0, 1, 2, 5])
EVENTS = made.drawn_from(made.bumpy(), np.random.default_rng(0))
TESTS = ["n_test", {"method": "s_test", "simulations": 99}, "pearson_residuals"]
CASES = {
    "masked": lambda: (
        made.bumpy(covered=np.arange(64) > 9, depth=(0, 30)),
        EVENTS,
        made.bumpy(seed=1, depth=(0, 30)),
    ),
    "across 180": lambda: (
        made.bumpy(grid=made.REGIONS["across_180"]),
        made.catalog([179.6, -179.6], -40.1),
        None,
    ),
    "series": lambda: (WEEK, made.drawn_from(WEEK, np.random.default_rng(0)), made.bumpy()),
    "simulated series": lambda: (
        made.as_catalogs(WEEK),
        made.drawn_from(WEEK, np.random.default_rng(0)),
        None,
    ),
    "fit": lambda: (etas.fit(), etas.catalog(), None),
}


def bundled(case):
    inputs, file = inputs_of(*CASES[case](), Scope()), io.BytesIO()
    bundle.write(
        file, inputs, q.Evaluation.of(inputs, ["declustering"] if case == "fit" else TESTS, None)
    )
    return file


def altered(name, change):
    with zipfile.ZipFile(bundled("masked")) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    files[name] = change(files[name])
    return io.BytesIO(made.archive({k: v for k, v in files.items() if v is not None}))


@pytest.mark.parametrize("case", CASES)
def test_every_number_comes_again(case):
    found = bundle.reproduce(bundled(case))
    assert found.matches
    assert sum(each.numbers for each in found.results) > 100
    assert not any(each.rounded for each in found.results)


def test_a_changed_result_or_input_is_found():
    def scaled(factor):
        return lambda text: json.dumps(
            (old := json.loads(text)) | {"expected": old["expected"] * factor}
        )

    found = bundle.reproduce(altered("results/n_test.json", scaled(1 + 1e-7)))
    assert not found.matches
    assert found.results[1].differences[0].startswith("expected was")
    close = bundle.reproduce(altered("results/n_test.json", scaled(1 + 1e-13)))
    assert (close.matches, close.results[1].rounded) == (True, 1)
    other = altered("inputs/forecast/0/rates.npy", lambda data: data[:-8] + np.float64(3).tobytes())
    assert not bundle.reproduce(other).matches


def test_what_is_no_bundle_is_refused():
    newer = altered("bundle.json", lambda text: text.replace(b'"format": 1', b'"format": 2'))
    for file, said in [
        (io.BytesIO(b"text"), "not a zip"),
        (altered("inputs/catalog/time.npy", lambda _: None), "not a whole bundle"),
        (newer, "upgrade"),
    ]:
        with pytest.raises(q.InputError, match=said):
            bundle.reproduce(file)


def test_the_report_holds_everything_and_names_stay_text():
    name = "<script>alert(1)</script> $x$ {{ 7*7 }}"
    text = report.render(q.evaluate(made.bumpy(name=name), EVENTS, methods=TESTS, seed=0))
    assert "<script" not in text
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x$ {{ 7*7 }}" in text
    assert text.count('src="data:image/png') == text.count("src=") == 3 + 1  # and the map
    assert "http:" not in text


def test_conclusions_say_no_more_than_the_verdicts():
    def answers(**verdicts):
        results = [
            {"method": method, "verdict": verdict, "advice": ["Scale it."]}
            | {"assumes_independence": method != "pl_test"}
            for method, verdict in verdicts.items()
        ]
        return [each.answer for each in conclusions(results)]

    assert answers(n_test="rejected", diagnosis="consistent", weighted_l="rejected") == [
        "Yes, as far as these earthquakes show.",
        "No change is called for.",
    ]
    assert answers(n_test="consistent", diagnosis="rejected") == ["No.", "It has 1 fault to mend."]
    assert answers(n_test="rejected", l_test="consistent", s_test="undetermined") == [
        "Not if earthquakes are independent: 1 of 2 tests rejects it."
    ]
    assert answers(pl_test="rejected") == ["No: 1 of 1 test rejects it."]
    assert answers(s_test="undetermined") == ["Unknown: no test could decide."]
    assert answers(m_test="rejected", n_test="consistent")[0].startswith("Yes")
    assert answers(m_test="rejected")[0].startswith("Unknown")
    assert answers(w_test="better")[0].startswith("Unknown")
    assert answers(w_test="better", r_test="better", t_test="undetermined") == [
        "These earthquakes do not tell them apart."
    ]
    assert answers(ripley_l="rejected", raw_residuals=None) == []


@pytest.mark.parametrize(
    ("version", "method"), [("0.1.0", "super_thinning"), ("0.3.0", "diagnosis")]
)
def test_a_released_bundle_matches_but_for_what_was_corrected(version, method, tmp_path):
    (tmp_path / "quakescore.db").write_bytes(kept(version, "quakescore.db"))
    database, corrected = schema.open_database(Settings(data_dir=tmp_path)), set()
    for item in kept(version, "replies.json")["evaluations"]["items"]:
        if item["status"] == "successful":
            inputs = evaluations.load_inputs(database, evaluations.get(database, item["id"]))
            bundle.write(file := io.BytesIO(), inputs, evaluations.document(database, item["id"]))
            again = bundle.reproduce(file)
            assert [
                (each.key, each.differences) for each in again.results if each.differences
            ] == []
            corrected |= {each.key for each in again.results if each.corrected}
    assert {"t_test", method} <= corrected
    assert "l_test" not in corrected


def test_a_bundle_of_the_first_release_is_run_with_the_types_that_it_tested():
    forecast, place = made.forecast([2]), [0.5, 0.6]
    then, now = (made.catalog(place, type=["eq", kind], sha256="0") for kind in ("qb", "ke"))
    old = q.evaluate(forecast, then, methods="n_test")
    old.results["n_test"] = old.results["n_test"].model_copy(update={"version": "0.1.0"})
    bundle.write(file := io.BytesIO(), inputs_of(forecast, now), old)
    again = bundle.reproduce(file)
    assert (again.matches, "1 of type 'ke'" in again.results[0].corrected[0]) == (True, True)


def test_a_correction_excuses_no_later_result_and_no_other_field():
    fresh = {"method": "t_test", "verdict": "undetermined", "information_gain": 1.0}
    old = fresh | {"verdict": "better", "version": "0.1.0"}
    assert "verdict was better" in compare("t", old, fresh).corrected[0]
    assert compare("t", old, fresh).differences == []
    assert compare("t", old | {"version": "0.4.0"}, fresh).differences
    assert compare("t", old | {"information_gain": 2.0}, fresh).differences


@pytest.mark.parametrize(("faults", "cut"), [(3, False), (5, True)])
def test_a_headline_gives_three_pieces_of_advice_and_counts_them_all(faults, cut):
    advice = list("abcde"[:faults])
    _, change = conclusions([{"method": "diagnosis", "verdict": "rejected", "advice": advice}])
    assert (change.advice, bool(change.note)) == (["a", "b", "c"], cut)
    assert f"{faults} faults" in change.answer
