"""Fidelity qnodes, verdicts, batches and resource counts."""
