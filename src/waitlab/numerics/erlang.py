"""Erlang's delay formula."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from waitlab.core.arrays import Floats
from waitlab.numerics.special import poisson_mass


def delay_probability(servers: ArrayLike, load: ArrayLike) -> tuple[Floats, Floats]:
    """Erlang's C and 1 − C, each to full relative accuracy, for an offered `load` below `servers`."""
    c, a = np.asarray(servers, dtype=float), np.asarray(load, dtype=float)
    all_busy = poisson_mass(c, a) * c / (c - a)
    some_free = special.gammaincc(c, a)  # P(Poisson(a) < c)
    return all_busy / (all_busy + some_free), some_free / (all_busy + some_free)
