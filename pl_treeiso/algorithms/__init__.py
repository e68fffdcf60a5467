"""The constructions, as steps on integer wires. Nothing here knows PennyLane."""
