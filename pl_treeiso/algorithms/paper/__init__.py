"""The constructions of Rosenbaum's paper."""
