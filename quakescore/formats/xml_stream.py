"""XML, read as a stream."""

import re
from collections.abc import Callable
from xml.parsers import expat

from quakescore.errors import InputError
from quakescore.formats.source import BLOCK, Source

PREFIX = ":"  # the key of an element's own prefix among its attributes
MAX_DEPTH = 50
MAX_TEXT = 1000
MAX_NAMES = 10_000  # the parser remembers each

# The local names of the open elements, the last one's attributes and text, and its first line.
Visit = Callable[[list[str], dict[str, str], str, int], None]


def root_of(source: Source) -> str:
    """The local name of the first XML element, in lower case."""
    head = re.sub(r"<!--.*?-->", "", source.head[:20_000], flags=re.S).lstrip()
    found = re.search(r"<(?:[\w.-]+:)?([\w.-]+)[\s/>]", head) if head.startswith("<") else None
    return found[1].lower() if found else ""


def walk_xml(source: Source, on_start: Visit, on_end: Visit) -> None:
    """Stream through the elements. No tree is built, and no entity is ever defined."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    names: list[str] = []
    opened: list[tuple[dict[str, str], int]] = []
    text = ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal text
        text = ""
        attributes[PREFIX], _, local = name.rpartition(":")
        names.append(local)
        opened.append((attributes, parser.CurrentLineNumber))
        if len(names) > MAX_DEPTH:
            raise InputError("the XML is nested too deeply", parser.CurrentLineNumber)
        on_start(names, attributes, "", parser.CurrentLineNumber)

    def characters(data: str) -> None:
        nonlocal text
        text = (text + data).lstrip()[:MAX_TEXT]

    def end(_: str) -> None:
        nonlocal text
        attributes, line = opened.pop()
        on_end(names, attributes, text.strip(), line)
        text = ""
        names.pop()

    def doctype(*_: object) -> None:
        raise InputError("XML with a DOCTYPE is not read; remove it", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    fed = 0
    try:
        for block in source.text():
            if len(parser.intern) > MAX_NAMES:
                raise InputError("the XML has too many different tags", parser.CurrentLineNumber)
            data = (block if fed else block.lstrip()).encode()
            parser.Parse(data)
            fed += len(data)
            if fed - parser.CurrentByteIndex > 2 * BLOCK:
                raise InputError("an XML tag or comment never ends", parser.CurrentLineNumber)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"the XML is malformed or cut short: {cause}", error.lineno) from None
