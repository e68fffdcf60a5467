"""A fast path for SMILES without rings or stereo marks, whose atoms have their usual valences.

Asking RDKit for each atom and bond from Python takes several times as long as its canonical SMILES.
Whatever is not in the table here goes to RDKit.
"""

import re
from itertools import product

_LONGEST = 10_000
_TOKEN = re.compile(r"Cl|Br|\[[^\]]*+\]|.", re.DOTALL)
_ATOM = r"(?:Cl?|Br?|[NOPSFI]|\[[\w+-]++\])"
_PLAIN = re.compile(rf"{_ATOM}(?:\)*+\(?+[-=#]?+{_ATOM})*+")
# The sum of these over an atom's bonds tells how many it has of each order.
_CODES = {"-": 1, "=": 1 << 16, "#": 1 << 32}
_VALENCES = {"B": 3, "C": 4, "N": 3, "O": 2, "P": 3, "S": 2, "F": 1, "Cl": 1, "Br": 1, "I": 1}
_BRACKET_VALENCES = {"N+": 4, "NH+": 3, "NH2+": 2, "NH3+": 1, "N-": 2, "O-": 1, "S+": 3, "Si": 4}


def _name_table() -> dict[tuple[str, int], str]:
    table = {}
    for singles, doubles, triples in product(range(7), range(4), range(2)):
        code = singles + doubles * _CODES["="] + triples * _CODES["#"]
        used = singles + 2 * doubles + 3 * triples
        for symbol, valence in _VALENCES.items():
            if used <= valence:
                name = symbol + ("", "H", "H2", "H3", "H4")[valence - used]
                table[symbol, code] = table[f"[{name}]", code] = name
        # RDKit respells some phosphorus that has two double bonds.
        if used in (4, 6) or (used == 5 and doubles < 2):
            symbol = "P" if used == 5 else "S"
            table[symbol, code] = table[f"[{symbol}]", code] = symbol
        for name, valence in _BRACKET_VALENCES.items():
            if used == valence:
                table[f"[{name}]", code] = name
    return table


_NAMES = _name_table()


def read_plain_smiles(
    smiles: str,
) -> tuple[tuple[int, ...], tuple[str, ...], tuple[str, ...]] | None:
    """Each atom's parent, name, and bond to its parent, or None if this needs RDKit.

    >>> read_plain_smiles("CC(=O)[O-]")
    ((-1, 0, 1, 1), ('CH3', 'C', 'O', 'O-'), ('', '-', '=', '-'))
    """
    if len(smiles) > _LONGEST or not _PLAIN.fullmatch(smiles):
        return None
    has_long_atoms = "[" in smiles or "l" in smiles or "r" in smiles
    tokens = iter(_TOKEN.findall(smiles) if has_long_atoms else smiles)
    atoms, parents, bonds, codes = [next(tokens)], [-1], [""], [0]
    branches = []
    atom, bond, code = 0, "-", 1
    for token in tokens:
        if token not in "()-=#":
            codes[atom] += code
            codes.append(code)
            parents.append(atom)
            bonds.append(bond)
            atom, bond, code = len(atoms), "-", 1
            atoms.append(token)
        elif token == "(":
            branches.append(atom)
        elif token != ")":
            bond, code = token, _CODES[token]
        elif branches:
            atom = branches.pop()
        else:
            return None
    try:
        names = tuple(map(_NAMES.__getitem__, zip(atoms, codes, strict=True)))
    except KeyError:
        return None
    return None if branches else (tuple(parents), names, tuple(bonds))
