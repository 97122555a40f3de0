"""SciPy casts costs to doubles and returns only the pairs, so its stand-ins must take costs whose sums overflow."""

import numpy as np

from ._arrays import Array

# Costs below 2 to these powers leave room for the sum along any path.
_FLOAT_BITS = 990
_INTEGER_BITS = 62


def summable(costs: Array, longest_path: int) -> Array:
    """Costs with the same best pairs. Integers stay exact while their sums fit."""
    if costs.dtype.kind in "biu":
        largest = max(int(costs.max(initial=0)), -int(costs.min(initial=0)))
        return costs.astype(np.int64 if largest * (longest_path + 1) < 2**_INTEGER_BITS else np.float64, copy=False)
    doubles = costs.astype(np.float64, copy=False)
    is_huge = np.abs(doubles).max(initial=0, where=np.isfinite(doubles)) >= 2.0**_FLOAT_BITS
    return np.ldexp(doubles, _FLOAT_BITS - 1024) if is_huge else doubles
