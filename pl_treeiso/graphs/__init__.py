"""Graphs with cycles, such as molecules and networks. Nothing here tests for isomorphism."""
