"""Classical answers about graphs, from the definitions in the docs and from networkx."""

import random
from itertools import combinations, permutations, product

import networkx as nx

from pl_treeiso.graphs.labelled import LabelledGraph
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre


def labelled(graph, root=None):
    """A networkx graph with its attributes ``label``."""
    number = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data="label", default=""))
    return LabelledGraph(
        tuple(label for _, label in graph.nodes(data="label", default="")),
        tuple((number[a], number[b]) for a, b, _ in edges),
        tuple(label for *_, label in edges),
        graph.is_directed(),
        root,
    )


def to_networkx(graph):
    result = nx.MultiDiGraph() if graph.directed else nx.MultiGraph()
    for vertex, label in enumerate(graph.labels):
        result.add_node(vertex, label=label, root=vertex == graph.root)
    for (a, b), label in zip(graph.edges, graph.edge_labels, strict=True):
        result.add_edge(a, b, label=label)
    return result


def isomorphic(a, b):
    """The verdict of networkx, without stereo."""

    def same_edges(x, y):
        return sorted(e["label"] for e in x.values()) == sorted(e["label"] for e in y.values())

    return nx.is_isomorphic(to_networkx(a), to_networkx(b), dict.__eq__, same_edges)


def shuffled(graph, seed=0):
    """The same graph with its vertices, its edges and their ends in a random order."""
    rng = random.Random(seed)
    new = rng.sample(range(len(graph.labels)), len(graph.labels))
    edges = rng.sample(list(zip(graph.edges, graph.edge_labels, strict=True)), len(graph.edges))

    def renamed(vertices):
        return tuple(new[vertex] for vertex in vertices)

    return graph._replace(
        labels=tuple(label for _, label in sorted(zip(new, graph.labels, strict=True))),
        edges=tuple(renamed(e)[:: 1 if graph.directed else rng.choice([1, -1])] for e, _ in edges),
        edge_labels=tuple(label for _, label in edges),
        root=None if graph.root is None else new[graph.root],
        centres=tuple(StereoCentre(new[v], renamed(around)) for v, around in graph.centres),
        double_bonds=tuple(
            StereoBond(renamed(ends), renamed(around), cis)
            for ends, around, cis in graph.double_bonds
        ),
    )


def random_graph(seed, vertices, edges, letters=("",), directed=False, simple=False, root=None):
    rng = random.Random(seed)
    if simple:
        possible = list((permutations if directed else combinations)(range(vertices), 2))
        pairs = rng.sample(possible, min(edges, len(possible)))
    else:
        pairs = [(rng.randrange(vertices), rng.randrange(vertices)) for _ in range(edges)]
    # Most labels agree, or nothing would tie.
    weights = [8, *[1] * (len(letters) - 1)]
    labels, edge_labels = (rng.choices(letters, weights, k=k) for k in (vertices, len(pairs)))
    return LabelledGraph(tuple(labels), tuple(pairs), tuple(edge_labels), directed, root)


def words(graph):
    """The words of an undirected networkx graph without labels, with no zeros at their ends."""
    graph = nx.MultiGraph(graph)
    components = []
    for nodes in nx.connected_components(graph):
        whole = graph.subgraph(nodes)
        cut = nx.MultiGraph(whole)
        sides = {}
        for a, b in nx.bridges(whole):
            rest = nx.restricted_view(whole, [], [(a, b, 0)])
            sides[a, b], sides[b, a] = (nx.node_connected_component(rest, v) for v in (b, a))
            if 2 * len(sides[a, b]) != len(nodes):
                cut.remove_edge(a, b)
        [centroid] = (
            unit
            for unit in nx.connected_components(cut)
            if all(2 * len(far) <= len(nodes) for (a, _), far in sides.items() if a in unit)
        )
        components.append(_branch(whole, cut, centroid, None))
    return {f"00{word}".rstrip("0") for word in _siblings(components)}


def _siblings(branches):
    """Every order that sizes leave open. A branch is its kind and its words."""
    orders = [o for o in permutations(branches) if [k for k, _ in o] == sorted(k for k, _ in o)]
    return {
        "".join(f"1{word}" for word in pick)
        for order in orders
        for pick in product(*(each for _, each in order))
    }


