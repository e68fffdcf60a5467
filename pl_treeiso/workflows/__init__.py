"""One module for each thing that a user asks for, and the parts that they share."""
