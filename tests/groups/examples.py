"""Groups, strategies and a slow but plain oracle for the tests of permutation groups."""

from functools import reduce

from hypothesis import strategies as st
from sympy import combinatorics

from pl_treeiso import PermutationGroup

M11 = "(1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6)"
M12 = M11 + ", (1,12)(2,11)(3,6)(4,8)(5,9)(7,10)"


def compose(*permutations):
    """The product, rightmost applied first."""
    return reduce(lambda g, h: tuple(g[point] for point in h), permutations)


def moved(permutation):
    return sum(point != image for point, image in enumerate(permutation))


def elements(group):
    """Every element, found from the generators alone."""
    found = [tuple(range(group.degree))]
    seen = set(found)
    for element in found:
        new = {compose(element, generator) for generator in group.generators} - seen
        seen |= new
        found += new
    return seen


def unnamed(group):
    """The same generators, left to Schreier–Sims."""
    return PermutationGroup(group.generators, group.degree)


def wreath(size, blocks):
    """Generators of S_size wr S_blocks."""
    n = size * blocks
    return [
        [1, 0, *range(2, n)],
        [*range(1, size), 0, *range(size, n)],
        [*range(size, 2 * size), *range(size), *range(2 * size, n)],
        [*range(size, n), *range(size)],
    ]


def sympy_group(generators):
    return combinatorics.PermutationGroup([combinatorics.Permutation(list(g)) for g in generators])


@st.composite
def generator_lists(draw, max_degree=16):
    """Generators that keep blocks, since arbitrary ones nearly always give S_n or A_n."""
    size = draw(st.integers(1, max_degree // 2))
    blocks = draw(st.integers(1, max_degree // size))
    names = draw(st.permutations(range(size * blocks)))
    generators = []
    for _ in range(draw(st.integers(1, 4))):
        between = draw(st.just(range(blocks)) | st.permutations(range(blocks)))
        shared = draw(st.permutations(range(size)))
        within = st.just(shared) | st.just(range(size)) | st.permutations(range(size))
        images = [block * size + point for block in between for point in draw(within)]
        generators.append([names[images[names.index(point)]] for point in range(len(names))])
    return generators
