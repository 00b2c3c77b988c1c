"""What the paper asserts: its theorems, and here the observations of section 8."""

import math
from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy.optimize import brentq

from waitlab.distributions.base import Distribution
from waitlab.models.balking import Balking
from waitlab.papers.findings import Claim, Finding, all_or_nothing, part_by_part
from waitlab.papers.liu.fluid_claims import FLUID_CLAIMS
from waitlab.papers.liu.formula_claims import FORMULA_CLAIMS, LAWS

_LOADS = (0.8, 1, 1.2)
_ORDER = ("hyper", "exp", "erlang")


@cache
def _busy(law: str, load: float, start: float, limit: float = 2) -> Distribution:
    return Balking(arrival_rate=load, service=LAWS[law], limit=limit, start=start).busy_period


def _atom() -> Finding:
    def mass(law: str, load: float, x: float) -> float:
        """From the transform, in which only the atom outlasts a large s."""
        s = 200 / x
        return float(_busy(law, load, x).lst(s)) * math.exp(s * x)

    below, above = (max(abs(mass("erlang", load, x) - math.exp(-load * x)) for load in _LOADS) for x in (1, 3))
    return part_by_part(
        [below < 1e-4, above < 1e-4],
        f"For erlang, b = 2 and ρ = 0.8, 1, 1.2 it holds at x = 1, to {below:.0e}. Above b arrivals balk, so the "
        f"mass is exp(−λ·min(x, b)): at x = 3 and ρ = 0.8, as in Figure 17, it is {mass('erlang', 0.8, 3):.4f} and "
        f"not exp(−λx) = {math.exp(-2.4):.4f}.",
    )


def _shift() -> Finding:
    def fluid(law: str, start: float) -> Distribution:
        """Balking's own solver builds the shift in. The fluid's crosses the part above b like any other."""
        return Balking(arrival_rate=0.8, service=LAWS[law], limit=2, start=start).as_fluid(1e9).passage_time

    times = np.array([2.3, 3.1, 5.5])
    mean = max(abs(fluid(law, 3.5).mean() - fluid(law, 2).mean() - 1.5) for law in LAWS)
    density = abs(fluid("exp", 3.5).pdf(times + 1.5) - fluid("exp", 2).pdf(times)).max()
    return part_by_part(
        [mean < 1e-8, density < 1e-6],
        f"From the fluid at r = 1e9, with ρ = 0.8 and b = 2: for the three laws, m(3.5) − m(2) is 1.5 to {mean:.0e}. "
        f"For exp, the density from x = 2 at t = 2.3, 3.1, 5.5 is that from x = 3.5, 1.5 later, to {density:.0e}.",
    )


def _mean_order() -> Finding:
    grid = list(product(_LOADS, (0.05, 0.25, 0.5, 1, 1.5, 2, 3)))
    means = np.array([[_busy(law, load, x).mean() for law in _ORDER] for load, x in grid])
    ordered = int((np.diff(means) > 0).all(1).sum())
    example = ", ".join(f"{_busy(law, 0.8, 1).mean():.4f}" for law in _ORDER)
    return all_or_nothing(
        ordered == len(grid),
        f"The order holds at {ordered} of {len(grid)} points: b = 2, ρ = 0.8, 1, 1.2 and seven x from 0.05 to 3. "
        f"At ρ = 0.8 and x = 1 the means are {example}.",
    )


def _stochastic_order() -> Finding:
    times = np.arange(2.5, 40)
    ordered = [
        bool((_busy(lower, load, x).sf(times) <= _busy(upper, load, x).sf(times) + 1e-8).all())
        for load, x in product(_LOADS, (1, 2))
        for lower, upper in pairwise(_ORDER)
    ]
    evidence = f"At t = 2.5, 3.5, …, 39.5, {sum(ordered)} of the {len(ordered)} orderings in Figures 8 to 10 hold."
    hyper, exp = _busy("hyper", 0.8, 1), _busy("exp", 0.8, 1)
    if (crossed := np.flatnonzero(hyper.sf(times) > exp.sf(times))).any():
        crossing = brentq(lambda t: hyper.sf(t) - exp.sf(t), times[crossed[0] - 1], times[crossed[0]], xtol=1e-4)
        tails = ", ".join(f"{_busy(law, 0.8, 1).sf(20):.6f} ({law})" for law in _ORDER)
        evidence += (
            f" The tails cross too far out to see in those plots: at ρ = 0.8 and x = 1, hyper's passes exp's near "
            f"t = {crossing:.2f}, and P(B > 20) is {tails}."
        )
    return all_or_nothing(all(ordered), evidence)


def _identity() -> Finding:
    gaps = [
        _busy(law, load, split + x, 3).mean()
        - _busy(law, load, split, 3).mean()
        - _busy(law, load, x, 3 - split).mean()
        for law, load, split, x in product(LAWS, (0.8, 1.2), (1, 2.5, 3), (0.3, 1.6, 4))
    ]
    worst = max(map(abs, gaps))
    return all_or_nothing(
        worst < 1e-8,
        f"For the three laws, ρ = 0.8, 1.2, b = 3, x* = 1, 2.5, 3 and x = 0.3, 1.6, 4, the two sides differ by at "
        f"most {worst:.0e}.",
    )


CLAIMS = [
    *FLUID_CLAIMS,
    *FORMULA_CLAIMS,
    Claim("Section 8: the busy period has the mass exp(−λx) at t = x", _atom),
    Claim("Section 8: above b the mean is linear in x, and the density only shifts", _shift),
    Claim("Section 8: the mean is least for hyper and greatest for erlang, against their variances", _mean_order),
    Claim("Section 8: the busy periods of hyper, exp and erlang are stochastically ordered", _stochastic_order),
    Claim("Section 8: m(x* + x, b) = m(x*, b) + m(x, b − x*)", _identity),
]
