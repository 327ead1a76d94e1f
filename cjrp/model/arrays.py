"""The kinds of array that the model and all above it pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MAX_MULTIPLE = 1e15
"""Multiples are held as floats, which count exactly up to here."""
