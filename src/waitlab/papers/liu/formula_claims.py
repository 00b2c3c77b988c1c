"""The formulas of sections 5 to 7 and 9, held against the library's own methods."""

import math
from collections.abc import Iterable
from itertools import pairwise, product

import numpy as np

from waitlab.distributions.laws import Exponential
from waitlab.models.balking import Balking
from waitlab.models.dam import Dam
from waitlab.papers.findings import Claim, Finding, all_or_nothing, part_by_part
from waitlab.papers.liu import theorems
from waitlab.papers.liu.config import Services

LAWS = Services().by_name()
"""The paper's own, each of mean 1, so that a load is also an arrival rate."""
_GRID = "the three laws, ρ = 0.8, 1, 1.2, b = 2 and x = 1, 3"
_S = 0.4


def _queues(limit: float = 2) -> list[Balking]:
    grid = product(LAWS.values(), (0.8, 1, 1.2), (1, 3))
    return [Balking(arrival_rate=load, service=law, limit=limit, start=x) for law, load, x in grid]


def _exponential(load: float, limit: float, start: float) -> Balking:
    return Balking(arrival_rate=load, service=Exponential(rate=1), limit=limit, start=start)


def _worst(pairs: Iterable[tuple[float, float]]) -> float:
    """The largest relative difference."""
    return max(abs(one / other - 1) for one, other in pairs)


def _lemma_2() -> Finding:
    residuals = []
    for queue, s, r in product(_queues(), (0.1, 1, 10), (0.5, 2, 100)):
        vector = theorems.lemma_2(queue, s, r)
        residuals.append(abs(theorems.slope(queue, s, r, above=True) @ vector + s * vector).max())
    return all_or_nothing(
        max(residuals) < 1e-12,
        f"For the three laws, s = 0.1, 1, 10 and r = 0.5, 2, 100, the largest residual is {max(residuals):.0e}.",
    )


def _theorems_4_and_5() -> Finding:
    cases = [(queue, r, queue.as_fluid(r).passage_time) for queue, r in product(_queues(), (2, 20))]
    mean = _worst((theorems.theorem_4(queue, r), time.mean()) for queue, r, time in cases)
    transform = _worst((theorems.theorem_5(queue, _S, r), time.lst(_S)) for queue, r, time in cases)
    return part_by_part(
        [mean < 1e-6, transform < 1e-6],
        f"For {_GRID}, with r = 2 and 20, the formulas agree with the general fluid solver: the mean to "
        f"{mean:.0e} and the transform at s = {_S} to {transform:.0e}, relatively.",
    )


def _fluid_limit() -> Finding:
    queue = Balking(arrival_rate=0.8, service=LAWS["erlang"], limit=2, start=1)
    times, busy = np.array([1.5, 2.5, 4.5, 7.5]), queue.busy_period
    fluids = [queue.as_fluid(r).passage_time for r in (10, 100, 1000)]
    means = [fluid.mean() - busy.mean() for fluid in fluids]
    cdfs = [abs(fluid.cdf(times) - busy.cdf(times)).max() for fluid in fluids]
    return all_or_nothing(
        all(0 < later < earlier / 5 for gaps in (means, cdfs) for earlier, later in pairwise(gaps)),
        "For erlang, ρ = 0.8, b = 2, x = 1 and r = 10, 100, 1000, the fluid's mean exceeds the queue's by "
        f"{', '.join(f'{gap:.2g}' for gap in means)}. At t = 1.5, 2.5, 4.5, 7.5 their distributions differ by at "
        f"most {', '.join(f'{gap:.2g}' for gap in cdfs)}.",
    )


def _theorem_6() -> Finding:
    near = _worst((theorems.theorem_4(queue), queue.busy_period.mean()) for queue in _queues())
    far = Balking(arrival_rate=0.8, service=LAWS["erlang"], limit=5, start=1)
    try:
        written = theorems.theorem_4(far)
    except np.linalg.LinAlgError:
        written = math.inf
    return part_by_part(
        [near < 1e-6, _worst([(written, far.busy_period.mean())]) < 1e-6],
        f"For {_GRID}, the formula agrees to {near:.0e}, relatively. It is right as algebra, but its exponentials "
        f"grow: in doubles, for erlang, ρ = 0.8, b = 5 and x = 1, it gives {written:.3g} (a figure that depends on "
        f"rounding) for a mean of {far.busy_period.mean():.6g}.",
    )


