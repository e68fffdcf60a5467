"""The paper's own circuits."""
