"""What a run measured, the verdict that follows from it, and the saved format."""
