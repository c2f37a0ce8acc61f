"""A table in a file, read block by block into columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import polars as pl

from quakescore.errors import InputError
from quakescore.formats.discarded_records import REPEATED_BINS, DiscardedRecords
from quakescore.formats.faults import Faults, Places
from quakescore.formats.source import BLOCK, Source
from quakescore.formats.tables import headers, tokenizer
from quakescore.formats.tables.detection import Shape, is_note, starts_with_id
from quakescore.formats.tables.numbers import numbers, read_numbers
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.parallel import one_ahead
from quakescore.support.wording import count, printable, quoted

MAX_COLUMNS, MAX_NOTES = 2000, 1000


@dataclass(frozen=True)
class Columns:
    """Columns by role. Blank numbers are NaN and blank texts are null."""

    places: Places
    numbers: dict[str, Floats]
    texts: dict[str, pl.Series]
    further_headers: Sequence[int] = ()  # their lines, where files were joined


@dataclass(frozen=True)
class Table:
    source: Source
    shape: Shape
    named: Mapping[str, str] = field(default_factory=dict)  # the user's column for a role

    def given(self) -> dict[str, int]:
        """The column of each role that the user has named."""
        return {role: self._column(name) for role, name in self.named.items() if name != "none"}

    def _column(self, name: str) -> int:
        own = self.shape.headers
        for same in (str.strip, headers.plain):
            if same(name) and same(name) in (names := list(map(same, own))):
                return names.index(same(name))
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= self.shape.width:
            return int(name) - 1
        known = ", ".join(map(quoted, own[:30])) or f"1 to {self.shape.width}"
        raise InputError(f"columns: the table has no column {quoted(name)}; it has {known}")

    def open_headers(self) -> list[str]:
        """Blank where the user has named the column, so that naming one settles an ambiguity."""
        taken = self.given().values()
        return ["" if i in taken else header for i, header in enumerate(self.shape.headers)]

    def find(self, *roles: str) -> dict[str, int]:
        """The column of each role that the user names, or else that the header has."""
        given, others = self.given(), self.open_headers()
        found = {r: given.get(r) if r in self.named else headers.find(others, r) for r in roles}
        return {role: column for role, column in found.items() if column is not None}

    def require(self, roles: Mapping[str, int], *needed: str) -> None:
        if lacking := [role for role in needed if role not in roles]:
            known = ", ".join(map(quoted, self.shape.headers[:30])) or "none"
            raise InputError(
                f"no column is known to be the {' or the '.join(lacking)} (headers: {known}); "
                f"name it with the option columns, as in {lacking[0]}=NAME or {lacking[0]}=NUMBER",
                self.shape.header_line or self.shape.first_line,
            )

    def has(self, *roles: str) -> bool:
        names = {headers.plain(header) for header in self.shape.headers}
        return all(
            self.named[role] != "none"
            if role in self.named
            else any(headers.is_role(name, role) for name in names)
            for role in roles
        )

    def texts(self, column: int) -> list[str]:
        """A column of the first few rows."""
        return [row[column] for row in self.shape.rows if column < len(row)]

    def sample(self, column: int) -> Floats:
        """The same as numbers, NaN where there is none."""
        return read_numbers(pl.Series(self.texts(column), dtype=pl.String))[0]

    def read(
        self,
        numeric: Mapping[str, int],
        textual: Mapping[str, int],
        faults: Faults,
        check_rows: Callable[[int], None],
        *,
        open_ended: bool = False,
        guards: Sequence[int] = (),
        watch: Callable[[Columns], None] | None = None,
    ) -> Columns:
        """The columns that have these roles. With `open_ended`, rows may have more fields.

        A number in one of the `guards` of such a row shows that the extra field came earlier.
        """
        blocks, rows = [], 0
        further_headers: list[int] = []
        self.record_use({**numeric, **textual})
        for text, records in one_ahead(self._rows(further_headers)):
            places = self._checked(records, faults, open_ended)
            rows += len(places)
            if guards and (long := records[:, tokenizer.FILLED] > self.shape.width).any():
                self._check_long_rows(text, places, long, guards, faults)
            check_rows(rows)
            blocks.append(self._parse(text, places, numeric, textual, faults))
            if faults.total >= 1000:
                faults.check()
            if watch:
                watch(blocks[-1])
        return replace(joined(blocks, numeric, textual), further_headers=further_headers)

    def record_use(self, roles: Mapping[str, int]) -> None:
        if names := self.shape.headers:
            used = {role: i for role, i in roles.items() if i < len(names)}
            self.source.columns = {role: printable(names[i])[:60] for role, i in used.items()}
            unused = (name for i, name in enumerate(names) if name and i not in used.values())
            self.source.unused_columns = [printable(name)[:60] for name in unused]

    def _rows(self, further_headers: list[int]) -> Iterator[tuple[bytes, Ints]]:
        """The blocks, without the header where it is repeated and the notes under the table."""
        shape, notes, between = self.shape, list[int](), chr(tokenizer.SEPARATOR)
        header = between.join(shape.headers).encode() + b"\n"
        for text, records in self._blocks():
            if shape.headers and header in text:
                lines = text.split(b"\n")[:-1]
                again = np.array([line + b"\n" == header for line in lines])
                further_headers += records[again, tokenizer.LINE].tolist()
                text = b"".join(line + b"\n" for line in compress(lines, ~again))
                records = records[~again]
            rows, end = len(records), len(text)
            while rows and not records[rows - 1, tokenizer.SWALLOWED]:
                start = text.rfind(b"\n", 0, end - 1) + 1
                fields = text[start : end - 1].decode().split(between)
                fields += ["more"] * (records[rows - 1, tokenizer.FILLED] - len(fields))
                if not is_note(fields, shape.width, shape.separator):
                    break
                rows, end = rows - 1, start
            if len(notes) > MAX_NOTES or (rows and notes):
                raise InputError("the line is text, among the table's rows", notes[0])
            notes += records[rows:, tokenizer.LINE].tolist()
            if rows:
                yield text[:end], records[:rows]
        if further_headers:
            self.source.warn(f"The header is repeated, first on line {further_headers[0]}.")
        if notes:
            lines_below = count(len(notes), "line")
            self.source.warn(
                f"Ignored {lines_below} of text under the table, from line {notes[0]}."
            )

    def _blocks(self) -> Iterator[tuple[bytes, Ints]]:
        shape = self.shape
        if shape.width > MAX_COLUMNS:
            raise InputError(f"the table has more than {MAX_COLUMNS:,} columns", shape.first_line)
        if shape.titles:
            self.source.warn(f"Ignored {count(len(shape.titles), 'line')} above the table.")
        line, to_skip, rest, comments = shape.first_line, shape.first_line - 1, b"", []
        for block in self._text():
            *skipped, block = block.split(b"\n", to_skip)
            to_skip -= len(skipped)
            data = b"" if to_skip else rest + block
            whole = np.frombuffer(data, np.uint8, data.rfind(b"\n") + 1)
            text, records, used, line = tokenizer.tokenize(
                whole, ord(shape.separator), shape.width, line, starts_with_id(shape.headers)
            )
            rest = data[used:]
            if len(rest) > BLOCK:
                break
            is_row = records[:, tokenizer.FIELDS] > 0
            comments.extend(records[~is_row, tokenizer.LINE][:1000].tolist())
            if is_row.any():
                yield text.tobytes(), records[is_row]
        if rest:
            raise InputError("a quotation mark is never closed, or the line never ends", line)
        if comments:
            self.source.warn(f"Ignored comments among the rows, the first on line {comments[0]}.")

    def _text(self) -> Iterator[bytes]:
        yield from self.source.utf8()
        yield b"\n"

    def _checked(self, records: Ints, faults: Faults, open_ended: bool) -> Places:
        lines, fields, filled, swallowed = records.T
        places, width = Places(lines), self.shape.width
        wrong = (fields < width) | ((filled > width) & (not open_ended))
        others = "the header has" if self.shape.headers else "the other rows have"

        def detail(row: int) -> str:
            return f"the row has {count(int(fields[row]), 'field')}, and {others} {width}"

        faults.add(wrong, places, detail)
        stray = "a quotation runs on over what looks like the next row; is a quotation mark stray?"
        faults.add(swallowed >= max(width - 1, 2), places, stray)
        return Places(np.where(wrong, -lines, lines))

    def _check_long_rows(
        self, text: bytes, places: Places, long: Bools, guards: Sequence[int], faults: Faults
    ) -> None:
        found = self._parse(text, places, {}, {str(i): i for i in guards}, faults)
        shifted = np.any(
            [~np.isnan(read_numbers(each)[0]) for each in found.texts.values()], axis=0
        )
        detail = f"the row has more fields than the header's {self.shape.width}"
        faults.add(long[places.numbers > 0] & shifted, found.places, detail)
        self.source.warn("Some rows go on after the last column; that part is not used.")

    def _parse(
        self,
        text: bytes,
        places: Places,
        numeric: Mapping[str, int],
        textual: Mapping[str, int],
        faults: Faults,
    ) -> Columns:
        sound = places.numbers > 0  # a row of the wrong width has had its fault
        places = places[sound]
        floats = set(numeric.values()) - set(textual.values())
        wanted = sorted({*numeric.values(), *textual.values()})

        def frame(as_floats: set[int]) -> pl.DataFrame:
            schema = {
                str(i): pl.Float64 if i in as_floats else pl.String for i in range(self.shape.width)
            }
            names = chr(tokenizer.SEPARATOR).join(schema).encode() + b"\n"
            scan = pl.scan_csv(
                names + text, separator=chr(tokenizer.SEPARATOR), quote_char=None, schema=schema
            )
            parsed = scan.select(map(str, wanted)).collect()
            return parsed if sound.all() else parsed.filter(pl.Series(sound))

        try:
            parsed = frame(floats)
        except pl.exceptions.ComputeError:  # some number has another spelling, or is none
            parsed = frame(set())
            _check_commas({role: parsed[str(i)] for role, i in numeric.items()}, places, faults)
        return Columns(
            places,
            {role: numbers(parsed[str(i)], role, places, faults) for role, i in numeric.items()},
            {role: parsed[str(i)] for role, i in textual.items()},
        )


def joined(blocks: list[Columns], numeric: Iterable[str], textual: Iterable[str]) -> Columns:
    """The blocks give up their numbers, so that those are never held twice."""
    no_text = pl.Series([], dtype=pl.String)
    return Columns(
        Places(np.concatenate([np.zeros(0, np.int64), *(b.places.numbers for b in blocks)])),
        {r: np.concatenate([[], *(b.numbers.pop(r) for b in blocks)]) for r in numeric},
        {r: pl.concat([no_text, *(b.texts[r] for b in blocks)]) for r in textual},
    )


def watch_repeats(*roles: str, cause: str = REPEATED_BINS) -> Callable[[Columns], None]:
    """For `Table.read`, where no two rows may agree in all of these."""
    limit = DiscardedRecords(cause)

    def add(block: Columns) -> None:
        columns = {k: v for k, v in (block.numbers | block.texts).items() if k in roles}
        limit.add(len(block.places), pl.DataFrame(columns))

    return add


def _check_commas(columns: Mapping[str, pl.Series], places: Places, faults: Faults) -> None:
    """12,500 has a decimal comma only if some other number of the table surely does."""
    doubtful = {}
    for role, texts in columns.items():
        grouped = texts.str.contains(r"^-?[1-9][0-9]{0,2},[0-9]{3}$").fill_null(False)
        commas = texts.str.contains(",", literal=True).fill_null(False)
        small = role.startswith(("lon", "lat", "mag", "second"))  # never in the thousands
        if (commas if small else commas & ~grouped).any():
            return
        doubtful[role] = grouped.to_numpy()
    for role, rows in doubtful.items():
        faults.add(rows, places, f"the comma in the {role} could mark decimals or thousands")
