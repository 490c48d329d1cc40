"""Array types, and growth for arrays that are filled from the front."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Records = NDArray[Any]
Row = Any  # one element of a structured array


def with_room(array: NDArray[Any], rows: int) -> NDArray[Any]:
    """`array` if it has `rows` rows, else a copy at least four times as long, padded with zeros.

    Pages that are never written take no memory, so long strides save copying at no cost.
    """
    if rows <= len(array):
        return array
    longer = np.zeros((max(rows, 4 * len(array)), *array.shape[1:]), array.dtype)
    # Bytes, because NumPy copies structured arrays field by field.
    longer[: len(array)].view(np.uint8)[...] = array.view(np.uint8)
    return longer
