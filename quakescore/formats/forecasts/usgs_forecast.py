"""The USGS's forecast.json, in which it publishes aftershock forecasts."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

import numpy as np

from quakescore.data import regions
from quakescore.data.count_distribution import RANGE, CountDistribution
from quakescore.data.count_forecast import CountForecast, CountRow
from quakescore.data.regions import Region
from quakescore.data.window import EPOCH, Window
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload, Format
from quakescore.support.wording import count, number, printable

LARGEST = 20 << 20  # characters; a real file has 50,000
MILLISECOND = timedelta(milliseconds=1)
LEVELS = np.arange(1, 400) / 400
STATED = ("p95minimum", "median", "p95maximum")
BARS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500]
CIRCLE = {
    "longitude": "regionCenterLon",
    "latitude": "regionCenterLat",
    "radius_km": "regionRadius",
}
LABELS = {1.0: "1 Day", 7.0: "1 Week", 30.0: "1 Month", 365.0: "1 Year"}


def detect(upload: ForecastUpload) -> bool:
    head = upload.source.head
    return head.lstrip().startswith("{") and all(
        f'"{k}"' in head for k in ("forecast", "timeStart")
    )


def given_region(upload: ForecastUpload) -> Region | None:
    grid = getattr(upload.testing_grid, "grid", upload.testing_grid)
    return None if grid is None else regions.described(getattr(grid, "area", grid))


def _parsed(upload: ForecastUpload) -> Any:
    if len(text := "".join(islice(upload.source.text(LARGEST), 2))) > LARGEST:
        raise TooLargeError("the file is too long for one forecast.json")
    # Texts are matched too, so that a comma inside one stays.
    mended = re.sub(r'("(?:[^"\\]|\\.)*+"?)|,(?=\s*[}\]])', lambda found: found[1] or "", text)
    if mended != text:
        upload.source.warn("Commas before a closing bracket are ignored.")
    try:
        return json.loads(mended, parse_constant=lambda _: None, parse_float=_finite)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(f"not valid JSON: {getattr(error, 'msg', error)}", line) from None


def _finite(text: str) -> float | None:
    return float(text) if np.isfinite(float(text)) else None


def _region(stated: Mapping[str, Any]) -> Region | None:
    if stated.get("regionRadius") is not None and stated.get("regionType") != "rectangle":
        return regions.described({ours: stated[theirs] for ours, theirs in CIRCLE.items()})
    if "regionMinLat" not in stated:
        return None
    w, e, s, n = (stated[f"region{end}{axis}"] for axis in ("Lon", "Lat") for end in ("Min", "Max"))
    return regions.described({"type": "Polygon", "coordinates": [[[w, s], [e, s], [e, n], [w, n]]]})


def _distribution(
    own: Mapping[str, Any], levels: list[float], said: list[str]
) -> CountDistribution:
    values = own.get("fractileValues") or []
    if values and len(values) != len(levels):
        raise InputError(f"it has {len(values)} fractileValues for {len(levels)} probabilities")
    quantiles = {round(level, 9): value for level, value in zip(levels, values, strict=False)}
    quantiles |= {p: own[k] for p, k in zip(RANGE, STATED, strict=True) if own.get(k) is not None}
    quantiles = {level: value for level, value in sorted(quantiles.items()) if level not in (0, 1)}
    if (ordered := sorted(quantiles.values())) != list(quantiles.values()):
        said.append("Fractiles that fall are put in order")
    quantiles, chance = dict(zip(quantiles, ordered, strict=True)), own.get("probability")
    if chance is not None and contradicts(quantiles, chance):
        said.append("The probability contradicts the fractiles, and is taken to be right")
    return CountDistribution.of_quantiles(quantiles, chance)


def contradicts(quantiles: Mapping[float, float], probability: float) -> bool:
    """By more than rounding."""
    return any((1 - probability - p) * (1 if n else -1) > 0.01 for p, n in quantiles.items())


def _instant(milliseconds: float) -> datetime:
    if abs(milliseconds) < 1e10 and abs(milliseconds) > 1e9:
        raise InputError(f"the time {milliseconds} is not in milliseconds since 1970")
    return EPOCH + milliseconds * MILLISECOND


def read(upload: ForecastUpload) -> CountForecast:
    document, rows, place = _parsed(upload), list[CountRow](), "model"
    said: list[str] = []
    try:
        stated = (document.get("model") or {}).get("parameters") or {}
        region, made = _region(stated) or given_region(upload), document.get("creationTime")
        issued = None if made is None else _instant(made)
        more = (region, issued, stated.get("magMain"), stated.get("Mcat", stated.get("Mc")))
        levels = document.get("fractileProbabilities") or []
        for i, period in enumerate(document["forecast"]):
            place = f"forecast[{i}]"
            window, bins = (
                Window(*map(_instant, (period["timeStart"], period["timeEnd"]))),
                period["bins"],
            )
            larger = period.get("aboveMainshockMag")
            is_new = larger and all(each["magnitude"] != larger["magnitude"] for each in bins)
            for j, own in enumerate([*bins, larger] if is_new else bins):
                place = f"forecast[{i}]." + (f"bins[{j}]" if j < len(bins) else "aboveMainshockMag")
                law = _distribution(own, levels, said)
                rows.append(CountRow(window, own["magnitude"], law, *more))
    except InputError as error:
        raise error.within(place) from None
    except KeyError as error:
        raise InputError(f"{place} has no {error.args[0]}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{place} has a value of the wrong kind: {error}") from None
    for each in dict.fromkeys(said):
        upload.source.warn(f"{each}, in {count(said.count(each), 'row')}.")
    if any(row.is_late for row in rows):
        upload.source.warn("It was made after its windows began, so those cannot be tested.")
    if region is None:
        upload.source.warn("It states no region, so it counts the whole catalog; give region.")
    about = {k: document[k] for k in ("model", "observations") if document.get(k)}
    notes = [text[:500]] if isinstance(text := document.get("injectableText"), str) and text else []
    name = forecast_name(upload)
    return CountForecast(rows, name, list(map(printable, notes)), about, upload.source.sha256)


def written(forecast: CountForecast) -> Iterator[bytes]:
    first = forecast.rows[0]
    if not forecast.is_single:
        raise InputError("forecast.json holds one region and one start; use .csv or .h5")
    model = dict(forecast.about.get("model") or {"name": forecast.name})
    stated = {"magMain": first.mainshock_magnitude, "Mcat": first.completeness}
    stated = {k: v for k, v in stated.items() if v is not None}
    model["parameters"] = dict(model.get("parameters") or {}) | stated | _outline(first.region)
    periods: dict[Window, list[dict[str, Any]]] = {}
    for row in forecast.rows:
        periods.setdefault(row.window, []).append(_bin(row))
    made = max(row.issued or row.window.start for row in forecast.rows)
    document = {
        "creationTime": (made - EPOCH) // MILLISECOND,
        "expireTime": (forecast.window.end - EPOCH) // MILLISECOND,
        "injectableText": " ".join(forecast.notes),
        "observations": forecast.about.get("observations", []),
        "model": model,
        "fractileProbabilities": LEVELS.tolist(),
        "barLabels": BARS,
        "forecast": [
            {
                "timeStart": (window.start - EPOCH) // MILLISECOND,
                "timeEnd": (window.end - EPOCH) // MILLISECOND,
                "label": LABELS.get(window.days, f"{number(window.days)} Days"),
                "bins": bins,
            }
            for window, bins in periods.items()
        ],
    }
    return iter([json.dumps(document).encode()])


def _outline(area: Region | None) -> dict[str, Any]:
    if area is None:
        return {}
    if disc := regions.circle_of(area):
        return {"regionType": "circle"} | {CIRCLE[k]: value for k, value in disc.items()}
    west, south, east, north = regions.bounds_of(area)
    box = {"regionMinLon": west, "regionMaxLon": east, "regionMinLat": south, "regionMaxLat": north}
    if not np.isclose(regions.area_of(_region(box) or area), regions.area_of(area)):
        raise InputError("forecast.json holds only a circle or a rectangle; use .csv or .h5")
    return {"regionType": "rectangle"} | box


def _bin(row: CountRow) -> dict[str, Any]:
    law = row.distribution
    chance = {"magnitude": row.min_magnitude, "probability": law.probability}
    if law.only_chance:
        return chance
    bars = -np.diff(law.at_least(BARS), append=0)
    return chance | {
        **dict(zip(STATED, map(int, law.quantile(RANGE)), strict=True)),
        "fractileValues": list(map(int, law.quantile(LEVELS))),
        "barPercentages": [round(100 * each) for each in bars.tolist()],
    }


FORMAT = Format("usgs_aftershocks", detect, read, ())
