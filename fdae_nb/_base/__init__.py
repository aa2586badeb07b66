"""What every layer needs: checks of numbers, limits, progress and Greek spelling."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
