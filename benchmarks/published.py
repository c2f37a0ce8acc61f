"""Our values beside those of Zechar et al. (2013) and Clements et al. (2011)."""

import quakescore as q
from benchmarks import common

ZECHAR = {  # delta1, delta2, and the L, S and M quantiles
    "A": (0.793, 0.261, 0.801, 0.415, 0.345),
    "B": (0.088, 0.942, 0.136, 0.910, 0.505),
    "C": (0.043, 0.974, 0.094, 0.972, 0.476),
}
CLEMENTS = {  # events, delta, log-likelihood, gamma, largest Pearson residual
    "A": (142, "0.000", -22881.46, "0.000", 4.068),
    "B": (81, 0.001, -10765.43, 0.008, 2.817),
    "C": (86, 0.043, -10265.20, 0.002, "none"),
}
DEVIANCE = {"AB": 84.393, "AC": 86.427, "BC": -7.468}


def beside(ours, theirs):
    shown = [value if isinstance(value, int) else f"{value:.3f}" for value in ours]
    return [f"{value} ({printed})" for value, printed in zip(shown, theirs, strict=True)]


folder = common.arguments(__doc__).folder
targets, anss = (q.read_catalog(folder / name) for name in (common.TARGETS, common.ANSS))
many = {"simulations": 100_000, "seed": 1}

rows = []
for letter, printed in ZECHAR.items():
    forecast = q.read_forecast(folder / common.MODELS[letter][0], **common.RELM)
    n = q.n_test(forecast, targets)
    quantiles = [
        test(forecast, targets, **many).quantile for test in (q.l_test, q.s_test, q.m_test)
    ]
    rows.append([forecast.name, n.observed, *beside([n.delta1, n.delta2, *quantiles], printed)])
common.table(
    ["forecast", "events", "delta1", "delta2", "L quantile", "S quantile", "M quantile"], rows
)

models = {letter: common.paper_model(folder, letter) for letter in CLEMENTS}
window, rows = {"end": common.PAPER_END}, []
for letter, model in models.items():
    n = q.n_test(model, anss, **window)
    fit = q.l_test(model, anss, **window, **many)
    pearson = q.pearson_residuals(model, anss, scale="intensity", units="degrees", **window)
    ours = [n.observed, n.delta, fit.observed, fit.quantile, pearson.largest.value]
    rows.append([letter, *beside(ours, CLEMENTS[letter])])
common.table(
    ["model", "events", "delta", "log-likelihood", "gamma", "largest Pearson residual"], rows
)

totals = [q.deviance_residuals(models[a], anss, models[b], **window).total for a, b in DEVIANCE]
common.table(
    [f"deviance, {a} against {b}" for a, b in DEVIANCE], [beside(totals, DEVIANCE.values())]
)
