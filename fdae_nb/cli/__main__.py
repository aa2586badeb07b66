"""`python -m fdae_nb.cli`, for where the `fdae-nb` script is not on the PATH."""

from . import main

raise SystemExit(main())
