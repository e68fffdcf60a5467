"""Matrix products that stay on one thread.

OpenBLAS shares out any product past a small size. On a busy machine each call then waits for a
thread that is not running, which makes a run of many products ten times slower.
"""

import numpy as np

_REAL_WORK, _COMPLEX_WORK = 2**18, 2**15
"""The most multiplications that OpenBLAS leaves to the calling thread."""


def multiply(matrix: np.ndarray, array: np.ndarray) -> np.ndarray:
    """``matrix @ array``, as a batch of products with a few columns each."""
    if matrix.dtype != array.dtype and matrix.dtype == float and array.strides[-1] == 16:
        # A real matrix treats the real and imaginary parts alike, which halves the work.
        return multiply(matrix, array.view(float)).view(complex)
    matrix = matrix.astype(np.result_type(matrix, array), copy=False)
    step = max((_REAL_WORK if matrix.dtype == float else _COMPLEX_WORK) // matrix.size, 8)
    *batch, _, length = array.shape
    if length <= step:
        return matrix @ array
    result = np.empty_like(array, matrix.dtype, shape=(*batch, len(matrix), length))
    whole = length - length % step

    def split(each: np.ndarray) -> np.ndarray:
        return each[..., :whole].reshape(*each.shape[:-1], -1, step).swapaxes(-2, -3)

    np.matmul(matrix, split(array), out=split(result))
    result[..., whole:] = matrix @ array[..., whole:]
    return result
