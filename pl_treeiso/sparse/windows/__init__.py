"""Dense windows: runs of gates that are applied to a table of amplitudes, after one sort."""
