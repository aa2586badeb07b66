"""Speed measurements. Run them with `make bench`."""

import os

# One thread for both sides; this must come before NumPy is imported.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
