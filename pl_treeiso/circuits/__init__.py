"""The circuit form, its vocabulary, and the passes over it."""
