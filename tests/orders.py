"""The one way in which tests measure an order of convergence."""

import numpy as np


def assert_order(sizes, errors, expected, within=0.2):
    """Fit errors ≈ C sizes^−order, and bound the order on both sides."""
    order = -np.polyfit(np.log(sizes), np.log(errors), 1)[0]
    slopes = -np.diff(np.log(errors)) / np.diff(np.log(sizes))
    assert abs(order - expected) <= within, (
        f"order {order:.3f}, expected {expected} ± {within}\n"
        f"sizes {list(sizes)}\nerrors {list(errors)}\nslopes {slopes.round(3)}"
    )
