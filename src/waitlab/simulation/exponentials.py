"""Exponential random times, the only kind that most loops need."""

import numpy as np

from waitlab.core.arrays import Floats


def draw_exponential(rate: float, rng: np.random.Generator, out: Floats) -> None:
    """Fill the contiguous array `out` with independent exponential times."""
    rng.standard_exponential(out=out)
    if rate != 1:
        out *= 1 / rate
