"""The names of `import quakescore` are plain functions."""

import doctest
import inspect
import pickle
import subprocess
import sys
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

import quakescore as q
from quakescore.client import Client

FUNCTIONS = [name for name in q.__all__ if inspect.isfunction(getattr(q, name))]


@pytest.mark.parametrize("name", q.METHODS)
def test_a_method_is_a_def_in_its_own_module_with_an_example(name):
    function = getattr(q, name)
    assert Path(inspect.getsourcefile(function)).stem == name
    assert inspect.getsource(function).startswith(f"def {name}(")
    assert pickle.loads(pickle.dumps(function)) is function
    assert not {"__signature__", "__wrapped__"} & vars(function).keys()
    assert f"q.{name}(" in function.__doc__


@pytest.mark.filterwarnings("ignore::quakescore.FitWarning")
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if ">>>" in getattr(q, name).__doc__])
def test_its_example_gives_what_it_says(name):
    example = doctest.DocTestParser().get_doctest(getattr(q, name).__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


def test_the_keywords_that_editors_see_are_the_options():
    functions = [getattr(q, name) for name in FUNCTIONS]
    functions += [each for _, each in inspect.getmembers(Client, inspect.isfunction)]
    with_options = [each for each in functions if hasattr(each, "options")]
    assert len(with_options) > len(q.METHODS)
    for function in with_options:
        keywords = list(inspect.signature(function).parameters)[-1]
        (typed,) = get_args(get_type_hints(function)[keywords])
        assert typed.__annotations__.keys() - {"model"} == set(function.options) - {"model"}, (
            function
        )


def test_a_method_that_runs_others_finds_them_when_it_is_the_first_to_be_used():
    code = "import quakescore as q; print(q.calibration_test(*q.example('series')).verdict)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "consistent\n"


def test_a_warning_points_at_the_users_line():
    forecast, _, _ = q.example("catalogs")
    with pytest.warns(q.DerivationWarning) as said:
        q.mix(forecast, 2)
    assert said[0].filename == __file__
