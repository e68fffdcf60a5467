"""What the workflows share, from a user's request to the circuits and their run."""