def _branch(below, cut, nodes, entry):
    unit, children = cut.subgraph(nodes), {vertex: [] for vertex in nodes}
    hanging = below.subgraph(set(below) - nodes)
    for vertex in nodes:
        for child in set(below[vertex]) - nodes:
            far = below.subgraph(nx.node_connected_component(hanging, child))
            children[vertex].append(
                _branch(far, cut, nx.node_connected_component(cut, child), child)
            )
    keys = {v: (v != entry, *sorted(kind for kind, _ in children[v])) for v in nodes}
    found = {
        _header(unit, order) + "".join(f"{word}0" for word in pick)
        for order in _numberings(unit, keys)
        for pick in product(*(_siblings(children[vertex]) for vertex in order))
    }
    sizes = -len(below), -below.number_of_edges(), -len(next(iter(found)))
    return (*sizes, entry is None and len(nodes) > 1), found


def _header(unit, order):
    size, edges = len(order), unit.number_of_edges()
    if not edges:
        return "0"
    count = [[unit.number_of_edges(a, b) for b in order[: i + 1]] for i, a in enumerate(order)]
    width = (size - 1).bit_length()
    rows = (
        "".join(f"{2**width + j:b}" * times for j, times in enumerate(row)) + "0" for row in count
    )
    lists, matrix = "".join(rows), "".join(str(n) for row in count for n in row[:-1])
    simple = matrix.count("1") == edges
    return (
        "1" * size + "0" + (f"1{matrix}" if simple and len(matrix) <= len(lists) else f"0{lists}")
    )


def _numberings(unit, keys):
    def are_twins(a, b):
        exchanged = nx.relabel_nodes(unit, {a: b, b: a})
        same = sorted(map(sorted, exchanged.edges())) == sorted(map(sorted, unit.edges()))
        return keys[a] == keys[b] and same

    quotient = nx.quotient_graph(nx.Graph(unit), are_twins)

    def edges(first, second):
        return unit.number_of_edges(min(first), max(second))

    def with_anchor(keys, anchor, earlier, place=0):
        around = quotient.subgraph(set(quotient) - (earlier - {anchor}))
        far = nx.single_source_shortest_path_length(around, anchor)
        return {
            g: (*key, (place, far[g], edges(anchor, g) * (far[g] == 1))) if g in far else key
            for g, key in keys.items()
        }

    def ties(keys):
        return [[g for g in keys if keys[g] == key] for key in sorted(set(keys.values()))]

    def complete(keys, earlier):
        if tie := min((tie for tie in ties(keys) if len(tie) > 1), key=len, default=None):
            for anchor in tie:
                ranks = {g: (rank,) for rank, tie in enumerate(ties(keys)) for g in tie}
                yield from complete(with_anchor(ranks, anchor, earlier), earlier | {anchor})
        else:
            for pick in product(*(permutations(group) for [group] in ties(keys))):
                yield [vertex for group in pick for vertex in group]

    first = {
        g: ((keys[min(g)], unit.degree(min(g)), len(g), edges([min(g)], [min(g)]), edges(g, g)),)
        for g in quotient
    }
    alone = [tie[0] for tie in ties(first) if len(tie) == 1]
    for place, anchor in enumerate(alone):
        first = with_anchor(first, anchor, set(alone), place)
    return complete(first, set(alone))


def shrikhande():
    steps = [(0, 1), (1, 0), (1, 1)]
    cells = list(product(range(4), repeat=2))
    return nx.Graph(((x, y), ((x + i) % 4, (y + j) % 4)) for x, y in cells for i, j in steps)


def rook():
    return nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))


def c60():
    """The icosahedron, with a pentagon in place of each vertex."""
    solid = nx.icosahedral_graph()
    graph = nx.Graph(((a, b), (b, a)) for a, b in solid.edges)
    graph.add_edges_from(((a, b), (a, c)) for a in solid for b, c in solid.subgraph(solid[a]).edges)
    return graph


def ring_chain(count, size=6):
    """Rings in a row, each joined to the next by a bridge from its far side."""
    graph = nx.disjoint_union_all([nx.cycle_graph(size)] * count)
    graph.add_edges_from((i * size + size // 2, (i + 1) * size) for i in range(count - 1))
    return graph
