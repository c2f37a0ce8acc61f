"""The functions that a floatCSEP test can name, and the method that stands for each."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Literal

from quakescore.errors import InputError
from quakescore.support.wording import quoted

Kind = Literal["single", "pair", "all pairs", "sequence", "sequence of pairs"]
SIMULATIONS = 1000  # pyCSEP's default
OPTIONS = {"num_simulations": "simulations", "alpha": "alpha", "variance": "variance"}
NO_EFFECT = (
    "verbose",
    "random_numbers",
    "scale",
    "seed",
    "full_calculation",
)  # unless they are set


@dataclass(frozen=True)
class Function:
    method: str
    title: str  # that pyCSEP gives its result
    kind: Kind = "single"
    of_catalogs: bool = False
    result_type: str = "EvaluationResult"
    options: dict[str, Any] = field(default_factory=dict)


def _catalogs(method: str, title: str, result: str) -> Function:
    return Function(method, title, of_catalogs=True, result_type=f"Catalog{result}TestResult")


FUNCTIONS = {
    "poisson_evaluations.number_test": Function("n_test", "Poisson N-Test"),
    "poisson_evaluations.likelihood_test": Function("l_test", "Poisson L-Test"),
    "poisson_evaluations.conditional_likelihood_test": Function("cl_test", "Poisson CL-Test"),
    "poisson_evaluations.spatial_test": Function("s_test", "Poisson S-Test"),
    "poisson_evaluations.magnitude_test": Function("m_test", "Poisson M-Test"),
    "poisson_evaluations.paired_t_test": Function("t_test", "Paired T-Test", "pair"),
    "poisson_evaluations.w_test": Function("w_test", "W-Test", "pair"),
    "binomial_evaluations.negative_binomial_number_test": Function("n_test", "NBD N-Test"),
    "binomial_evaluations.binary_spatial_test": Function("binary_s_test", "Binary S-Test"),
    "binomial_evaluations.binary_conditional_likelihood_test": Function(
        "binary_cl_test", "Binary CL-Test"
    ),
    "binomial_evaluations.binary_paired_t_test": Function(
        "binary_t_test", "binary paired T-Test", "pair"
    ),
    "brier_evaluations.brier_score_test": Function("brier", "Brier score-Test"),
    "catalog_evaluations.number_test": _catalogs("n_test", "Catalog N-Test", "Number"),
    "catalog_evaluations.spatial_test": _catalogs("s_test", "Catalog S-Test", "Spatial"),
    "catalog_evaluations.magnitude_test": _catalogs("m_test", "Catalog M-Test", "Magnitude"),
    "catalog_evaluations.pseudolikelihood_test": _catalogs(
        "pl_test", "Catalog PL-Test", "PseudoLikelihood"
    ),
    "catalog_evaluations.resampled_magnitude_test": _catalogs(
        "resampled_m_test", "M-Test", "Magnitude"
    ),
    "catalog_evaluations.MLL_magnitude_test": _catalogs("mll_test", "M-Test", "Magnitude"),
    # floatCSEP's own, and those of its earlier releases.
    "sequential_likelihood": Function(
        "l_test", "Sequential Likelihood", "sequence", options={"simulations": 1}
    ),
    "sequential_information_gain": Function(
        "l_test", "Sequential Likelihood", "sequence of pairs", options={"simulations": 1}
    ),
    "vector_poisson_t_w_test": Function("t_test", "Paired T-Test", "all pairs"),
    "binomial_spatial_test": Function("binary_s_test", "Binary S-Test", options={"rescaled": True}),
    "binomial_conditional_likelihood_test": Function("binary_cl_test", "Binary CL-Test"),
    "brier_score": Function("brier", "Brier score"),
}


def named(func: str) -> list[Function]:
    """Without its module, a name can stand for a test of rates and for one of catalogs."""
    own = func.strip().removeprefix("csep.").removeprefix("core.")
    if found := [
        each for name, each in FUNCTIONS.items() if own in (name, name.rpartition(".")[2])
    ]:
        return found
    near = get_close_matches(own, [*FUNCTIONS, *(name.rpartition(".")[2] for name in FUNCTIONS)], 2)
    hint = f"did you mean {' or '.join(near)}?" if near else f"there are {', '.join(FUNCTIONS)}"
    raise InputError(f"unknown test {quoted(func)}, and no code is run from the folder; {hint}")


def options_of(function: Function, kwargs: dict[str, Any]) -> dict[str, Any]:
    if unknown := [
        k
        for k, v in kwargs.items()
        if k not in (*OPTIONS, "binary")
        and (k not in NO_EFFECT or (v and k not in ("seed", "verbose")))
    ]:
        raise InputError(f"func_kwargs: {quoted(unknown[0])} is not supported")
    if ("variance" in kwargs) != (function.title == "NBD N-Test"):
        raise InputError("func_kwargs: variance is for the negative binomial test, which needs it")
    return {
        OPTIONS[name]: value for name, value in kwargs.items() if name in OPTIONS
    } | function.options
