"""Liu and Kulkarni's theorems as written, in as many digits as their growing exponentials need."""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np

# A fluid queue of three states, whose generator changes at the level.
THREE = {
    "rates": [-1, -0.5, 2],
    "below": [[-1, 0.5, 0.5], [1, -2, 1], [2, 1, -3]],
    "above": [[-0.3, 0.2, 0.1], [2, -2.5, 0.5], [3, 1, -4]],
    "level": 2,
    "start": 1,
    "state": 0,
}


def theorem_7(model, s, *, cut=False):
    """E[exp(−sB)]. With `cut`, a job ends as soon as it reaches the limit."""
    initial, generator = model.service._phases()
    size, start = len(initial), min(model.start, model.limit)
    growth = (2 * abs(generator).max() + 2 * model.arrival_rate + abs(s)) * model.limit
    with mp.workdps(mp.mp.dps + 30 + int(growth)):
        phases = mp.matrix(generator.tolist())
        exits = -phases * mp.ones(size, 1)
        a = mp.zeros(size + 1)
        a[0, 0], a[1:, 0], a[1:, 1:] = -mp.mpf(model.arrival_rate) - s, -exits, -phases
        a[0, 1:] = model.arrival_rate * mp.matrix([initial.tolist()]) / mp.fsum(initial.tolist())
        at_limit = mp.ones(size + 1, 1)
        if not cut:
            at_limit[1:, 0] = mp.lu_solve(s * mp.eye(size) - phases, exits)
        here, empty = ((mp.expm(-a * (mp.mpf(model.limit) - x)) * at_limit)[0] for x in (start, 0))
        return mp.exp(-s * (mp.mpf(model.start) - start)) * here / empty


def theorem_3(model, s, *, to_either_end=False):
    """E[exp(−sT)] for a fluid with no rate of 0, by shooting from 0 to the level."""
    size, rates = len(model.rates), model.rates
    growth = (2 * abs(np.array(model.below)).max() + abs(s)) * model.level / min(map(abs, rates))
    with mp.workdps(mp.mp.dps + 30 + int(growth)):
        below, above = (_slope(rates, generator, s) for generator in (model.below, model.above))
        across = mp.expm(below * model.level)
        values, left, right = mp.eig(above, left=True, right=True)
        modes = iter(sorted(range(size), key=lambda k: -values[k].real))  # Those that grow come first.
        system, given = mp.eye(size), mp.ones(size, 1)
        for i in (i for i in range(size) if rates[i] > 0):
            system[i, :] = across[i, :] if to_either_end else left[next(modes), :] * across
            given[i] = int(to_either_end)
        at_zero = mp.lu_solve(system, given)
        if model.start <= model.level:
            return (mp.expm(below * model.start) * at_zero)[model.state]
        weights, height = mp.lu_solve(right, across * at_zero), mp.mpf(model.start) - model.level
        return sum(weights[k] * right[model.state, k] * mp.exp(values[k] * height) for k in modes)


def _slope(rates, generator, s):
    moves = mp.matrix(generator)
    for i in range(len(rates)):
        moves[i, i] = -mp.fsum(moves[i, j] for j in range(len(rates)) if j != i)
    return mp.diag([1 / mp.mpf(rate) for rate in rates]) * (s * mp.eye(len(rates)) - moves)


def mean_and_variance(transform):
    """From two values of the transform just right of 0."""
    with mp.workdps(130):
        step = mp.mpf(10) ** -45
        once, twice = mp.log(transform(step)).real, mp.log(transform(2 * step)).real
        return float(-once / step), float((twice - 2 * once) / step**2)


def discounted(law, s, corners):
    """E[exp(−sT)] by quadrature of the tail, and again of the density, between the `corners` and far beyond them."""
    low = law.support()[0]
    ends = sorted({*(x for x in corners if low < x < low + 25 / s), *(low + np.linspace(0, 25, 14) / s)})
    edges = np.array([low, *(x for a, b in pairwise(ends) for x in np.linspace(a, b, 3)[1:])])
    nodes, weights = np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + halves * (1 + nodes)
    weights = halves * weights * np.exp(-s * x)
    atoms = sum(mass * math.exp(-s * point) for point, mass in law.atoms.items())
    return math.exp(-s * low) - s * (weights * law.sf(x)).sum(), atoms + (weights * law.pdf(x)).sum()
