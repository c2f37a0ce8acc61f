"""A forecast of counts as CSV: a row for each window and magnitude."""

import csv
import math
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from quakescore.data import regions
from quakescore.data.count_distribution import CountDistribution
from quakescore.data.count_forecast import CountForecast, CountRow
from quakescore.data.window import DAY, Window, utc
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.forecasts.assembly import UNDATED, forecast_name, stated_magnitude
from quakescore.formats.forecasts.usgs_forecast import LEVELS, contradicts, given_region
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables.headers import is_role, plain
from quakescore.support.wording import printable, quoted

MAX_ROWS = 200_000
BLANK = ("", "nan", "na", "nat")
ROUNDED = "Quantiles are rounded to whole numbers."
BOUND = "A probability that is only a bound, such as >99%, is not used."
NO_CIRCLE = (
    "a row of counts is of a circle, with longitude, latitude and radius_km, or of a `region`; "
    "if this is a grid, name its rates with the option columns, as in rate=NAME"
)
STATED = ("mean", "variance", "deviation", "probability")
OPEN_ENDED = 8.5  # a max_magnitude that cuts off nothing that matters
NAMES = {
    "start": "(window|time|forecast)?start(time|date)?|from|begin|date",
    "end": "(window|time|forecast)?end(time|date)?|to|until",
    "min_magnitude": "(min)?mag(nitude)?(min|threshold)?|mmin|threshold|m",
    "mean": "(mean|expected)(count|number)?|rate|lambda",
    "variance": "var(iance)?",
    "deviation": "sd|std(dev)?|stdev|sigma|standarddeviation",
    "days": "(duration|length)?days",
    "max_magnitude": "maxmag(nitude)?|mag(nitude)?max|mmax",
    "probability": "prob(ability)?|chance",
    "level": "quantile(level)?|level",
    "value": "value",
    "longitude": "(cent(er|re))?lon(gitude)?",
    "latitude": "(cent(er|re))?lat(itude)?",
    "radius_km": "radius(km)?",
    "region": "region",
    "issued": "issued(at)?|issue(time|date)|creationtime",
    "mainshock_magnitude": "mainshockmag(nitude)?|magmain",
    "completeness": "completeness|mc|mcat",
}
RANGE_NAMES = {
    0.025: "low(er)?(95)?|p95minimum",
    0.5: "median",
    0.975: "(high|upper)(95)?|p95maximum",
}
QUANTILE = r"(?:q|p|quantile|percentile)[ _]?(\d*\.?\d+)%?|(\d*\.?\d+) ?%"
Roles = dict[str | float, int]  # a quantile's role is its level


def _roles(headers: list[str]) -> Roles:
    roles: Roles = {}
    names: list[tuple[str | float, str]] = [*NAMES.items(), *RANGE_NAMES.items()]
    for role, pattern in names:
        own = [i for i, header in enumerate(headers) if re.fullmatch(pattern, plain(header))]
        # Beside a start, a date is when it was issued or something else.
        own = [i for i in own if plain(headers[i]) != "date"] or own
        roles |= {role: own[0]} if own else {}
    found = {i: re.fullmatch(QUANTILE, each.strip().lower()) for i, each in enumerate(headers)}
    texts = {i: match[1] or match[2] for i, match in found.items() if match}
    in_percent = any(float(text) >= 1 or "%" in headers[i] for i, text in texts.items())
    for i, text in texts.items():
        scale = 1000 if len(text) == 3 and text.isdecimal() else 100 if in_percent else 1
        roles[round(float(text) / scale, 9)] = i
    return roles


def _header(upload: ForecastUpload) -> tuple[int, str, list[str]]:
    lines = enumerate(upload.source.head.split("\n", 100)[:100], 1)
    line, text = next(((i, t) for i, t in lines if t.strip() and not t.startswith("#")), (1, ""))
    separator = max(",;\t", key=text.count)
    return (
        line,
        separator,
        next(csv.reader([text[:20_000].replace("\0", "")], delimiter=separator), []),
    )


def _has_cells(headers: list[str]) -> bool:
    places = ("longitude", "lon_min", "tile")
    return any(is_role(plain(each), role) for each in headers for role in places)


def detect(upload: ForecastUpload) -> bool:
    roles = _roles(headers := _header(upload)[2])
    states = any(k in ("mean", "probability", "level") or isinstance(k, float) for k in roles)
    has_rates = upload.options.columns or any(is_role(plain(each), "rate") for each in headers)
    is_grid = has_rates and _has_cells(headers) and "radius_km" not in roles
    return "start" in roles and states and not is_grid


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", ".").removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or re.fullmatch(r"[1-9]\d*,\d{3}", text):
        raise InputError(f"{quoted(text)} is not a plain number")
    return value


def _variance(mean: float, probability: float) -> float:
    """Of the negative binomial law with this chance of one or more."""
    from scipy.optimize import brentq  # slow to import

    if not 1e-12 < (quiet := -math.log1p(-min(probability, 1 - 1e-16))) < mean * (1 - 1e-3):
        return mean
    return mean * (
        1
        + math.exp(brentq(lambda x: mean * math.log1p(math.exp(x)) / math.exp(x) - quiet, -20, 60))
    )


def _say(upload: ForecastUpload, warning: str) -> None:
    if warning not in upload.source.warnings:
        upload.source.warn(warning)


