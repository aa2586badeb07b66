from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import sparray

Indices = NDArray[np.intp]
Sparse: TypeAlias = "sparray"  # by name, because most solves never need to load scipy.sparse
Matrix: TypeAlias = "NDArray[Any] | sparray"
