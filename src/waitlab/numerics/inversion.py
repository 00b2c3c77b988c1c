"""Laplace transform inversion that estimates its own error.

The Bromwich integral is taken by the trapezoidal rule, which gives an alternating series (Abate and Whitt, 1995).
Euler summation ends that series with a short binomial taper. Here the taper is an error function that widens with
the number of terms: on smooth functions it does as well, and beside a kink it converges far sooner.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from waitlab.core.arrays import Complexes, Floats
from waitlab.core.errors import AccuracyError

# Aliasing adds exp(−DAMPING)·f(3t), about 2e-10 for a probability; rounding grows by exp(DAMPING/2), about 7e4.
DAMPING = 22.4
_FIRST_TERMS = 48
_BATCH = 1 << 16


@cache
def taper(terms: int) -> Floats:
    """Weights that fall from 1 to 0 over `terms` terms, flat to 1e-13 at both ends."""
    return np.asarray(special.erfc(10.6 * (np.arange(terms) / terms - 0.5)) / 2)


def invert(
    transform: Callable[[Complexes], Complexes],
    times: Floats,
    tolerance: Floats | float = 2e-9,
    max_terms: int = 100_000,
) -> Floats:
    """f at each of the positive `times`, where `transform` gives ∫ exp(−st)·f(t) dt for a flat array of s.

    Each point doubles its own number of terms until three tapers of different lengths agree within its
    `tolerance`, so no answer depends on the other points. Take atoms and jumps out of f beforehand.
    """
    tolerances = np.broadcast_to(tolerance, times.shape)
    values = np.empty(len(times))

    def refine(chosen: np.ndarray, series: Floats, terms: int) -> None:
        per_batch = max(1, _BATCH // terms)
        for first in range(0, len(chosen), per_batch):
            batch = chosen[first : first + per_batch]
            t = times[batch, None]
            k = np.arange(series.shape[1], terms)
            s = np.asarray((DAMPING / 2 + 1j * np.pi * k) / t, dtype=complex)
            fresh = transform(s.ravel()).reshape(s.shape).real / t * np.where(k % 2, -1, np.where(k, 1, 0.5))
            known = np.hstack([series[first : first + per_batch], np.exp(DAMPING / 2) * fresh])
            sums = np.array([(known[:, :n] * taper(n)).sum(1) for n in (terms, terms * 5 // 6, terms * 2 // 3)])
            values[batch] = sums[0]
            error = abs(sums - sums[0]).max(0)
            unsure = ~(error <= tolerances[batch])
            if unsure.any() and (2 * terms > max_terms or not np.isfinite(error).all()):
                raise AccuracyError(
                    f"the transform cannot be inverted at t = {times[batch][unsure][0]:.10g}: with {terms:,} terms "
                    f"its error is still about {error[unsure][0]:.1g}; use simulate instead"
                )
            refine(batch[unsure], known[unsure], 2 * terms)

    refine(np.arange(len(times)), np.empty((len(times), 0)), _FIRST_TERMS)
    return values
