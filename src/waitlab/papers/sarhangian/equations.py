"""Claims that are equations. Each is evaluated as the paper writes it, and set beside a result found another way."""

import math
from collections.abc import Callable

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.distributions.base import Distribution
from waitlab.distributions.laws import Erlang, Exponential, Gamma
from waitlab.distributions.levy import Brownian, CompoundPoisson
from waitlab.models.dynamic_priority import DynamicPriority
from waitlab.models.levy_storage import LevyStorage
from waitlab.papers.findings import Finding, all_or_nothing, part_by_part
from waitlab.papers.sarhangian.printed import EXAMPLE

SERVERS, SERVICE_RATE, HIGH_RATE, LOW_RATE = EXAMPLE
CAPACITY = SERVERS * SERVICE_RATE
_THETAS, _CUTOFFS = (0.2, 1.0, 2.0), (0.5, 1.0, 3.0)
_GRID = "θ = 0.2, 1, 2 and u = 0.5, 1, 3"


def example(head_start: float) -> DynamicPriority:
    """The queue of section 3.3."""
    return DynamicPriority(
        high_arrival_rate=HIGH_RATE,
        low_arrival_rate=LOW_RATE,
        head_start=head_start,
        service=Exponential(rate=SERVICE_RATE),
        servers=SERVERS,
    )


def one_server(head_start: float) -> DynamicPriority:
    """An M/GI/1 queue at load 0.8, with a different law for each class."""
    return DynamicPriority(
        high_arrival_rate=1,
        low_arrival_rate=0.3,
        head_start=head_start,
        service=Erlang(stages=2, rate=4),
        low_service=Gamma(shape=3, rate=3),
    )


