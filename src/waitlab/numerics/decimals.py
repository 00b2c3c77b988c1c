"""Sums of decimals, as people would write them."""

import numpy as np

from waitlab.core.arrays import Floats


def tidy(values: Floats) -> Floats:
    """Each positive value, or the decimal of ten digits that it misses only by rounding: 0.1 + 0.2 becomes 0.3.

    An atom's place must not depend on the order in which its jumps were added up.
    """
    digits = (9 - np.floor(np.log10(np.maximum(values, 1e-300)))).clip(-22, 22)
    up, down = 10.0 ** digits.clip(0), 10.0 ** (-digits).clip(0)
    short = np.rint(values * up / down) / up * down
    return np.where(abs(short - values) <= 1e-13 * values, short, values)
