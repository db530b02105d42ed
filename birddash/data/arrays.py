"""Array types shared by data sets and results.

They are spelt out because `from_json` reads them at run time, and from NumPy 2.5 `NDArray` hides its dtype in an alias.
"""

from typing import Any

import numpy as np

Floats = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
Ints = np.ndarray[tuple[Any, ...], np.dtype[np.int64]]
Flags = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]
