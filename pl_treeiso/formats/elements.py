"""XML as elements without namespaces, one record at a time, and with no entity expanded."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pl_treeiso.formats.messages import at_line, quote, unreadable
from pl_treeiso.formats.record import MAX_NODES, check_size
from pl_treeiso.formats.source import Source

PROLOG = r"(?:\s++|<!--(?s:.*?)-->|<[?!][^>]*+>)*+"
# An attribute that XML cannot have.
LINE = "@line"

_DECLARATION = re.compile(r"\s*+<\?xml[^>]*+>", re.IGNORECASE)
_COUNTED = {"clade": "nodes", "node": "nodes", "edge": "edges", "otu": "taxa"}
_ELEMENTS_PER_NODE = 5
_STEP = 2**16


def read_elements(
    source: Source, top: str, records: Collection[str], parts: Collection[str], first: str = ""
) -> Iterator[Element]:
    """Each element whose tag is in `records`, with its line and the attributes of its parent.

    The top element must be called `top`. Tags are in lower case. Inside a record, only `parts` are
    kept, and others with all that they hold are passed over. Records called `first` declare what
    others refer to, so they come first wherever they stand.

    >>> source = Source.of_text("<x:Top><x:A><b/><c><b/></c></x:A></x:Top>")
    >>> [[part.tag for part in each.iter()] for each in read_elements(source, "top", "a", "b")]
    [['a', 'b']]
    """
    chunk = source.whole()
    text = chunk.text
    if declared := re.search(r"<!ENTITY|<!ATTLIST[^>]{1000}", text):
        cause = "XML entities can expand without limit, so they are refused. Remove the DOCTYPE."
        raise chunk.error(declared.start(), cause)
    elements = _parse(text, _RecordBuilder(source.name, top, records, parts))
    node = re.search(r"<(?:\w+:)?(?:node|edge)\s", text) if first else None
    if node and re.compile(rf"<(?:\w+:)?{first}\s").search(text, node.end()):
        return iter(sorted(elements, key=lambda element: element.tag != first))
    return elements


def _parse(text: str, reader: "_RecordBuilder") -> Iterator[Element]:
    # The text is decoded already, and XML allows nothing above a declaration, not even a blank.
    declaration = found[0] if (found := _DECLARATION.match(text)) else ""
    yield from reader.feed(re.sub(r".", " ", declaration))
    # Steps grow, since expat reads a token that is cut short again from its start.
    start = len(declaration)
    while start < len(text):
        end = start + _STEP + start // 16
        yield from reader.feed(text[start:end])
        start = end
    yield from reader.feed("", is_last=True)


class _RecordBuilder:
    def __init__(
        self, source: str, top: str, records: Collection[str], parts: Collection[str]
    ) -> None:
        self.source, self.top, self.records, self.parts = source, top, records, parts
        self.around: list[dict[str, str]] = []
        self.finished: list[Element] = []
        self.builder, self.counts = TreeBuilder(), Counter[str]()
        self.kept = self.depth = self.skipped_depth = 0
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler, parser.SkippedEntityHandler = self.data, self.refuse_entity

    def feed(self, text: str, is_last: bool = False) -> list[Element]:
        try:
            self.parser.Parse(text.encode("utf-8", "backslashreplace"), is_last)
        except expat.ExpatError as error:
            fault = expat.ErrorString(error.code)
            cause = f"the XML is malformed ({fault}). Repair it, or export it again."
            place = f"{self.source}, line {error.lineno}, column {error.offset + 1}"
            raise unreadable(place, cause) from None
        finished, self.finished = self.finished, []
        return finished

    def start(self, written: str, attributes: dict[str, str]) -> None:
        if self.skipped_depth:
            self.skipped_depth += 1
            if self.skipped_depth > MAX_NODES:
                check_size(self.skipped_depth, self.source, "levels")
            return
        # Writers differ in the namespace, or leave it out.
        tag = written.rpartition(":")[2].lower()
        if not self.depth:
            self.start_outside(tag, attributes)
        elif tag in self.parts:
            self.builder.start(tag, attributes)
            self.depth += 1
            self.kept += 1
            if tag in _COUNTED:
                self.counts[tag] += 1
                check_size(self.counts[tag], self.source, _COUNTED[tag])
            elif self.kept > MAX_NODES:
                check_size(self.kept // _ELEMENTS_PER_NODE, self.source, "nodes' worth of XML")
        else:
            self.skipped_depth = 1

    def start_outside(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.around and tag != self.top:
            raise unreadable(
                self.source,
                f"it is XML of the kind {quote(tag)}, not {quote(self.top)}. "
                "The kinds that can be read are GraphML, phyloXML and NeXML.",
            )
        if self.around and tag in self.records:
            inherited = {f"../{key}": value for key, value in self.around[-1].items()}
            line = str(self.parser.CurrentLineNumber)
            self.builder, self.counts, self.kept, self.depth = TreeBuilder(), Counter(), 0, 1
            self.builder.start(tag, attributes | inherited | {LINE: line})
        elif len(self.around) < 2:
            self.around.append(attributes)
        else:
            self.skipped_depth = 1

    def end(self, written: str) -> None:
        if self.skipped_depth:
            self.skipped_depth -= 1
        elif self.depth:
            element = self.builder.end(written)
            self.depth -= 1
            if not self.depth:
                self.finished.append(element)
        else:
            self.around.pop()

    def data(self, text: str) -> None:
        if self.depth and not self.skipped_depth:
            self.builder.data(text)

    def refuse_entity(self, name: str, _: bool) -> None:
        cause = f"the XML entity {quote(name)} is not defined. Write its character out."
        raise unreadable(at_line(self.source, self.parser.CurrentLineNumber), cause)


def required(element: Element, attribute: str, source: str) -> str:
    """An attribute without which the element means nothing."""
    if attribute not in element.attrib:
        found = quote(" ".join(f"{key}={value}" for key, value in element.items()))
        raise unreadable(source, f"the {element.tag} {found} has no {attribute!r}. Add it.")
    return element.attrib[attribute]


def length_of(text: str | None) -> float:
    """A branch length, or NaN where it is missing or malformed."""
    try:
        return float(text or "nan")
    except ValueError:
        return float("nan")
