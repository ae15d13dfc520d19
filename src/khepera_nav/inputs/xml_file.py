"""Bounded XML that expands no entities, in which each element knows its line.

It is as lenient as Gazebo's parser, since files in use rely on that: a prefix needs no declaration, a comment may hold
`--`, and the XML declaration need not come first.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import describe, number
from khepera_nav.inputs.text import read_text

MAX_XML_BYTES = 64 * 2**20
MAX_ELEMENTS = 1_000_000
MAX_XML_DEPTH = 64

# An unclosed one matches to the end, or a file full of them would take quadratic time.
_IGNORED = re.compile(r"<!--.*?(?:-->|\Z)|<\?xml\s.*?(?:\?>|\Z)|(<!\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL)


class XmlElement(Element):
    __slots__ = ("file", "line")
    file: Path
    line: int

    @property
    def where(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: <{self.tag[:60]}>: {cause}")

    def child(self, tag: str) -> "XmlElement | None":
        return cast("XmlElement | None", self.find(tag))

    def children(self, *tags: str) -> list["XmlElement"]:
        """All of them, if no tag is given."""
        return [cast(XmlElement, child) for child in self if not tags or child.tag in tags]

    def word(self, tag: str) -> str:
        return self.findtext(tag, "").strip()

    def numbers(self, meaning: str, each: Callable[[Any], float] = number) -> tuple[float, ...]:
        """Its text, laid out as e.g. "x y z"."""
        words = (self.text or "").split()
        if len(words) != len(meaning.split()):
            raise self.error(f"must be '{meaning}', but is {describe(' '.join(words) or None)}")
        try:
            return tuple(map(each, words))
        except ValueError as error:
            raise self.error(str(error)) from None


def read_xml(path: Path) -> XmlElement:
    text = _IGNORED.sub(lambda found: found[1] or "\n" * found[0].count("\n"), read_text(path, MAX_XML_BYTES))
    parser = create_parser()
    parser.setContentHandler(builder := _Builder(path, parser))
    try:
        parser.feed(text)
        parser.close()
    except SAXParseException as error:
        raise InputError(f"{path}, line {error.getLineNumber()}: not valid XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise builder.error("it declares an entity or refers to another document; neither is expanded") from None
    return cast(XmlElement, builder.tree.close())


class _Builder(ContentHandler):
    def __init__(self, path: Path, parser: Any) -> None:
        super().__init__()
        self.tree = TreeBuilder(XmlElement)
        self._path, self._parser = path, parser
        self._count = self._depth = 0

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._parser.getLineNumber()}: {cause}")

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        self._count += 1
        self._depth += 1
        if self._count > MAX_ELEMENTS:
            raise self.error(f"more than the limit of {MAX_ELEMENTS:,} elements")
        if self._depth > MAX_XML_DEPTH:
            raise self.error(f"nested deeper than the limit of {MAX_XML_DEPTH} levels")
        element = cast(XmlElement, self.tree.start(name, dict(attrs.items())))
        element.file, element.line = self._path, self._parser.getLineNumber()

    def endElement(self, name: str) -> None:  # noqa: N802
        self._depth -= 1
        self.tree.end(name)

    def characters(self, content: str) -> None:
        self.tree.data(content)
