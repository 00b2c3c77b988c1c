"""What Legros says in words, each checked on a grid. Throughout, μ = 1."""

from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.models.erlang_c import ErlangC
from waitlab.models.mpw import MPW
from waitlab.numerics.chains import stationary
from waitlab.papers.findings import Claim, Finding, all_or_nothing, part_by_part
from waitlab.papers.legros.disciplines import BEST, OTHERS, late_counts
from waitlab.planning.staffing import staff

_SERVERS, _WAITS, _LOADS = (1, 2, 5, 20), (0.1, 0.5, 1, 2, 5), np.arange(1, 20) / 20
_GRID = "On s = 1, 2, 5, 20, AWT = 0.1, 0.5, 1, 2, 5 and a/s = 0.05, 0.1, …, 0.95"
_EXAMPLES = ((0.9, 1, 2.0), (0.8, 3, 0.5), (0.95, 10, 0.5))
_NAMED = "(a/s, s, AWT) = " + ", ".join(f"({load}, {servers}, {wait:g})" for load, servers, wait in _EXAMPLES)
_RATES = np.arange(1, 401) / 20  # Figure 3's, in steps of 0.05.


@cache
def _queue(load: float, servers: int, acceptable: float) -> MPW:
    return MPW(arrival_rate=load * servers, service_rate=1, servers=servers, acceptable_wait=acceptable)


def _fcfs_late(model: MPW) -> float:
    fcfs = ErlangC(arrival_rate=model.arrival_rate, service_rate=1, servers=model.servers)
    return float(fcfs.wait.sf(model.acceptable_wait))


def _fcfs_excess(model: MPW) -> float:
    return _fcfs_late(model) / (model.servers - model.arrival_rate)


def _extra_excess(model: MPW) -> float:
    return model.mean_excess - _fcfs_excess(model)


def _table(result: Callable[[MPW], float]) -> Floats:
    """By servers, acceptable wait and load."""
    return np.array([[[result(_queue(load, s, wait)) for load in _LOADS] for wait in _WAITS] for s in _SERVERS])


def _staffing(model: type[MPW] | type[ErlangC]) -> np.ndarray:
    return np.asarray(staff(model, arrival_rate=_RATES, service_rate=1, within=0.5, level=0.8))


def _optimal() -> Finding:
    rng = np.random.default_rng(0)
    traces = [late_counts(_queue(*example), 2000, rng) for example in _EXAMPLES for _ in range(5)]
    totals = sum(map(Counter, traces), Counter[str]())
    beaten = sum(counts["MPW"] > min(counts.values()) for counts in traces)
    return all_or_nothing(
        not beaten,
        f"On {len(traces)} traces of 2,000 customers with {_NAMED}, and service times given by order of start, "
        f"{beaten or 'none'} had fewer late under another order. In all, {totals['MPW']:,} are late under MPW, against "
        + ", ".join(f"{totals[name]:,} under {name}" for name in (*OTHERS, BEST))
        + ".",
    )


def _stationary_law() -> Finding:
    gap = 0.0
    for load, servers, phases in ((0.5, 1, 1), (0.6, 3, 6), (0.7, 8, 4)):
        chain = _queue(load, servers, 0.5).phase_chain(phases)
        law = stationary([(here, there, rate) for here, there, _, rate in chain._transitions(100)])
        gap = max(gap, *(abs(chain.probability(*state) - share) for state, share in law.items()))
    return all_or_nothing(
        gap < 1e-12,
        "For (a/s, s, n) = (0.5, 1, 1), (0.6, 3, 6), (0.7, 8, 4) and AWT = 0.5, the formulas, restored from the "
        f"text used here, are within {max(gap, 1e-15):.0e} of the chain cut at 100 late customers.",
    )


def _convergence() -> Finding:
    errors = np.array(
        [
            [abs(model.phase_chain(10**power).late_probability - model.late_probability) for power in range(1, 7)]
            for model in (_queue(*example) for example in _EXAMPLES)
        ]
    )
    return all_or_nothing(
        bool((errors[:, 1:] < errors[:, :-1] / 5).all()),
        f"For {_NAMED} and n = 10, 100, …, 1,000,000 phases, the largest error in P(W > AWT) is "
        + ", ".join(f"{error:.1e}" for error in errors.max(axis=0))
        + ".",
    )


def _same_mean() -> Finding:
    def overall(model: MPW) -> float:
        late = model.late_probability
        return (1 - late) * model.mean_wait_on_time + late * model.mean_wait_late

    fcfs = _table(
        lambda model: ErlangC(arrival_rate=model.arrival_rate, service_rate=1, servers=model.servers).wait.mean()
    )
    gap = abs(_table(overall) / fcfs - 1).max()
    return all_or_nothing(gap < 1e-10, f"{_GRID}, the two differ by at most {gap:.0e}, relatively.")


def _fewer_late() -> Finding:
    gain = _table(_fcfs_late) - _table(lambda model: model.late_probability)
    steps = np.diff(gain)
    return part_by_part(
        [bool((gain > 0).all()), bool((steps > 0).all())],
        f"{_GRID}, MPW has fewer late at {(gain > 0).sum()} of {gain.size} points, by up to {gain.max():.2f}, and the "
        f"difference grows at {(steps > 0).sum()} of {steps.size} steps in the load.",
    )


