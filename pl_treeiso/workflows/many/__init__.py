"""Classifying and searching many trees or graphs, and deciding large ones in stages."""
