"""Tables of samples as RevBayes logs them: tab-separated, with a column of Newick trees."""

from collections.abc import Iterator

from pl_treeiso.formats.messages import at_line, listing, quote, unreadable
from pl_treeiso.formats.newick import Phylogeny, read_tree
from pl_treeiso.formats.source import Chunk, Source
from pl_treeiso.formats.tables import find_column

# A header, and a row with a cell that ends a tree.
SIGNATURE = r"(?:\s++|#[^\n]*+)*+[^\n\t(;]++\t[^\n(;]++\n\s*+[^\n(]*?\t(?:\[&\w\] ?)?\([^\n\t;]*+;"


def read(source: Source) -> Iterator[Phylogeny]:
    r"""The tree of each row. Its name is the row's first cell, which counts the iterations.

    >>> [tree] = read(Source.of_text("Iteration\tPosterior\tpsi\n10\t-1.5\t(a,b);"))
    >>> tree.name, tree.names
    ('10', ('', 'a', 'b'))
    """
    header: list[str] = []
    column = None
    for number, line in enumerate(source.lines(), 1):
        cells = [cell.strip() for cell in line.split("\t")]
        # Joined runs repeat their header.
        if not any(cells) or cells[0].startswith("#") or cells == header:
            continue
        if not header:
            header = cells
            if any(map(_is_tree, header)):
                cause = "a row of column names must come first. Add one, such as 'Iteration\tpsi'."
                raise unreadable(at_line(source.name, number), cause.replace("\t", "<tab>"))
            continue
        if column is None:
            column = _tree_column(header, cells, source, number)
        if column >= len(cells) or not _is_tree(cells[column]):
            cause = f"this row has no whole tree under {quote(header[column])}. Remove the row."
            raise unreadable(at_line(source.name, number), cause)
        start = sum(len(cell) + 1 for cell in line.split("\t", column)[:column])
        name = cells[0] if column else None
        yield read_tree(
            Chunk(line, source.name, number), start, name, number, source.options.lengths
        )[0]


def _is_tree(cell: str) -> bool:
    return cell.startswith(("(", "[")) and cell.endswith(";")


def _tree_column(header: list[str], cells: list[str], source: Source, line: int) -> int:
    if source.options.column is not None:
        return find_column(header, source.options.column, source.name)
    columns = [column for column, cell in enumerate(cells[: len(header)]) if _is_tree(cell)]
    if not columns:
        cause = "no named column of this row holds a Newick tree. Check the format."
        raise unreadable(at_line(source.name, line), cause)
    if len(columns) > 1:
        first, *others = (header[column] for column in columns)
        source.note(
            f"Read the trees of {source.name} from the column {quote(first)}. "
            f"To read {listing(others, ' or ')}, use --column (column= in Python)."
        )
    return columns[0]