def _theorem_7() -> Finding:
    cases = product(_queues(), (0.05, _S, 2))
    error = _worst((theorems.theorem_5(queue, s), queue.busy_period.lst(s)) for queue, s in cases)
    return all_or_nothing(error < 1e-6, f"For {_GRID}, at s = 0.05, {_S}, 2, it agrees to {error:.0e}, relatively.")


def _matrix_above() -> Finding:
    queue = _exponential(0.8, 2, 1)
    vector, printed = theorems.lemma_2(queue, _S), np.array([[0, 0], [-1, 1]])
    as_printed, mended = (abs(a @ vector + _S * vector).max() for a in (printed, theorems.slope(queue, _S, above=True)))
    return all_or_nothing(
        as_printed < 1e-12,
        f"In the text used here its first entry is 0, where section 6 has −s. At μ = 1 and s = {_S}, Lemma 2's "
        f"eigenvector then leaves a residual of {as_printed:.2g}, against {mended:.0e} with −s. Equations 18 and 19 "
        "are not affected.",
    )


def _equation_18() -> Finding:
    def error(load: float) -> float:
        return _worst(
            (theorems.equation_18(load, 1, 2, x), _exponential(load, 2, x).busy_period.mean()) for x in (1, 3)
        )

    away = max(error(0.8), error(1.2))
    try:
        at_one = error(1.0)
    except ZeroDivisionError:
        at_one = math.inf
    return part_by_part(
        [away < 1e-8, at_one < 1e-8],
        f"At ρ = 0.8 and 1.2, with b = 2 and x = 1, 3, it agrees to {away:.0e}. At ρ = 1, which Figures 5 and 7 need, "
        f"it is 0/0; the mean there from x = 1 is {_exponential(1, 2, 1).busy_period.mean():.6g}.",
    )


def _equation_19() -> Finding:
    grid = product((0.8, 1, 1.2), (1, 3), (0.05, _S, 2))
    error = _worst(
        (theorems.equation_19(load, 1, 2, x, s), _exponential(load, 2, x).busy_period.lst(s)) for load, x, s in grid
    )
    return all_or_nothing(
        error < 1e-8, f"At ρ = 0.8, 1, 1.2, b = 2, x = 1, 3 and s = 0.05, {_S}, 2, it agrees to {error:.0e}."
    )


def _no_limit() -> Finding:
    laws = {load: _exponential(load, 400, 1).busy_period for load in (0.5, 0.8, 0.9)}
    mean = _worst((law.mean(), 1 / (1 - load)) for load, law in laws.items())
    transform = _worst((law.lst(_S), math.exp(theorems.exponents(load, 1, _S)[1])) for load, law in laws.items())
    return part_by_part(
        [mean < 1e-8, transform < 1e-8],
        f"At b = 400, x = 1 and ρ = 0.5, 0.8, 0.9 (equation 22 needs ρ < 1), the mean is within {mean:.0e} of "
        f"its limit and the transform at s = {_S} within {transform:.0e}, relatively.",
    )


def _dam() -> Finding:
    pairs = []
    for queue in _queues():
        dam = Dam(arrival_rate=queue.arrival_rate, service=queue.service, limit=2, start=queue.start)
        ones = np.ones(len(theorems.slope(queue, _S)))
        pairs.append((theorems.theorem_5(queue, _S, at_limit=ones), dam.busy_period.lst(_S)))
    return all_or_nothing(
        _worst(pairs) < 1e-6,
        f"Theorem 7 with a vector of ones at b, since a job ends there, gives the dam's transform at s = {_S} to "
        f"{_worst(pairs):.0e}, for {_GRID}. The dam's simulation is compared under Figure 2.",
    )


FORMULA_CLAIMS = [
    Claim("Lemma 2: the stated vector is an eigenvector of the matrix above b, with eigenvalue −s", _lemma_2),
    Claim("Theorems 4 and 5: the mean and the transform for the special fluid", _theorems_4_and_5),
    Claim("Section 6: the fluid's passage time tends to the busy period as r grows", _fluid_limit),
    Claim("Theorem 6: the mean busy period can be computed from this formula", _theorem_6),
    Claim("Theorem 7: the transform of the busy period", _theorem_7),
    Claim("Section 7: the matrix above b for exponential service", _matrix_above),
    Claim("Equation 18: the mean busy period for exponential service", _equation_18),
    Claim("Equation 19: the transform for exponential service", _equation_19),
    Claim("Equations 22 and 23: as b grows, the results tend to those of the M/M/1 queue", _no_limit),
    Claim("Section 9: the method also serves the dam, whose jobs are cut off at the limit", _dam),
]
