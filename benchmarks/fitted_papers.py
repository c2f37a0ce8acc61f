"""The analyses of the three papers on fitted models, on the nearest public catalogs."""

from pathlib import Path

import numpy as np

import quakescore as q
from benchmarks import common
from quakescore import figures

arguments = common.arguments(__doc__, out=Path("fitted-papers"))
arguments.out.mkdir(parents=True, exist_ok=True)


def analyse(name, method, fit, catalog, **options):
    result = method(fit, catalog, seed=1, **options)
    figures.save(result, arguments.out / f"{name}-{result.method}.png".replace(" ", "-"))
    return result


def table_of(fits, *names):
    def shown(fit, name):
        value, error = fit.parameters.get(name), fit.standard_errors.get(name)
        return "" if value is None else f"{value:.3g}" + (f" ± {error:.2g}" if error else "")

    rows = [
        (
            key,
            fit.target_events,
            f"{fit.log_likelihood:.1f}",
            f"{fit.aic:.1f}",
            *tuple(shown(fit, name) for name in names),
        )
        for key, fit in fits.items()
    ]
    common.table(["model", "targets", "log-likelihood", "AIC", *names], rows)
    for key, fit in fits.items():
        figures.save(fit, arguments.out / f"{fit.name}.png".replace(" ", "-"))
        print("".join(f"{key}: {warning}\n" for warning in fit.warnings), end="")


def japan():
    """Zhuang et al. (2004): their region and period, at this catalog's higher threshold."""
    catalog = q.read_catalog(arguments.folder / common.JAPAN)
    asked = {"bbox": [130, 33, 145, 42.5], "start": "1953-05-19", "end": "1999-06-01"}
    fits = {
        form: q.fit_etas(catalog, spatial=form, name=f"Japan {form}", **asked)
        for form in ("gaussian", "power_tied", "power")
    }
    table_of(fits, "alpha", "gamma", "p", "q")
    rows = []
    for form, fit in fits.items():
        found = analyse(fit.name, q.reconstruction, fit, catalog)
        distance, _, background, triggered, _ = found.curves
        far = distance.x > 4
        seen = distance.support[far].sum() / distance.support.sum()
        due = np.exp(-8) if form == "gaussian" else 17 ** (1 - fit.parameters["q"])
        ratios = [
            c.support.sum() / (c.support * c.model / c.value)[c.value > 0].sum()
            for c in (background, triggered)
        ]
        rows.append(
            (form, f"{seen:.2%}", f"{due:.2%}", f"{found.gamma:.2f}", *(f"{r:.2f}" for r in ratios))
        )
    header = ["pairs past 4 √s", "in the model", "reconstructed gamma"]
    common.table(
        ["model", *header, "background's offspring, over the model's", "triggered events'"], rows
    )
    for method, options in (
        (q.declustering, {}),
        (q.background_stationarity, {"simulations": 199}),
    ):
        print(analyse("Japan power", method, fits["power"], catalog, **options).summary, "\n")


def bear_valley():
    """Schoenberg (2003): his equations 3 and 4."""
    catalog = q.read_catalog(arguments.folder / common.NCEDC)
    box = [-121.5, 36.5, -121.0, 37.0]
    near = (catalog.longitude >= box[0]) & (catalog.longitude < box[2])
    catalog = catalog.take(near & (catalog.latitude >= box[1]) & (catalog.latitude < box[3]))
    asked = {"bbox": box, "start": "1970-01-01", "end": "2000-03-06", "min_magnitude": 3.0}
    asked |= {"spatial": "power_fixed", "background_magnitude": 4.0}
    kinds = {
        "isotropic": {"background": "smoothed"},
        "anisotropic": {"background": "anisotropic"},
        "in classes": {"background": "anisotropic", "magnitude_classes": [3.1, 3.25]},
    }
    fits = {k: q.fit_etas(catalog, name=f"Bear Valley {k}", **asked, **v) for k, v in kinds.items()}
    table_of(fits, "bandwidth", "bandwidth_along", "bandwidth_across", "strike")
    rows = []
    for key, fit in fits.items():
        results = [
            analyse(fit.name, q.thinning, fit, catalog, keep=20),
            analyse(fit.name, q.super_thinning, fit, catalog),
            analyse(fit.name, q.separability, fit, catalog, classes=[3.0, 3.1, 3.3, 3.5, 3.8]),
        ]
        rows += [(key, each.method, each.verdict, each.summary) for each in results]
    common.table(["model", "method", "verdict", "finding"], rows)


def southern_california():
    """Adelfio and Chiodi: their region and period, at this catalog's higher threshold."""
    catalog = q.read_catalog(arguments.folder / common.ANSS)
    asked = {"bbox": [-122, 32, -114, 37], "start": "1984-01-01", "end": "2004-07-01"}
    fits = {
        f"{kind} kernel{note}": q.fit_kernel(catalog, bandwidth=kind, leave_out=not note, **asked)
        for note in ("", ", own events kept")
        for kind in ("fixed", "variable")
    }
    fits["ETAS"] = q.fit_etas(catalog, history_start="1971-01-01", **asked)
    rows = []
    for key, fit in fits.items():
        name = f"California {key}".replace(",", "")
        dimension = analyse(name, q.correlation_dimension, fit, catalog)
        spectrum = analyse(name, q.periodogram, fit, catalog)
        space = dimension.space
        usual = "{:.2f} to {:.2f}".format(*space.interval)
        numbers = (f"{each:.2f}" for each in (space.plain, space.weighted))
        rows.append(
            (
                key,
                fit.target_events,
                *numbers,
                usual,
                f"{space.p_value:.3g}",
                f"{spectrum.power.mean():.2f}",
                f"{spectrum.p_value:.3g}",
            )
        )
    header = ["plain dimension", "weighted", "under the model", "p", "mean power", "p"]
    common.table(["model", "events", *header], rows)


for study in (japan, bear_valley, southern_california):
    print(f"## {study.__doc__}\n")
    study()
