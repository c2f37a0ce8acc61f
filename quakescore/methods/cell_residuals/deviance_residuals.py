import math
from typing import Any

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.methods.cell_residuals.blocks import Blocks, CellOptions, CellResiduals
from quakescore.methods.comparison.log_ratios import Comparison, log_ratio, shared_fields, total
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.results import named_events
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.needs import REFERENCE
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.wording import number


class DevianceResiduals(CellResiduals, Comparison):
    palette = "PuOr"


@method("Deviance residuals", REFERENCE)
def deviance_residuals(
    inputs: AnyInputs, options: CellOptions, rng: Generator
) -> DevianceResiduals:
    """In which cells does the forecast do better or worse than the reference?

    The residual is (n log mu1 - mu1) - (n log mu2 - mu2), so positive favours the forecast and the
    total is the log-likelihood ratio over cells (Clements et al. 2011).
    """
    if isinstance(inputs, FitInputs):
        fields = _of_fit(inputs, options.coarsen)
    else:
        assert isinstance(inputs, Inputs)
        fields = _of_forecast(inputs, options.coarsen)
    if math.isnan(fields["total"]):
        summary = "There is no total, as earthquakes fell in cells of rate zero."
        return DevianceResiduals(verdict="undetermined", summary=summary, **fields)
    best, worst = fields["largest"], fields["smallest"]
    places = [f"gains most at {best.place}"] if best.value > 0 else []
    places += [f"loses most at {worst.place}"] if worst.value < 0 else []
    summary = (
        f"The log-likelihood ratio over cells is {number(fields['total'])}; the forecast "
        f"{' and '.join(places) or 'equals the reference in every cell'}."
    )
    return DevianceResiduals(summary=summary, **fields)


def _of_forecast(inputs: Inputs, coarsen: int) -> dict[str, Any]:
    forecast, reference = inputs.pair
    blocks = Blocks.of(forecast.region, coarsen)
    block = blocks.of_cell[forecast.cell]
    ratio = np.empty(len(block))
    for step in np.unique(forecast.selection.step).tolist():
        now = forecast.selection.during(step)
        ours, theirs = (blocks.add(each.cell_rates(step))[block[now]] for each in inputs.pair)
        # Among simulated catalogs a zero means too few of them, and has no likelihood.
        unknown = (forecast.simulated & (ours == 0)) | (reference.simulated & (theirs == 0))
        ratio[now] = np.where(unknown, np.nan, log_ratio(ours, theirs))
    totals = forecast.cell_totals, reference.cell_totals
    return _fields(blocks, forecast.cell, ratio, totals, forecast.events) | shared_fields(inputs)


def _of_fit(inputs: FitInputs, coarsen: int) -> dict[str, Any]:
    fit, reference = inputs.compared
    ratio = log_ratio(*inputs.compared_rates)
    blocks = Blocks.of(fit.region, coarsen)
    totals = (fit.cell_totals, reference.cell_totals)
    zero = named_events(fit.events, ~np.isfinite(ratio))
    shared = {"bins": len(fit.region), "zero_rate_events": zero}
    return _fields(blocks, fit.observed.cell, ratio, totals, fit.events) | shared


def _fields(
    blocks: Blocks, cell: Ints, ratio: Floats, totals: tuple[Floats, Floats], events: Catalog
) -> dict[str, Any]:
    mu1, mu2 = map(blocks.add, totals)
    value = sum_by(blocks.of_cell[cell], ratio, len(blocks)) - (mu1 - mu2)
    quantity = "Log-likelihood ratio; above 0 favours the forecast"
    return blocks.fields(quantity, value, blocks.count(cell), mu1, events) | {"total": total(value)}
