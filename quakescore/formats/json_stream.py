"""A JSON object with one long list, read an item at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from quakescore.errors import InputError, TooLargeError
from quakescore.formats.source import Source

MAX_ITEM = 1 << 20  # characters
MAX_DEPTH = 50
MAX_PASSED = 10_000_000  # pyCSEP lists the cells of its region, and the global one has 6 million
BLANKS = re.compile(r"[ \t\n\r]*")
_TOO_LONG = object()


def is_json(source: Source, key: str) -> bool:
    return source.head.lstrip().startswith("{") and f'"{key}"' in source.head


class JsonStream:
    def __init__(self, source: Source) -> None:
        self._blocks = source.text(MAX_ITEM)
        self._text, self._at, self._line, self._ended = "", 0, 1, False
        self._decode = json.JSONDecoder().raw_decode
        self._passed = 0
        self.has_list = False
        self.others: dict[str, Any] = {}

    def items(self, key: str, others: tuple[str, ...] = ()) -> Iterator[Any]:
        """Those of the list `key`. Of the other members, only `others` are kept."""
        for _ in self._parts("{", "}"):
            name = self._name()
            if name == key and self._peek() == "[":
                self.has_list = True
                for _ in self._parts("[", "]"):
                    yield self._small_value()
            elif name in others:
                self.others[name] = self._small_value()
            else:
                self._pass_over()
        if self._peek():
            raise self._malformed("Extra data", self._at)

    def _peek(self) -> str:
        """The next character that is no blank. A whole item's worth of text follows it."""
        while True:
            self._at = BLANKS.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._ended or len(self._text) - self._at >= MAX_ITEM:
                return self._text[self._at : self._at + 1]
            block = next(self._blocks, None)
            self._line += self._text.count("\n", 0, self._at)
            self._text, self._at = self._text[self._at :] + (block or ""), 0
            self._ended = block is None

    def _take(self, *marks: str) -> str:
        if (found := self._peek()) not in marks:
            raise self._malformed(f"Expecting {' or '.join(map(repr, marks))}", self._at)
        self._at += 1
        return found

    def _parts(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each part of a list or an object."""
        self._take(opening)
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._at += 1
                yield
        self._take(",", closing)

    def _name(self) -> Any:
        if self._peek() != '"':
            raise self._malformed("Expecting a name in double quotes", self._at)
        name = self._small_value()
        self._take(":")
        return name

    def _value(self) -> Any:
        self._peek()
        try:
            value, self._at = self._decode(self._text, self._at)
        except json.JSONDecodeError as error:
            at_edge = error.pos > len(self._text) - 30 or error.msg.startswith("Unterminated")
            if at_edge and not self._ended:
                return _TOO_LONG
            raise self._malformed(error.msg, error.pos) from None
        except (RecursionError, ValueError):
            raise InputError("the JSON is nested too deeply, or has too long a number") from None
        return value

    def _small_value(self) -> Any:
        if (value := self._value()) is _TOO_LONG:
            raise self._malformed(f"an item goes on for over {MAX_ITEM:,} characters", self._at)
        return value

    def _pass_over(self, depth: int = 0) -> None:
        self._passed += 1
        if self._passed > MAX_PASSED or depth > MAX_DEPTH:
            raise TooLargeError("the JSON holds too much beside its events")
        if self._value() is not _TOO_LONG:
            return
        if (opening := self._peek()) not in "[{":
            self._small_value()
        for _ in self._parts(opening, "]" if opening == "[" else "}"):
            if opening == "{":
                self._name()
            self._pass_over(depth + 1)

    def _malformed(self, cause: str, place: int) -> InputError:
        line = self._line + self._text.count("\n", 0, place)
        return InputError(f"the JSON is malformed or cut short: {cause}", line)
