"""What Marie says about the cost in section 5, each checked on a grid."""

import decimal
from decimal import Decimal
from functools import cache

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.models.intermittent_server import IntermittentServer, best_threshold
from waitlab.papers.findings import Claim, Finding, all_or_nothing, part_by_part
from waitlab.papers.marie import printed

_LOAD, _CALL, _HELPER = 0.35, 0.5, 1.0  # Figure 6.
_THRESHOLDS = range(2, 31)


@cache
def queue(load: float, threshold: int) -> IntermittentServer:
    return IntermittentServer(arrival_rate=2 * load, service_rate=1, threshold=threshold)


def _costs(load: float, call: float, helper: float, waiting: float) -> Floats:
    return np.array([queue(load, k).cost(call=call, helper=helper, waiting=waiting) for k in _THRESHOLDS])


def _terms_move_apart() -> Finding:
    loads = (0.25, 0.35, 0.45, 0.5, 0.6, 0.8, 0.95)
    calls, helping, waiting = (np.diff([_costs(load, *prices) for load in loads]) for prices in np.eye(3))
    right = [int((calls < 0).sum()), int((helping < 0).sum()), int((waiting > 0).sum())]
    return part_by_part(
        [count == calls.size for count in right],
        f"For ρ = {', '.join(map(str, loads))} and K = 2, …, 30, of {calls.size} steps in K the calls fall at "
        f"{right[0]}, the helper's share falls at {right[1]}, and the number waiting rises at {right[2]}.",
    )


def _limits() -> Finding:
    loads = (0.1, 0.25, 0.35, 0.45)
    others = max(queue(load, 400).cost(call=1, helper=1, waiting=0) for load in loads)
    gap = max(
        abs(queue(load, k).cost(call=0, helper=0, waiting=1) / limit - 1)
        for load in loads
        for k, limit in ((2, 2 * load**3 / (1 - load**2)), (400, 4 * load**2 / (1 - 2 * load)))
    )
    return part_by_part(
        [others < 1e-10, gap < 1e-10],
        f"For ρ = 0.1, 0.25, 0.35, 0.45 and unit prices, the first two terms add up to at most {others:.0e} at "
        f"K = 400. E[N_w] at K = 2 and K = 400 is within {gap:.0e}, relatively, of the two values.",
    )


def _no_finite_optimum() -> Finding:
    largest, found = 700, []
    with decimal.localcontext(decimal.Context(prec=200)):
        rho, call, helper = (Decimal(str(value)) for value in (_LOAD, _CALL, _HELPER))
        for waiting in map(Decimal, ("0.03", "0.01", "0.003", "0.001")):
            costs = {k: printed.cost(rho, k, call, helper, waiting) for k in range(2, largest + 1)}
            best = min(costs, key=costs.__getitem__)
            found.append((waiting, best, waiting * 4 * rho**2 / (1 - 2 * rho) - costs[best]))
    listed = "; ".join(f"K = {best} for c2 = {waiting}, which saves {gain:.0e}" for waiting, best, gain in found)
    return all_or_nothing(
        any(gain <= 0 for *_, gain in found),
        f"With Figure 6's other prices and μ = 1, equation 26 in 200 digits on K = 2, …, {largest} is least at: "
        f"{listed}, each against never calling the helper. The waiting saved at a large K is of order K²/φ^K and the "
        "helper costs K/φ^K, so some finite K gains for any c2 > 0. The gain can be far below any practical notice.",
    )


def _largest_stable_threshold() -> Finding:
    margins = {
        (load, k): queue(load, k).helper_share - (2 * load - 1)
        for load in (0.55, 0.7, 0.9, 0.99)
        for k in (2, 10, 100, 1000, 10_000)
    }
    (load, k), least = min(margins.items(), key=lambda item: item[1])
    return all_or_nothing(
        least <= 0,
        f"For ρ = 0.55, 0.7, 0.9, 0.99 and K = 2, 10, …, 10,000, S1 − (λ/μ − 1) is never below {least:.1e} "
        f"(ρ = {load}, K = {k:,}). That margin is the first server's share of idle time, so every finite K is stable "
        "and K_max is infinite.",
    )


