"""Names for what components receive."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Generator = np.random.Generator
Search = Any  # A record of aad.compiled.state.SEARCH.
