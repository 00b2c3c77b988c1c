"""Power series, cut off after a fixed order. A law's is that of E[exp(sX)], whose terms are E[X^k]/k!."""

import numpy as np

from waitlab.core.arrays import Floats


def constant(value: float, order: int) -> Floats:
    """The series of exp(value·s): the law of a constant."""
    return np.append(1.0, value / np.arange(1, order + 1)).cumprod()


def product(first: Floats, second: Floats) -> Floats:
    """The product of two series: the law of a sum of independent terms."""
    return np.convolve(first, second)[: len(first)]


def compose(outer: Floats, inner: Floats) -> Floats:
    """outer(inner(s)), where `inner` has no constant term."""
    result = np.zeros(len(inner))
    for term in outer[::-1]:
        result = product(result, inner)
        result[0] += term
    return result


def exponential(inner: Floats) -> Floats:
    """exp(inner(s)), where `inner` has no constant term: moments from cumulants."""
    return compose(constant(1.0, len(inner) - 1), inner)


def geometric(inner: Floats) -> Floats:
    """1/(1 − inner(s)), where `inner` has no constant term."""
    return compose(np.ones(len(inner)), inner)
