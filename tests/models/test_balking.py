import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from support.distributions import check_distribution
from support.fluids import discounted, mean_and_variance, theorem_7

from waitlab import (
    AccuracyError,
    Balking,
    Deterministic,
    Erlang,
    Exponential,
    HyperExponential,
    InputError,
    NotSolvedError,
    PhaseType,
    UnstableError,
)

EXP, ERLANG = Exponential(rate=1), Erlang(stages=5, rate=5)
HYPER = HyperExponential(probabilities=[0.2] * 5, rates=[4, 2, 1, 0.8, 0.5])
LOOPING = PhaseType(initial=[0.6, 0.4, 0], generator=[[-3, 2, 0.5], [0.25, -2, 1], [1, 0, -4]])
STIFF = HyperExponential(probabilities=[0.01] * 100, rates=np.logspace(-1, 3, 100).tolist())


def queue(service=ERLANG, arrival_rate=0.8, limit=2, start=1):
    return Balking(arrival_rate=arrival_rate, service=service, limit=limit, start=start)


@settings(max_examples=12)
@given(
    st.sampled_from([EXP, Erlang(stages=3, rate=3), LOOPING]),
    st.sampled_from([0.001, 0.6, 0.9999, 1, 1 + 1e-9, 2.5]),
    st.floats(0.01, 12),
    st.floats(0.001, 1.5),
)
def test_transform_and_moments_are_theorem_7_in_high_precision(service, load, limit, share):
    model = queue(service, load / service.mean(), limit, share * limit)
    mean, variance = mean_and_variance(lambda s: theorem_7(model, s))
    assert model.busy_period.mean() == pytest.approx(mean, rel=1e-11)
    assert model.busy_period.var() == pytest.approx(variance, rel=1e-10)
    for s in (0.3, 1 + 4j):
        assert model.busy_period.lst(s) == pytest.approx(complex(theorem_7(model, s)), rel=1e-9, abs=0)


def test_theorem_6_keeps_its_digits_where_the_erlang_modes_grow():
    model = queue(limit=20)
    assert model.busy_period.mean() == pytest.approx(mean_and_variance(lambda s: theorem_7(model, s))[0], rel=1e-12)


@pytest.mark.parametrize(("load", "limit"), [(0.001, 3000), (0.9999, 5000), (1 + 1e-9, 2), (1.2, 2), (2, 300)])
def test_exponential_service_gives_equation_18(load, limit):
    with mp.workdps(60):
        lam, x = mp.mpf(load), mp.mpf(limit) / 2
        mean = ((1 - lam) * x - lam**2 * (mp.exp((lam - 1) * (limit - x)) - mp.exp((lam - 1) * limit))) / (1 - lam) ** 2
    assert queue(EXP, load, limit, limit / 2).busy_period.mean() == pytest.approx(float(mean), rel=1e-10)


def test_higher_moments_are_the_derivatives_of_the_transform():
    model = queue(EXP, 1.2)
    with mp.workdps(40):
        derivatives = mp.diffs(lambda s: theorem_7(model, s), 0, 6)
        expected = [abs(float(each)) for each in derivatives]
    assert [model.busy_period.moment(k) for k in range(7)] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("load", "start", "limit"), [(0.6, 1, math.inf), (0.9999, 3000, math.inf), (0.5, 40, 4000)])
def test_no_balking_limit_gives_the_mm1_busy_period(load, start, limit):
    busy = queue(EXP, load, limit, start).busy_period
    work = np.array([0.01, 0.3, 1, 3]) * start * load / (1 - load)
    root = np.sqrt(load * (start + work) * work)
    exponent = 2 * root - work - load * (start + work)
    density = start * load / root * special.ive(1, 2 * root) * np.exp(exponent)
    assert busy.pdf(start + work) == pytest.approx(density, abs=1e-7 * density.max())
    assert busy.mean() == pytest.approx(start / (1 - load), rel=1e-10)
    assert busy.var() == pytest.approx(2 * load * start / (1 - load) ** 3, rel=1e-10)


def test_nearly_constant_service_leaves_ripples_in_the_density():
    """Kendall's identity gives it. A series that stops below their frequency misses them by 5e-4."""
    work, jobs = np.arange(17, 31, 0.37)[:, None], np.arange(1, 80)
    arrived = stats.poisson.pmf(jobs, 0.8 * (4 + work)) * stats.gamma.pdf(work, 100 * jobs, scale=0.01)
    busy = queue(Erlang(stages=100, rate=100), 0.8, math.inf, 4).busy_period
    assert busy.pdf(4 + work[:, 0]) == pytest.approx((4 / (4 + work) * arrived).sum(1), abs=1e-7)


@pytest.mark.parametrize("model", [queue(), queue(LOOPING, 1.5, 2.5, 2.5), queue(HYPER, 1.2, 1, 3)])
def test_tail_and_density_give_back_theorem_7_across_their_kinks(model):
    corners = [
        model.start + model.limit * k + shift for k in range(4) for shift in (0, max(model.limit - model.start, 0))
    ]
    by_tail, by_density = discounted(model.busy_period, 1.5, corners)
    assert by_tail == pytest.approx(float(theorem_7(model, 1.5)), abs=1e-9)
    assert by_density == pytest.approx(float(theorem_7(model, 1.5)), abs=1e-8)