def _convex() -> Finding:
    bends = {
        (load, waiting): np.diff(_costs(load, _CALL, _HELPER, waiting), 2)
        for load in (0.5, 0.6, 0.7, 0.8, 0.9)
        for waiting in (0.15, 0.03)
    }
    convex = [bool((each >= 0).all()) for each in bends.values()]
    (load, waiting), worst = min(bends.items(), key=lambda item: item[1].min())
    return part_by_part(
        convex,
        f"For ρ = 0.5, 0.6, …, 0.9, Figure 6's prices and K = 2, …, 30, {sum(convex)} of {len(convex)} curves are "
        f"convex. The least second difference is {worst.min():.2g}, at ρ = {load}, c2 = {waiting} and "
        f"K = {3 + worst.argmin()}. The paper offers this as an expectation only.",
    )


def _best_is_five() -> Finding:
    costs = dict(zip(_THRESHOLDS, _costs(_LOAD, _CALL, _HELPER, 0.15), strict=True))
    best = {
        rate: best_threshold(arrival_rate=2 * _LOAD * rate, service_rate=rate, call=_CALL, helper=_HELPER, waiting=0.15)
        for rate in (0.01, 0.1, 0.25, 0.5, 1, 2)
    }
    return all_or_nothing(
        best[1] == 5,
        f"With μ = 1, C(5) = {costs[5]:.4f} and C(6) = {costs[6]:.4f}. The paper does not state μ, on which the "
        f"cost depends: for μ = {', '.join(map(str, best))} the best K is {', '.join(map(str, best.values()))}.",
    )


def _stays_at_the_optimum() -> Finding:
    five, six = queue(_LOAD, 5), queue(_LOAD, 6)
    return part_by_part(
        [abs(five.back_office_time / 70 - 1) < 0.15, abs(five.front_office_time / 5 - 1) < 0.15],
        f"Allowing 15%: at ρ = 0.35 and K = 5 they are {five.back_office_time:.1f} and {five.front_office_time:.1f} "
        f"for any μ. At K = 6 they are {six.back_office_time:.1f} and {six.front_office_time:.1f}, which fit better.",
    )


def _decreasing_to_thirty() -> Finding:
    costs = _costs(_LOAD, _CALL, _HELPER, 0.03)
    best = _THRESHOLDS[int(costs.argmin())]
    return all_or_nothing(
        bool((np.diff(costs) < 0).all()),
        f"With μ = 1 the cost is least at K = {best}, where it is {costs.min():.7f}, and C(30) = {costs[-1]:.7f}. "
        "The difference is too small to see in a plot.",
    )


COST_CLAIMS = [
    Claim(
        "Section 5: as K grows, the costs of calls and of the helper fall, and that of waiting rises", _terms_move_apart
    ),
    Claim(
        "Section 5: for ρ < 1/2 the first two terms of the cost tend to 0, and E[N_w] goes from 2ρ³/(1 − ρ²) to "
        "4ρ²/(1 − 2ρ)",
        _limits,
    ),
    Claim("Section 5: for ρ < 1/2 the optimal K may not be finite if c2 is small", _no_finite_optimum),
    Claim(
        "Section 5: for ρ ≥ 1/2 there is a largest K, K_max, at which the queue is stable", _largest_stable_threshold
    ),
    Claim("Section 5: for ρ ≥ 1/2 the cost may be expected to be convex in K", _convex),
    Claim("Figure 6: with c2 = 0.15 the optimal threshold is 5", _best_is_five),
    Claim(
        "Figure 6: at that threshold the helper's stays last around 70 and close to 5 mean service times",
        _stays_at_the_optimum,
    ),
    Claim("Figure 6: with c2 = 0.03 the cost decreases from K = 2 to 30", _decreasing_to_thirty),
]
