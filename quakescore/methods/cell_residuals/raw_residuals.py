from numpy.random import Generator

from quakescore.methods.cell_residuals.blocks import Blocks, CellOptions, CellResiduals
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.support.wording import count, number


@method("Raw residuals")
def raw_residuals(inputs: AnyInputs, options: CellOptions, rng: Generator) -> CellResiduals:
    """In which cells were there more or fewer earthquakes than forecast?

    The residual is n - mu: the count less the expected count (Baddeley et al. 2005).
    """
    model = inputs.intensity()
    blocks = Blocks.of(model.region, options.coarsen)
    n, mu = blocks.count(model.observed.cell), blocks.add(model.cell_totals)
    fields = blocks.fields("Observed less expected earthquakes", n - mu, n, mu, model.events)

    excess = fields["largest"].value > 0
    most = f"excess is {fields['largest']}" if excess else f"deficit is {fields['smallest']}"
    seen = f"{count(len(model.events), 'earthquake')} occurred against {number(model.expected)}"
    return CellResiduals(summary=f"{seen} expected; the largest {most}.", **fields)
