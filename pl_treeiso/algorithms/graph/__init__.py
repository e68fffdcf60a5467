"""The state of any graph: its tree of units, their frames, its word, and the circuit."""