def _staffing_gap() -> Finding:
    saved = _staffing(ErlangC) - _staffing(MPW)
    means, falls = saved.reshape(4, -1).mean(axis=1), np.flatnonzero(np.diff(saved) < 0)
    example = "".join(f", first from {saved[i]} to {saved[i + 1]} at λ = {_RATES[i + 1]:g}" for i in falls[:1])
    return part_by_part(
        [bool((np.diff(means) > 0).all()), not len(falls)],
        "On λ = 0.05, 0.1, …, 20 with Figure 3's target, the mean saving over each stretch of 5 is "
        f"{', '.join(f'{mean:.2f}' for mean in means)} servers. Servers come whole, so from one λ to the next the "
        f"saving falls {len(falls)} times{example}.",
    )


def _bound() -> Finding:
    def of_bound(model: MPW) -> float:
        return model.late_probability * (1 + model.servers * model.acceptable_wait)

    shares = _table(of_bound)
    gap = max(abs(of_bound(_queue(1 - 1e-9, s, wait)) - 1) for s in _SERVERS for wait in _WAITS)
    return part_by_part(
        [bool((np.diff(shares) > 0).all()), bool(shares.max() < 1), gap < 1e-6],
        f"{_GRID}, it rises at {(np.diff(shares) > 0).sum()} of {np.diff(shares).size} steps in the load, and reaches "
        f"{shares.max():.3f} of the bound at most. At a/s = 1 − 1e-9 it is within {gap:.0e} of the bound, relatively.",
    )


def _no_safety_staffing() -> Finding:
    servers = _staffing(MPW)
    extra = _RATES[servers > np.floor(_RATES) + 1]
    return part_by_part(
        [bool(extra.max() < 8), bool(servers[_RATES < 8].max() <= 9)],
        f"On λ = 0.05, 0.1, …, 20 the last λ that needs more than ⌊a⌋ + 1 servers is {extra.max():g}, and below 8 no λ "
        f"needs more than {servers[_RATES < 8].max()}.",
    )


def _fcfs_density() -> Finding:
    load, servers = 0.5, 5
    a = load * servers
    waiting = ErlangC(arrival_rate=a, service_rate=1, servers=servers).wait
    printed = servers * (1 - a) * waiting.sf(0) * np.exp(-servers * (1 - a))
    mended = servers * (1 - load) * waiting.sf(0) * np.exp(-servers * (1 - load))
    return all_or_nothing(
        abs(printed - waiting.pdf(1)) < 1e-10,
        f"For s = {servers}, a = {a:g} and t = 1 it gives {printed:.4g}, and the density is {waiting.pdf(1):.4g}. With "
        f"1 − a/s for 1 − a it gives {mended:.4g}. The final formula for the excess has 1 − a/s, so no result is "
        "affected; the slip may belong to the text used here.",
    )


def _more_excess() -> Finding:
    ratios = _table(lambda model: model.mean_excess / _fcfs_excess(model))
    return all_or_nothing(
        bool((ratios > 1).all()), f"{_GRID}, MPW's is from {ratios.min():.5f} to {ratios.max():.1f} times that of FCFS."
    )


def _excess_grows() -> Finding:
    steps = np.diff(_table(_extra_excess))
    return all_or_nothing(
        bool((steps > 0).all()), f"{_GRID}, it grows at {(steps > 0).sum()} of {steps.size} steps in λ."
    )


def _influence_of_the_target() -> Finding:
    light, heavy = ([_extra_excess(_queue(load, 1, wait)) for wait in (0.5, 1, 2, 5)] for load in (0.1, 0.9))
    return part_by_part(
        [bool((np.diff(light) < 0).all()), bool((np.diff(heavy) > 0).all())],
        f"For s = 1 and AWT = 0.5, 1, 2, 5 the difference is {', '.join(f'{each:.4f}' for each in light)} at λ = 0.1, "
        f"and {', '.join(f'{each:.2f}' for each in heavy)} at λ = 0.9. It is 0 at AWT = 0, so at any load it rises "
        "with AWT at first.",
    )


CLAIMS = [
    Claim("Theorem 1: no non-preemptive, work-conserving discipline has fewer late customers than MPW", _optimal),
    Claim("Proposition 1: the stationary probabilities of the phase chain", _stationary_law),
    Claim(
        "Theorem 2: as the phases grow in number, the chain's late share tends to the stated P(W > AWT)", _convergence
    ),
    Claim("Theorem 2: its two conditional means average to the mean wait under FCFS", _same_mean),
    Claim("Proposition 2: MPW has fewer late customers than FCFS, and the more so the higher the load", _fewer_late),
    Claim("Figure 3: the difference in staffing between FCFS and MPW increases with λ", _staffing_gap),
    Claim("Section 4: P(W > AWT) increases with the load, stays below 1/(1 + sμ·AWT), and tends to it", _bound),
    Claim(
        "Section 4: from λ = (1 − p)/(p·AWT) on, which is 8 in Figure 3, ⌊a⌋ + 1 servers are optimal; "
        "below it 9 suffice",
        _no_safety_staffing,
    ),
    Claim("Section 4: under FCFS the wait has the density sμ(1 − a)·C(s, a)·exp(−sμ(1 − a)t)", _fcfs_density),
    Claim("Proposition 3 and the first remark on Figure 4: MPW has a higher average excess than FCFS", _more_excess),
    Claim("Second remark on Figure 4: the difference in average excess increases with λ", _excess_grows),
    Claim(
        "Third remark on Figure 4: the difference is higher for a low AWT at low loads, "
        "and for a high AWT at high loads",
        _influence_of_the_target,
    ),
]
