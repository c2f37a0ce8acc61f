import math
from typing import Any, Unpack

import numpy as np
from numpy.random import Generator

from quakescore.data.binned_model import BinnedModel
from quakescore.keywords import CatalogLike, CellKeywords, ModelLike
from quakescore.methods.cell_residuals.blocks import Blocks, CellOptions, CellResiduals
from quakescore.methods.comparison.log_ratios import Comparison, log_ratio, shared_fields, total
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.shared.needs import REFERENCE
from quakescore.processes.intensity import Intensity
from quakescore.scope.binned import Binned
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.wording import number


class DevianceResiduals(CellResiduals, Comparison):
    palette = "PuOr"


def deviance_residuals(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[CellKeywords],
) -> DevianceResiduals:
    """In which cells does the forecast do better or worse than the reference?

    The residual is (n log mu1 - mu1) - (n log mu2 - mu2), so positive favours the forecast and the
    total is the log-likelihood ratio over cells (Clements et al. 2011).

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> round(q.deviance_residuals(forecast, catalog, reference).total)
    184
    """
    return _deviance_residuals(forecast, catalog, reference, seed=seed, **options)


@method("Deviance residuals", REFERENCE, function=deviance_residuals)
def _deviance_residuals(
    inputs: AnyInputs, options: CellOptions, rng: Generator
) -> DevianceResiduals:
    if isinstance(inputs, Inputs) and isinstance(inputs.reference, BinnedModel):
        ours: Binned | Intensity = inputs.pair[0]
        theirs: Binned | Intensity = inputs.pair[1]
        blocks, cell = Blocks.of(ours.region, options.coarsen), inputs.pair[0].cell
        ratio = _ratios_by_block(*inputs.pair, blocks)
    else:
        ours, theirs = inputs.intensities(inputs.models)
        blocks, cell = Blocks.of(ours.region, options.coarsen), ours.observed.cell
        ratio = log_ratio(*(side.event_rates for side in inputs.compared.sides))
    mu1, mu2 = blocks.add(ours.cell_totals), blocks.add(theirs.cell_totals)
    value = sum_by(blocks.of_cell[cell], ratio, len(blocks)) - (mu1 - mu2)
    quantity = "Log-likelihood ratio; above 0 favours the forecast"
    cells = blocks.fields(quantity, value, blocks.count(cell), mu1, ours.events)
    cells["total"] = whole = total(value)
    fields: dict[str, Any] = {**cells, **shared_fields(inputs.compared)}
    best, worst = cells["largest"], cells["smallest"]
    if math.isnan(whole) or best is None or worst is None:
        summary = "There is no total, as earthquakes fell in cells of rate zero."
        return DevianceResiduals(verdict="undetermined", summary=summary, **fields)
    places = [f"gains most at {best.place}"] if (best.value or 0) > 0 else []
    places += [f"loses most at {worst.place}"] if (worst.value or 0) < 0 else []
    summary = (
        f"The log-likelihood ratio over cells is {number(whole)}; the forecast "
        f"{' and '.join(places) or 'equals the reference in every cell'}."
    )
    return DevianceResiduals(summary=summary, **fields)


def _ratios_by_block(forecast: Binned, reference: Binned, blocks: Blocks) -> Floats:
    """For each event, the log of the ratio of its block's rates in its own step."""
    block = blocks.of_cell[forecast.cell]
    ratio = np.empty(len(block))
    for step in np.unique(forecast.selection.step).tolist():
        now = forecast.selection.during(step)
        ours, theirs = (blocks.add(b.cell_rates(step))[block[now]] for b in (forecast, reference))
        # Among simulated catalogs a zero means too few of them, and has no likelihood.
        unknown = (forecast.simulated & (ours == 0)) | (reference.simulated & (theirs == 0))
        ratio[now] = np.where(unknown, np.nan, log_ratio(ours, theirs))
    return ratio
