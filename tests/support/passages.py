"""Passage times by routes that share nothing with the transforms: Markov chains, images and counting."""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy import special
from scipy.linalg import expm


def _poisson(mean, size):
    counts = np.arange(size)
    return np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))


def jobs_ahead_tail(jobs, arrival_rate, service_rate, cutoff, time):
    """P(T > time) behind `jobs[n]`-likely n + 1 exponential jobs, with more cutting in until the cutoff."""
    size = len(jobs)
    generator = arrival_rate * np.eye(size, k=1) + service_rate * np.eye(size, k=-1)
    generator -= (arrival_rate + service_rate) * np.eye(size)
    left = jobs @ expm(generator * min(time, cutoff))
    return left @ special.gammaincc(np.arange(size) + 1, service_rate * max(time - cutoff, 0))


def brownian_tail(drift, volatility, start, cutoff, time):
    """P(T > time) by the method of images."""
    with mp.workdps(40):
        drift, volatility, start, cutoff, time = map(mp.mpf, (drift, volatility, start, cutoff, time))
        until, level = min(time, cutoff), max(time - cutoff, 0)
        direct, image = (mp.ncdf((x + drift * until - level) / volatility / mp.sqrt(until)) for x in (start, -start))
        return float(direct - mp.exp(-2 * drift * start / volatility**2) * image)


def unit_jumps_tail(rate, start, cutoff, time):
    """P(T > time) for jumps of size 1. The level can reach 0 only at start + n, if there have been n jumps."""
    size = 60
    alive, now, n, later = np.eye(1, size)[0], 0.0, 0, 0.0
    while start + n <= cutoff and n < size:
        alive = np.convolve(alive, _poisson(rate * (start + n - now), size))[:size]
        later += alive[n] * (start + n > time)
        alive[n], now, n = 0, start + n, n + 1
    alive = np.convolve(alive, _poisson(rate * (cutoff - now), size))[:size]
    return later + alive[start + np.arange(size) > time].sum()


def mixed_over_start(tail, density, corners):
    """∫ tail(x)·density(x) dx, where both are smooth between the `corners`."""
    nodes, weights = np.polynomial.legendre.leggauss(7)
    return sum(
        (b - a) / 2 * weight * tail(x) * density(x)
        for a, b in pairwise(sorted(set(corners)))
        for x, weight in zip(a + (b - a) * (1 + nodes) / 2, weights, strict=True)
    )


def md1_cdf(load, x):
    """Erlang's formula for the work in the M/D/1 queue with unit service."""
    terms = ((load * (k - x)) ** k / math.factorial(k) * math.exp(load * (x - k)) for k in range(math.floor(x) + 1))
    return (1 - load) * math.fsum(terms)