def _distribution(
    numbers: Mapping[str | float, float], upload: ForecastUpload
) -> CountDistribution:
    quantiles = {k: v for k, v in numbers.items() if isinstance(k, float) and k not in (0, 1)}
    mean, chance = numbers.get("mean"), numbers.get("probability")
    if mean is not None and len(quantiles) < 2:
        if quantiles:
            _say(upload, "Beside a mean, a single quantile is not used.")
        variance = numbers["deviation"] ** 2 if "deviation" in numbers else None
        variance = numbers.get("variance", variance)
        if variance is None and chance is not None and 0 < chance < 1:
            variance = _variance(mean, chance)
        return CountDistribution.of_mean(mean, variance)
    if len(quantiles) == 1 and not 0 < (chance or 0) < 1:
        raise InputError("one quantile gives no range; state more, or a mean")
    if numbers.keys() & {"mean", "variance", "deviation"} and quantiles:
        _say(upload, "The quantiles give the distribution, so its mean and variance are not used.")
    if chance is not None and 0 <= chance <= 1 and contradicts(quantiles, chance):
        raise InputError("the probability of one or more contradicts the quantiles")
    if any(value % 1 for value in quantiles.values()):
        _say(upload, ROUNDED)
    return CountDistribution.of_quantiles({k: round(v) for k, v in quantiles.items()}, chance)


def _row(cells: Mapping[str | float, str], like: CountRow) -> CountRow:
    """`like` has what the options give."""
    start, area = utc(cells.get("start", "")), like.region
    if circle := {k: _number(cells[k]) for k in regions.Circle.model_fields if k in cells}:
        area = regions.described(circle)
    elif "region" in cells:
        area = regions.described(cells["region"].strip('"'))
    stated = ("min_magnitude", "mainshock_magnitude", "completeness")
    more: dict[str, Any] = {k: _number(cells[k]) for k in stated if k in cells}
    if _number(cells.get("max_magnitude", "10")) < OPEN_ENDED:
        raise InputError("a row counts all earthquakes from its magnitude up, and has no maximum")
    end = cells.get("end") or start + _number(cells.get("days", "1")) * DAY
    window, issued = Window(start, end), cells.get("issued")
    return replace(like, window=window, region=area, issued=utc(issued) if issued else None, **more)


def read(upload: ForecastUpload) -> CountForecast:
    source, (first, separator, headers) = upload.source, _header(upload)
    roles = _roles(headers)
    is_daily = "start" in roles and plain(headers[roles["start"]]) == "date"
    if "start" not in roles or not (is_daily or roles.keys() & {"end", "days"}):
        raise InputError("a table of counts needs a start with an end or days, or a date", first)
    if "radius_km" not in roles and _has_cells(headers):
        raise InputError(NO_CIRCLE, first)
    source.columns = {str(role): printable(headers[i])[:60] for role, i in roles.items()}
    source.unused_columns = [
        printable(h)[:60] for i, h in enumerate(headers) if i not in roles.values()
    ]
    for header in filter(None, source.unused_columns[:30]):
        if header not in ("low", "median", "high"):  # our own table has these beside its quantiles
            source.warn(f"The column {quoted(header)} is not used.")
    lowest = 0 if "min_magnitude" in roles else stated_magnitude(upload)
    like = CountRow(UNDATED, lowest, CountDistribution.of_mean(0), given_region(upload))
    needed = roles.keys() & {"start", "end", "days", "min_magnitude", "level", "value"}
    # A row may take a line for each of its quantiles.
    found: dict[Hashable, tuple[int, CountRow, dict[str | float, float]]] = {}
    line = first
    try:
        for line, text in source.lines():
            if line <= first or not text.strip(separator + " ") or text.startswith("#"):
                continue
            if len(fields := next(csv.reader([text], delimiter=separator))) != len(headers):
                raise InputError(f"the row has {len(fields)} fields, and the header {len(headers)}")
            cells = {
                k: t for k, i in roles.items() if (t := fields[i].strip()).lower() not in BLANK
            }
            if lacking := needed - cells.keys():
                raise InputError(f"the {min(map(str, lacking))} is blank")
            if cells.get("probability", "").startswith(("<", ">")):
                del cells["probability"]
                _say(upload, BOUND)
            row = _row(cells, like)
            numbers = {k: _number(cells[k]) for k in cells if isinstance(k, float) or k in STATED}
            if "level" in cells:
                numbers[_number(cells["level"])] = _number(cells.get("value", ""))
            earlier, _, known = found.setdefault(row.key, (line, row, {}))
            if earlier != line and ("level" not in cells or _number(cells["level"]) in known):
                raise InputError(f"line {earlier} has the same window, magnitude and region")
            known |= numbers
            if len(found) > MAX_ROWS:
                raise TooLargeError(f"a table of counts may have {MAX_ROWS:,} rows")
        rows = []
        for line, row, numbers in found.values():  # noqa: B007  # an error names the line
            rows.append(replace(row, distribution=_distribution(numbers, upload)))
    except (InputError, csv.Error, OverflowError) as error:
        raise InputError(str(error), line) from None
    if any(row.region is None for row in rows):
        source.warn("A row with no region counts every earthquake of the catalog.")
    return CountForecast(rows, forecast_name(upload), sha256=source.sha256)


def written(forecast: CountForecast) -> Iterator[bytes]:
    laws = [row.distribution for row in forecast.rows]
    quantiles: list[Any] = [
        [None] * len(LEVELS) if d.only_chance else d.quantile(LEVELS) for d in laws
    ]
    columns = dict(forecast.table()) | {
        f"q{level:g}": [None if each[i] is None else int(each[i]) for each in quantiles]
        for i, level in enumerate(LEVELS)
    }
    yield pl.DataFrame(columns).write_csv().encode()


FORMAT = Format("counts", detect, read, ())
