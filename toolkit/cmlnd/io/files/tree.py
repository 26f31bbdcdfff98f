"""The nested elements of an XML or GML file, each with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io.files.text import MAX_NESTING, at, located

MAX_ELEMENTS = 1_500_000

_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>\n]*\?>")


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in lower case, with no namespace."""

    tag: str
    line: int
    text: str = ""
    attributes: dict[str, str] | None = None
    children: list[Element] = field(default_factory=list)

    def attribute(self, name: str) -> str | None:
        return self.attributes.get(name) if self.attributes else None

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def value(self, tag: str) -> str | None:
        """The text of the first child with this tag."""
        return next((child.text for child in self.children if child.tag == tag), None)

    def descendants(self, tag: str) -> Iterator[Element]:
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.descendants(tag)


class TreeBuilder:
    """Builds elements within the limits on their depth and number."""

    def __init__(self) -> None:
        self.root = Element("", 1)
        self.open = [self.root]
        self._count = 0

    def add(self, element: Element) -> None:
        self._count += 1 + len(element.attributes or ()) // 2
        if self._count > MAX_ELEMENTS:
            require_at_most(self._count, MAX_ELEMENTS, "or more elements")
        self.open[-1].children.append(element)

    def enter(self, element: Element) -> None:
        if len(self.open) > MAX_NESTING:
            raise LimitError(f"the nesting is past the limit of {MAX_NESTING} levels")
        self.add(element)
        self.open.append(element)


def parse_xml(text: str, file: str) -> Element:
    """The root element. Entities are refused, not expanded, and nothing outside the file is opened."""
    with at(file):
        require_at_most(text.count("<") - text.count("</"), MAX_ELEMENTS, "elements")
    parser, tree = expat.ParserCreate(), TreeBuilder()
    pieces: list[str] = []
    names: dict[str, str] = {}

    def plain(name: str) -> str:
        return names.get(name) or names.setdefault(name, name.rpartition(":")[2].lower())

    def start(tag: str, attributes: dict[str, str]) -> None:
        found = {plain(name): value for name, value in attributes.items()} if attributes else None
        flush()
        tree.enter(Element(plain(tag), parser.CurrentLineNumber, attributes=found))

    def end(_: str) -> None:
        flush()
        tree.open.pop()

    def flush() -> None:
        if pieces:
            tree.open[-1].text = tree.open[-1].text or "".join(pieces).strip()
            pieces.clear()

    def refuse(name: str, *_: object) -> None:
        raise InputError(f"the XML entity {excerpt(name)} is not expanded; write its text instead")

    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, pieces.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(_DECLARATION.sub(r"\1", text).encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code).replace("no element found", "the file ends too soon")
        raise located(f"{file}, line {error.lineno}", f"not valid XML: {cause}") from None
    except InputError as error:
        raise located(f"{file}, line {parser.CurrentLineNumber}", error) from None
    finally:
        parser.StartElementHandler = None  # it refers to the parser, and that cycle would keep the tree alive
    return tree.root.children[0]
