"""`Balking`'s distribution beside the plain way: Euler inversion of Liu and Kulkarni's Theorem 7."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import expm

from benchmarks.rows import Failed, Result, Row, faster, row
from benchmarks.timing import race
from waitlab import Balking, Erlang
from waitlab.core.arrays import Floats

_LOAD, _STAGES, _START = 0.8, 5, 1.0
_TIMES = _START + np.linspace(0.05, 20, 400)
_DAMPING = 23.0  # Aliasing adds exp(−23), 1e-10.
_AVERAGED = 11
_EULER = np.array([math.comb(_AVERAGED, k) for k in range(_AVERAGED + 1)]) / 2**_AVERAGED


def inversion() -> Iterator[Row]:
    yield row("`Balking` cdf at 400 points", "Euler inversion, 41 `expm` a point", faster(5), _measure)


def _measure() -> Result:
    result, reference = race(_ours, _euler), _euler(terms=300)
    ours, theirs = (float(abs(cdf - reference).max()) for cdf in (_ours(), _euler()))
    errors = f"largest errors {ours:.0e} and {theirs:.0e}"
    if not ours <= 1e-8:
        raise Failed(f"not accurate to 1e-8: {errors}")
    return Result(1 / result.ratio, f"{result}; {errors}")


def _ours() -> Floats:
    """The model is made afresh, so that nothing is remembered from the last repeat."""
    model = Balking(arrival_rate=_LOAD, service=Erlang(stages=_STAGES, rate=_STAGES), limit=2 * _START, start=_START)
    return np.asarray(model.busy_period.cdf(_TIMES))


def _euler(terms: int = 41) -> Floats:
    """Abate and Whitt's method, on the law of B − x less its atom. As b = 2x, one `expm` serves both levels."""
    atom = math.exp(-_LOAD * _START)
    generator = np.zeros((_STAGES + 1, _STAGES + 1), dtype=complex)  # A(0).
    generator[0, :2] = -_LOAD, _LOAD
    generator[1:, 1:] = _STAGES * (np.eye(_STAGES) - np.eye(_STAGES, k=1))
    generator[-1, 0] = -_STAGES
    stages_left = np.array([0, *range(_STAGES, 0, -1)])

    def transform(s: complex) -> complex:
        a = generator.copy()
        a[0, 0] -= s
        step = expm(-a * _START)
        halfway = step @ (_STAGES / (_STAGES + s)) ** stages_left
        return complex((halfway[0] / (step[0] @ halfway) * np.exp(s * _START) - atom) / s)

    def cdf(t: float) -> float:
        series = np.array([(-1) ** k * transform((_DAMPING + 2j * math.pi * k) / (2 * t)).real for k in range(terms)])
        sums = series.cumsum() - series[0] / 2
        return atom + math.exp(_DAMPING / 2) / t * float(_EULER @ sums[-len(_EULER) :])

    return np.array([cdf(t) for t in _TIMES - _START])