def _tail_integral(law: Distribution, end: float) -> Callable[[Callable[[Floats], Floats]], float]:
    """A function that gives ∫ weight(t)·P(X > t) dt from 0 to `end`, on panels that narrow towards 0."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.append(0, end * 2.0 ** np.arange(-9, 1))
    halves = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + halves * (1 + nodes)
    areas = law.sf(times) * halves * weights
    return lambda weight: float((weight(times) * areas).sum())


def _equation_4(
    uncut: Distribution, start: Distribution | float, exponent: Callable[[float], float], u: float
) -> Floats:
    """The transform of T at each θ, with the restricted transform α from equation 16."""
    integral, lasting = _tail_integral(uncut, u), uncut.sf(u)

    def alpha(s: float) -> float:
        return float(1 - s * integral(lambda t: np.exp(-s * t)) - math.exp(-s * u) * lasting)

    def at(theta: float) -> float:
        begun = start.lst(theta) if isinstance(start, Distribution) else math.exp(-theta * start)
        return float(math.exp(-u * (theta - exponent(theta))) * (begun - alpha(exponent(theta))) + alpha(theta))

    return np.array([at(theta) for theta in _THETAS])


def theorem_1() -> Finding:
    diffusion = Brownian(drift=-0.5, volatility=1)
    jumps = CompoundPoisson(rate=0.6, jumps=Exponential(rate=2), drift=0)
    inputs = {diffusion: lambda s: s / 2 + s**2 / 2, diffusion + jumps: lambda s: s / 2 + s**2 / 2 - 0.6 * s / (2 + s)}
    gap = 0.0
    for net_input, exponent in inputs.items():
        uncut, *cut = (LevyStorage(net_input=net_input, cutoff=u, start=1).passage_time for u in (math.inf, *_CUTOFFS))
        for u, law in zip(_CUTOFFS, cut, strict=True):
            gap = max(gap, abs(_equation_4(uncut, 1.0, exponent, u) - law.lst(_THETAS)).max())
    return all_or_nothing(
        gap < 1e-6,
        f"For Brownian input with and without exponential jumps, x = 1, {_GRID}, equation 4 by quadrature is within "
        f"{gap:.0e} of the transform found from the level at the cutoff.",
    )


def exponential_cutoff() -> Finding:
    # For Brownian input with the drift −1/2 and unit variance, ψ(β) = √(1/4 + 2β) − 1/2.
    uncut = LevyStorage(net_input=Brownian(drift=-0.5, volatility=1), cutoff=math.inf, start=1).passage_time
    integral = _tail_integral(uncut, 64)

    def gap(total: float) -> float:
        return abs(1 - total * integral(lambda t: np.exp(-total * t)) - math.exp(0.5 - math.sqrt(0.25 + 2 * total)))

    worst = max(gap(theta + gamma) for theta in _THETAS for gamma in (0.25, 1))
    return all_or_nothing(
        worst < 1e-6,
        "For Brownian input with drift −0.5, x = 1, θ = 0.2, 1, 2 and γ = 0.25, 1, E[exp(−θτ); τ ≤ U] by quadrature is "
        f"within {worst:.0e} of exp(−ψ(θ + γ)x).",
    )


def corollary_1() -> Finding:
    work, static, service = one_server(0).low_wait, one_server(math.inf).low_wait, one_server(0).service
    gap = max(
        abs(_equation_4(static, work, lambda s: s + service.lst(s) - 1, u) - one_server(u).low_wait.lst(_THETAS)).max()
        for u in _CUTOFFS
    )
    return all_or_nothing(
        gap < 1e-6,
        f"For an M/GI/1 queue at load 0.8 with Erlang services of 2 and 3 stages, {_GRID}, equations 13 and 16 are "
        f"within {gap:.0e} of the transform found from the level at the cutoff.",
    )


def kendall_equation() -> Finding:
    def iterated(factor: float) -> float:
        g = 0.0
        for _ in range(200):
            g = CAPACITY / (CAPACITY + 1 + HIGH_RATE - factor * g)
        return g

    total = 1 + HIGH_RATE + CAPACITY
    known = (total - math.sqrt(total**2 - 4 * HIGH_RATE * CAPACITY)) / (2 * HIGH_RATE)
    return all_or_nothing(
        abs(iterated(1) - known) < 1e-9,
        f"In the text used here the last g lacks the factor λ1. For λ1 = 3.5, service rate 8 and θ = 1 it gives "
        f"{iterated(1):.6f}, but the M/M/1 busy period has the transform {known:.6f}. With λ1·g it gives "
        f"{iterated(HIGH_RATE):.6f}.",
    )


def _equations_17_and_20(model: Callable[[float], DynamicPriority], u: float, first: float, second: float) -> Floats:
    """E[W2] and Var[W2], given the `first` two moments of a class 1 service."""
    work, rate = model(0).low_wait, model(0).high_arrival_rate
    integral, rho = _tail_integral(model(math.inf).low_wait, u), rate * first
    area, weighted = integral(np.ones_like), integral(lambda t: t)
    variance = work.var() + 2 * rho * u * work.mean() - (rho * area) ** 2 + 2 * rho * (2 - rho) * weighted
    variance += (rate * second - 2 * u * rho * (1 - rho) - 2 * rho * work.mean()) * area
    return np.array([work.mean() + rho * area, variance])


def _moment_gap(model: Callable[[float], DynamicPriority], first: float, second: float) -> float:
    waits = {u: model(u).low_wait for u in _CUTOFFS}
    ratios = [_equations_17_and_20(model, u, first, second) / [wait.mean(), wait.var()] for u, wait in waits.items()]
    return float(abs(np.array(ratios) - 1).max())


def moment_equations() -> Finding:
    service = one_server(0).service
    gap = _moment_gap(one_server, service.mean(), service.moment(2))
    return all_or_nothing(
        gap < 1e-7,
        "For an M/GI/1 queue at load 0.8 with Erlang services of 2 and 3 stages and u = 0.5, 1, 3, both equations by "
        f"quadrature are within {gap:.0e}, relatively, of the moments found from the level at the cutoff.",
    )


def several_servers() -> Finding:
    as_written, pooled = (_moment_gap(example, 1 / rate, 2 / rate**2) for rate in (SERVICE_RATE, CAPACITY))
    literal = _equations_17_and_20(example, 1, 1 / SERVICE_RATE, 2 / SERVICE_RATE**2)[0]
    return part_by_part(
        [as_written < 1e-7, pooled < 1e-7],
        "The text sets 1/b1 = μ, and changes only V and g. Read so, equation 17 gives "
        f"{literal:.4f} in the example at u = 1, against the exact {example(1).low_wait.mean():.4f}. With the service "
        f"rate cμ throughout, so ρ1 = λ1/cμ, equations 17 and 20 are within {pooled:.0e} for u = 0.5, 1, 3.",
    )


def direct_inversion() -> Finding:
    wait = example(1).low_wait
    k = np.arange(27)
    # Abate and Whitt's usual setting: 15 terms, and the binomial average of 11 more.
    shares = np.array([math.comb(11, j) for j in range(12)]) / 2**11
    weights = (-1.0) ** k * np.append(np.ones(15), shares[::-1].cumsum()[::-1])
    weights[0] /= 2

    def error(t: float) -> float:
        s = (9.2 + 1j * np.pi * k) / t
        return float(abs(math.exp(9.2) / t * (weights * ((1 - wait.lst(s)) / s).real).sum() - wait.sf(t)))

    errors = {t: error(t) for t in (0.25, 0.9, 1.0, 1.1, 2.0)}
    return part_by_part(
        [each < 2e-8 for each in errors.values()],
        "In the example at u = 1, Euler inversion set for an error of 1e-8 is off by "
        + ", ".join(f"{each:.0e} at t = {t:g}" for t, each in errors.items())
        + ". That is ample for a plot, but the density has a kink at u, which costs digits. Inverting the parts "
        "before and after u apart keeps them.",
    )
