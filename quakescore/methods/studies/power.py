from collections.abc import Sequence
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, PowerKeywords
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import Method, all_methods, method
from quakescore.methods.options import NullOptions, Options, UnitsOption
from quakescore.methods.residual_points.k_curves import UniformityOptions
from quakescore.methods.residual_points.super_thinned_points import MULTIPLES, rejection_rates
from quakescore.methods.residual_points.uniformity import check_size
from quakescore.methods.results import Result
from quakescore.methods.second_order.distances import uniform_work
from quakescore.methods.shared.needs import REFERENCE
from quakescore.support.arrays import Floats
from quakescore.support.progress import stage, steps
from quakescore.support.records import Number, Record
from quakescore.support.wording import count, number, quoted

PASSED_ON = {"alpha", "simulations", "units", "null", "clustering"}
Test = tuple[str, Method[Any, Any], Options]


class PowerOptions(NullOptions):
    catalogs: int = Field(100, ge=1, le=100_000, description="To simulate from each forecast.")
    simulations: int = Field(199, ge=19, le=9999, description="For each test of each catalog.")
    methods: list[str | dict[str, Any]] = Field(
        ["n_test", "l_test", "cl_test", "s_test", "weighted_l"],
        max_length=30,
        description="Tests to try: names, or objects with method, key and options.",
    )
    multiples: list[Annotated[float, Field(ge=1e-3, le=1000)]] = Field(
        list(MULTIPLES), max_length=30, description="Super-thinning's k, over the mean intensity."
    )
    units: UnitsOption = "km"


class Rates(Record):
    key: str
    method: str
    k: Number = Field(None, description="For super-thinning, per unit area.")
    power: float = Field(description="Share of the reference's catalogs that reject the forecast.")
    false_alarm_rate: float = Field(description="Share of the forecast's own that do.")
    power_error: float = Field(description="Standard error.")


class Power(Result):
    bins: int = Field(description="Bins that both forecasts cover.")
    rates: list[Rates] = Field(
        description="For each method and each k: `power`, `power_error` and `false_alarm_rate`. "
        "The catalogs for one k share their uniform simulations, so those rates vary "
        "somewhat more than `power_error` says."
    )
    best_k: Number = Field(None, description="The most powerful k.")


def tests_of(options: PowerOptions) -> list[Test]:
    tests = []
    for entry in options.methods:
        given = {"method": entry} if isinstance(entry, str) else dict(entry)
        name = str(given.pop("method", ""))
        test = all_methods().get(name)
        if not test or test.judges == "pair" or "alpha" not in test.options.model_fields:
            raise InputError(f"power.methods: {quoted(name)} is not a test of one forecast")
        shared = options.model_dump(include=PASSED_ON) | {"realisations": 1}
        if not options.is_clustered or "null" in given:
            del shared["null"], shared["clustering"]
        defaults = {k: v for k, v in shared.items() if k in test.options.model_fields}
        key = quoted(given.pop("key", name), 40)[1:-1]
        tests.append((key, test, test.parse(defaults | given)))
    return tests


def _thinning(options: PowerOptions) -> UniformityOptions:
    return UniformityOptions(**options.model_dump(include=PASSED_ON))


def _work(inputs: Inputs, options: PowerOptions) -> float:
    """Also checks the tests, on a catalog like those that they will meet."""
    most = max(side.expected for side in inputs.pair)
    check_size(most * max([1, *options.multiples]), options.catalogs, "lower catalogs or multiples")
    typical = inputs.on_shared_bins(inputs.pair[1].simulate(1, np.random.default_rng(0)))
    each = float(typical.bins.count)
    for _, test, test_options in tests_of(options):
        test.check(typical, test_options)
        each += test.work(typical, test_options) + 3e5
    model = typical.intensity(options.units)
    thinning = sum(
        uniform_work(model, _thinning(options), most * k, options.catalogs)
        for k in options.multiples
    )
    return 2 * (options.catalogs * each + thinning)


def power(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[PowerKeywords],
) -> Power:
    """If the reference were right, how often would each test reject the forecast?

    Catalogs are simulated from the reference, and from the forecast for the false-alarm rate. The
    observed catalog plays no part.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> result = q.power(forecast, catalog, reference, methods=["s_test"], catalogs=20, seed=1)
    >>> result.rates[0].key, result.rates[0].power
    ('s_test', 1.0)
    """
    return _power(forecast, catalog, reference, seed=seed, **options)


@method("Power", REFERENCE, function=power, work=_work)
def _power(inputs: Inputs, options: PowerOptions, rng: Generator) -> Power:
    tests, rejections = tests_of(options), []
    for source in steps(inputs.pair[::-1]):
        numbered = inputs.simulate(source, options.catalogs, options, rng)
        with stage(0, 0.5):
            tested = rejection_shares(inputs, numbered, options.catalogs, tests, rng)
        with stage(0.5, 1):
            ks, thinned = rejection_rates(
                inputs, numbered, options.catalogs, options.multiples, _thinning(options), rng
            )
        rejections.append([*tested, *thinned])
    rows: list[tuple[str, str, Any]] = [(key, test.name, None) for key, test, _ in tests]
    rows += [
        (f"super_thinning, {m:g} x mean", "super_thinning", k)
        for m, k in zip(options.multiples, ks, strict=True)
    ]
    table = [
        Rates(
            key=key,
            method=name,
            k=k,
            power=hit,
            false_alarm_rate=false,
            power_error=_error(hit, options.catalogs),
        )
        for (key, name, k), hit, false in zip(rows, *rejections, strict=True)
    ]
    best_k = max(table[len(tests) :], key=lambda row: row.power, default=None)
    return Power(
        summary=_summary(table, best_k, options),
        bins=inputs.pair[0].count,
        rates=table,
        best_k=best_k and best_k.k,
    )


def rejection_shares(
    inputs: Inputs, numbered: Catalog, catalogs: int, tests: Sequence[Test], rng: Generator
) -> Floats:
    """For each test, over the catalogs of `numbered`, whose ids say which each event is in."""
    owner, rejections = numbered.id.astype(np.int64), np.zeros(len(tests))
    for index in steps(range(catalogs if tests else 0)):
        one_catalog = inputs.on_shared_bins(numbered.take(owner == index))
        rejections += [
            test.compute(one_catalog, options, rng).verdict == "rejected"
            for _, test, options in steps(tests)
        ]
    return rejections / catalogs


def _error(share: float, catalogs: int) -> float:
    middle = (share * catalogs + 1) / (catalogs + 2)  # so that 0 and 1 do not look exact
    return float(np.sqrt(middle * (1 - middle) / catalogs))


def _summary(table: list[Rates], best_k: Rates | None, options: PowerOptions) -> str:
    best = max(table, key=lambda row: row.power, default=None)
    if best is None or best.power <= options.alpha + 3 * _error(options.alpha, options.catalogs):
        return "No test that was tried tells the two forecasts apart more often than by chance."
    summary = (
        f"If the reference is right, {best.key} rejects the forecast most often, in "
        f"{best.power:.0%} of {count(options.catalogs, 'catalog')}"
    )
    if best_k and best_k.k and best_k is not best:
        k = f"{number(best_k.k)} per square {options.units.rstrip('s')}"
        summary += f"; super-thinning does best, {best_k.power:.0%}, with k = {k}"
    return f"{summary}."
