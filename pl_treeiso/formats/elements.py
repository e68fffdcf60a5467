"""XML as elements without namespaces, at any depth, and with no entity expanded."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pl_treeiso.trees.problems import check_size, malformed, quote, unreadable

# These elements are a file's records, and get their line under an attribute that XML cannot have.
_RECORDS = ("phylogeny", "tree", "network")
LINE = "@line"
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>", re.IGNORECASE)


def parse_xml(text: str, source: str, top: str) -> Element:
    """The top element, which must be called `top`. Tags are in lower case.

    >>> [each.tag for each in parse_xml("<x:Top><x:A/></x:Top>", "the text", "top").iter()]
    ['top', 'a']
    """
    if declared := re.search(r"<!ENTITY|<!ATTLIST[^>]{1000}", text):
        cause = "XML entities can expand without limit, so they are refused. Remove the DOCTYPE."
        raise malformed(text, declared.start(), source, cause)
    trees = sum(map(text.count, ("graph>", "phylogeny>", "tree>", "network>")))
    for tag in ("<node ", "<edge ", "/clade>"):
        check_size(text.count(tag) // max(1, trees), source)
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    tags: dict[str, str] = {}

    def start(written: str, attributes: dict[str, str]) -> None:
        # Writers differ in the namespace, or leave it out.
        tag = tags.get(written) or tags.setdefault(written, written.rpartition(":")[2].lower())
        if tag in _RECORDS:
            attributes[LINE] = str(parser.CurrentLineNumber)
        builder.start(tag, attributes)

    def refuse_entity(name: str, _: bool) -> None:
        cause = f"the XML entity {quote(name)} is not defined. Write its character out."
        raise unreadable(f"{source}, line {parser.CurrentLineNumber}", cause)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler, parser.SkippedEntityHandler = builder.data, refuse_entity
    # The text is decoded already, and XML allows nothing above a declaration, not even a blank.
    text = _DECLARATION.sub(lambda found: re.sub(r".", " ", found[0]), text)
    try:
        parser.Parse(text.encode("utf-8", "backslashreplace"), True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        cause = f"the XML is malformed ({fault}). Repair it, or export it again."
        place = f"{source}, line {error.lineno}, column {error.offset + 1}"
        raise unreadable(place, cause) from None
    document = builder.close()
    if document.tag != top:
        raise unreadable(
            source,
            f"it is XML of the kind {quote(document.tag)}, not {quote(top)}. "
            "The kinds that can be read are GraphML, phyloXML and NeXML.",
        )
    return document


def required(element: Element, attribute: str, source: str) -> str:
    """An attribute without which the element means nothing."""
    if attribute not in element.attrib:
        found = quote(" ".join(f"{key}={value}" for key, value in element.items()))
        raise unreadable(source, f"the {element.tag} {found} has no {attribute!r}. Add it.")
    return element.attrib[attribute]
