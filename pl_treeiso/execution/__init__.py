"""From states to the circuits that measure them, and running those in batches."""
