"""Finite differences, as the oracle for gradients."""

import numpy as np


def slopes(function, point, step=1e-5):
    moves = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in moves]) / (2 * step)


def assert_slopes(gradient, function, point, tolerance=1e-7):
    """The gradient is right, and no entry could pass by being zero."""
    expected = slopes(function, point)
    np.testing.assert_allclose(gradient, expected, rtol=0, atol=tolerance)
    assert np.abs(expected).min() > max(2 * tolerance, 1e-4), expected
