from typing import Literal, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, PearsonKeywords
from quakescore.methods.cell_residuals.blocks import Blocks, CellOptions, CellResiduals
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import UnitsOption
from quakescore.methods.shared.zero_rates import zero_rate_warnings
from quakescore.support.wording import number


class PearsonOptions(CellOptions):
    scale: Literal["count", "intensity"] = Field(
        "count", description="count has variance 1; intensity is that times the root of the area."
    )
    units: UnitsOption = "km"


def pearson_residuals(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[PearsonKeywords],
) -> CellResiduals:
    """In which cells is the count furthest from the forecast, in standard deviations?

    The residual is (n - mu)/sqrt(mu). On the intensity scale of Clements et al. (2011) it is that
    times the root of the cell's area.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.pearson_residuals(forecast, catalog).largest.observed
    1
    """
    return _pearson_residuals(forecast, catalog, reference, seed=seed, **options)


@method("Pearson residuals", function=pearson_residuals)
def _pearson_residuals(inputs: AnyInputs, options: PearsonOptions, rng: Generator) -> CellResiduals:
    model = inputs.intensity(options.units)
    blocks = Blocks.of(model.region, options.coarsen)
    n, mu = blocks.count(model.observed.cell), blocks.add(model.cell_totals)
    value = (n - mu) / np.sqrt(np.where(mu > 0, mu, np.nan))
    quantity = "Pearson residual (standard deviations)"
    if options.scale == "intensity":
        quantity = f"Pearson residual on the intensity scale ({options.units})"
        value *= np.sqrt(blocks.add(model.cell_areas))
    fields = blocks.fields(quantity, value, n, mu, model.events)

    warnings = zero_rate_warnings(model, int((mu == 0).sum()), int(n[mu == 0].sum()))
    largest, smallest = fields["largest"], fields["smallest"]
    if largest is None or smallest is None:
        summary = "The forecast's rate is zero everywhere, so there are no Pearson residuals."
        return CellResiduals(verdict="undetermined", summary=summary, warnings=warnings, **fields)
    worst = max(largest, smallest, key=lambda cell: abs(cell.value or 0))
    summary = f"The residual furthest from zero, {number(worst.value or 0)}, is {worst}."
    return CellResiduals(summary=summary, warnings=warnings, **fields)
