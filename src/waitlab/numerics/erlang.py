"""Erlang's delay formula."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from waitlab.core.arrays import Floats
from waitlab.numerics.special import poisson_mass


def poisson_below(count: Floats, mean: Floats) -> Floats:
    """P(Poisson(mean) < count)."""
    below = np.asarray(special.gammaincc(count, mean))
    # Here scipy stops its series too early, and is wrong by up to 1e-7. Kummer's function sums it to the end.
    cut_short = (count > 2e5) & (abs(count - mean - 6 * np.sqrt(count)) < 2 * np.sqrt(count))
    if cut_short.any():
        c, a = (np.broadcast_to(each, below.shape)[cut_short] for each in (count, mean))
        below[cut_short] = 1 - poisson_mass(c, a) * special.hyp1f1(1, c + 1, a)
    return below


def delay_probability(servers: ArrayLike, load: ArrayLike) -> tuple[Floats, Floats]:
    """Erlang's C and 1 − C, each to full relative accuracy, for an offered `load` below `servers`."""
    c, a = np.asarray(servers, dtype=float), np.asarray(load, dtype=float)
    all_busy = poisson_mass(c, a) * c / (c - a)
    some_free = poisson_below(c, a)
    return all_busy / (all_busy + some_free), some_free / (all_busy + some_free)


def fcfs_late_share(servers: ArrayLike, load: ArrayLike, time: ArrayLike, delayed: Floats | None = None) -> Floats:
    """P(W > time) in the M/M/c queue, first come first served; `time` is in mean service times.

    `delayed` is Erlang's C, if it is already known.
    """
    delayed = delay_probability(servers, load)[0] if delayed is None else delayed
    return np.asarray(delayed * np.exp(np.subtract(load, servers, dtype=float) * np.asarray(time)))


def mpw_late_share(
    servers: ArrayLike,
    load: ArrayLike,
    acceptable: ArrayLike,
    delayed: Floats | None = None,
    spare: float | None = None,
) -> Floats:
    """P(W > acceptable) under Legros's MPW rule; `acceptable` is in mean service times.

    Theorem 2 gives C·e·(1 − ρ)/(1 − ρe) with e = exp(−θT), which is 0/0 at load 1. Dividing through by 1 − ρ
    leaves C·e/(1 + λT(1 − e)/θT), in which nothing cancels. `spare` is servers − load, if it is known to more
    digits than that difference keeps.
    """
    a, t = np.asarray(load, dtype=float), np.asarray(acceptable, dtype=float)
    delayed = delay_probability(servers, a)[0] if delayed is None else delayed
    exponent = (a - np.asarray(servers) if spare is None else -spare) * t
    return np.asarray(delayed * np.exp(exponent) / (1 + a * t * special.exprel(exponent)))
