"""Edge lists as networkx, pandas and R write them, for trees whose nodes have awkward names."""

import csv
import io

import networkx as nx

NAMINGS = {
    "from 0": lambda n: n,
    "from 1": lambda n: n + 1,
    "sparse": lambda n: 7 * n + 30,
    "words": lambda n: "w" + chr(97 + n),
    "floats": lambda n: n + 0.5,
    "tuples": lambda n: (n // 3, n % 3),
    "nested tuples": lambda n: ((n, "x"), n % 2),
    "spaces": lambda n: f"node {n}",
    "some spaces": lambda n: f"Pan sp{n}" if n % 3 == 1 else f"w{n}",
    "hashes": lambda n: f"#w{n}" if n % 3 == 0 else f"v{n}",
    "percents": lambda n: f"%w{n}" if n % 4 == 1 else f"v{n}",
    "commas": lambda n: f"a{n},b{n}",
    "bars": lambda n: f"g{n}|h{n}",
    "paths": lambda n: f"/usr/d{n}",
}


def _table(rows, separator, quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _rows(graph, weighted):
    return [[*edge, graph.edges[edge]["weight"]][: 2 + weighted] for edge in graph.edges]


def networkx_edges(graph, random):
    data = random.choice([True, False, ["weight"]])
    return "\n".join(nx.generate_edgelist(graph, random.choice(" ,\t;"), data))


def networkx_adjacency(graph, random):
    write = random.choice([nx.generate_adjlist, nx.generate_multiline_adjlist])
    return "#prog\n# GMT Mon\n# \n" + "\n".join(write(graph, random.choice(" ,\t")))


def python_print(graph, random):
    return "\n".join(map(str, graph.edges))


def one_line(graph, random):
    return random.choice([" ", "  "]).join(nx.generate_edgelist(graph, data=random.random() < 0.3))


def pandas(graph, random):
    weighted = random.random() < 0.5
    header = random.choice([["source", "target", "weight"], [0, 1, 2], None])
    rows = _rows(graph, weighted)
    if header:
        header = header[: 2 + weighted]
    if random.random() < 0.5:
        rows = [[number, *row] for number, row in enumerate(rows)]
        header = header and ["", *header]
    return _table([header] * bool(header) + rows, random.choice(",\t;"))


def r_table(graph, random):
    weighted = random.random() < 0.5
    header = random.choice([["V1", "V2", "V3"], ["from", "to", "weight"]])[: 2 + weighted]
    rows = _rows(graph, weighted)
    separator = random.choice(" ,\t")
    if random.random() < 0.7:
        step = random.choice([1, 1, 3])
        rows = [[str(1 + step * number), *row] for number, row in enumerate(rows)]
        header = ["", *header] if separator == "," else header
    return _table([header, *rows], separator, csv.QUOTE_NONNUMERIC)


WRITERS = [networkx_edges, networkx_adjacency, python_print, one_line, pandas, r_table]


def random_tree(random, naming):
    """A directed tree of 3 to 9 nodes, with weights of one kind."""
    count = random.randint(3, 9)
    nodes = [NAMINGS[naming](number) for number in range(count)]
    if random.random() < 0.5:
        random.shuffle(nodes)
    weight = random.choice([random.random, lambda: random.randint(1, 12), lambda: 1])
    graph = nx.DiGraph()
    for node in range(1, count):
        graph.add_edge(nodes[random.randrange(node)], nodes[node], weight=weight())
    return graph.reverse() if random.random() < 0.3 else graph
