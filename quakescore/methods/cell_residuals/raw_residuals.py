from typing import Unpack

from numpy.random import Generator

from quakescore.keywords import CatalogLike, CellKeywords, ModelLike
from quakescore.methods.cell_residuals.blocks import Blocks, CellOptions, CellResiduals
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.support.wording import count, number


def raw_residuals(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[CellKeywords],
) -> CellResiduals:
    """In which cells were there more or fewer earthquakes than forecast?

    The residual is n - mu: the count less the expected count (Baddeley et al. 2005).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.raw_residuals(forecast, catalog).largest.observed
    3
    """
    return _raw_residuals(forecast, catalog, reference, seed=seed, **options)


@method("Raw residuals", function=raw_residuals)
def _raw_residuals(inputs: AnyInputs, options: CellOptions, rng: Generator) -> CellResiduals:
    model = inputs.intensity()
    blocks = Blocks.of(model.region, options.coarsen)
    n, mu = blocks.count(model.observed.cell), blocks.add(model.cell_totals)
    fields = blocks.fields("Observed less expected earthquakes", n - mu, n, mu, model.events)

    excess = (n - mu).max() > 0
    most = f"excess is {fields['largest']}" if excess else f"deficit is {fields['smallest']}"
    seen = f"{count(len(model.events), 'earthquake')} occurred against {number(model.expected)}"
    return CellResiduals(summary=f"{seen} expected; the largest {most}.", **fields)