@pytest.mark.parametrize(
    "model", [queue(), queue(EXP, 1, 2, 3), queue(LOOPING, 0.5, math.inf), queue(EXP, 1, 3000, 900)]
)
def test_the_busy_period_is_a_distribution(model):
    check_distribution(model.busy_period, breaks=[2, 3, 4, 5])


def test_a_hundred_phases_with_rates_far_apart_fit_their_moments():
    busy = queue(STIFF, 0.9 / STIFF.mean(), 3, 1).busy_period
    delays = np.geomspace(1e-9, 3000, 600)
    tail = np.trapezoid(busy.sf(1 + delays) * delays, np.log(delays))
    assert 1 + tail == pytest.approx(busy.mean(), rel=1e-7)


@pytest.mark.parametrize(("start", "exposed"), [(1, 1), (2, 2), (3, 2)])
def test_the_atom_is_the_chance_that_nobody_arrives_below_the_limit(start, exposed):
    busy = queue(start=start).busy_period
    assert busy.atoms == {start: pytest.approx(math.exp(-0.8 * exposed), rel=1e-14)}
    assert busy.ppf(0.1) == busy.support()[0] == start


def test_just_after_the_start_only_one_tiny_job_has_come():
    density = queue(HYPER).busy_period.pdf([1, 1 + 1e-12])
    assert density == pytest.approx(0.8 * math.exp(-0.8) * HYPER.pdf(0), rel=1e-8)


def test_a_start_above_the_limit_only_shifts_the_busy_period():
    at_limit, above = queue(start=2).busy_period, queue(start=1e6 + 2).busy_period
    assert above.cdf(1e6 + 4.5) == pytest.approx(at_limit.cdf(4.5), abs=1e-12)
    assert above.var() == pytest.approx(at_limit.var(), rel=1e-13)


@pytest.mark.parametrize(("limit", "start"), [(0, 1.5), (2, 0), (0, 0)])
def test_with_no_room_or_no_work_the_busy_period_is_the_start(limit, start):
    busy = queue(limit=limit, start=start).busy_period
    assert (busy.atoms, busy.mean(), busy.var(), busy.cdf(start), busy.ppf(0.9)) == ({start: 1}, start, 0, 1, start)


def test_under_overload_the_queue_empties_soon_or_after_an_age():
    """With ρ = 2 a free queue empties with chance exp(−x); the rest wait an exponential time of about exp(b)."""
    busy = queue(EXP, 2, 300, 1).busy_period
    stays = 1 - math.exp(-1)
    assert busy.sf(1e9) == pytest.approx(stays, abs=1e-9)
    assert busy.ppf(1 - stays / 2) == pytest.approx(busy.mean() / stays * math.log(2), rel=1e-7)
    with pytest.raises(AccuracyError, match="too large"):
        queue(EXP, 2, 3000, 1).busy_period.mean()


@pytest.mark.parametrize("unit", [1e-50, 3600, 1e50])
def test_the_unit_of_time_does_not_matter(unit):
    busy, scaled = queue().busy_period, queue(Erlang(stages=5, rate=5 / unit), 0.8 / unit, 2 * unit, unit).busy_period
    assert scaled.var() / unit**2 == pytest.approx(busy.var(), rel=1e-12)
    assert scaled.cdf(2.9 * unit) == pytest.approx(busy.cdf(2.9), abs=5e-9)
    assert scaled.pdf(2.9 * unit) * unit == pytest.approx(busy.pdf(2.9), abs=2e-7)


@pytest.mark.parametrize("limit", [0, 2, math.inf])
@pytest.mark.parametrize("rate", [0.5, 1e6])
def test_the_fluid_takes_longer_by_the_time_that_the_jobs_flow_in(limit, rate):
    model = queue(LOOPING, 0.7, limit)
    busy, fluid, stretch = model.busy_period, model.as_fluid(rate).passage_time, 1 + 1 / rate
    assert fluid.mean() - 1 == pytest.approx((busy.mean() - 1) * stretch, rel=1e-11)
    assert fluid.var() == pytest.approx(busy.var() * stretch**2, rel=1e-11)
    assert fluid.cdf(1 + 2.6 * stretch) == pytest.approx(busy.cdf(3.6), abs=5e-9)


def test_other_service_laws_point_to_simulation():
    model = queue(Deterministic(value=1))
    for result in (lambda: model.busy_period, lambda: model.as_fluid(2)):
        with pytest.raises(NotSolvedError, match="simulate"):
            result()


def test_only_a_queue_without_a_limit_can_be_overloaded():
    with pytest.raises(UnstableError, match="load"):
        queue(EXP, 1, math.inf)


@pytest.mark.parametrize(
    ("name", "value"), [("limit", -1), ("limit", 1e15), ("start", math.inf), ("arrival_rate", 0), ("service", 1)]
)
def test_bad_parameters_are_named(name, value):
    with pytest.raises(InputError, match=name):
        queue(**{name: value})


def test_the_inflow_rate_must_be_positive():
    with pytest.raises(InputError, match="rate is 0"):
        queue().as_fluid(0)


def test_a_quantile_beyond_the_accuracy_of_the_cdf_is_refused():
    with pytest.raises(AccuracyError, match="quantile"):
        queue().busy_period.ppf(1 - 1e-14)
