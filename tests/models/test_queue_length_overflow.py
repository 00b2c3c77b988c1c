import math

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.distributions import check_distribution
from support.tagged import area_under_tail, assert_wait_is_that_of_the_chain

from waitlab import ErlangC, InputError, QueueLengthOverflow, UnstableError


def overflow(arrival_rate, primary_rate, secondary_rate, threshold):
    return QueueLengthOverflow(
        arrival_rate=arrival_rate, primary_rate=primary_rate, secondary_rate=secondary_rate, threshold=threshold
    )


def moves(model, longest):
    """The rule, on states (waiting, primary busy, secondary busy)."""

    def settle(waiting, primary, secondary):
        if waiting and not primary:
            waiting, primary = waiting - 1, True
        if waiting > model.threshold and not secondary:
            waiting, secondary = waiting - 1, True
        return waiting, primary, secondary

    states = {settle(q, p, s) for q in range(longest + 1) for p in (False, True) for s in (False, True)}
    for q, p, s in sorted(states):
        if q < longest:
            yield (q, p, s), settle(q + 1, p, s), model.arrival_rate, True
        if p:
            yield (q, p, s), settle(q, False, s), model.primary_rate, False
        if s:
            yield (q, p, s), settle(q, p, False), model.secondary_rate, False


def mean_wait_by_littles_law(model):
    """The balance equations, solved upward from the idle primary in as many digits as that needs."""
    with mpmath.workdps(60):
        lam, mu_p, mu_s = map(mpmath.mpf, (model.arrival_rate, model.primary_rate, model.secondary_rate))
        threshold = model.threshold
        busy = [1, (lam + mu_s) / mu_p]
        for _ in range(threshold):
            busy.append(((lam + mu_p + mu_s) * busy[-1] - lam * busy[-2]) / mu_p)
        top = busy[-1] + mu_s / lam * sum(busy)
        levels = {q: top * (mu_p / lam) ** (threshold - q) for q in range(-1, threshold + 1)}
        spare = mu_p + mu_s - lam
        over = busy[-1] * lam / spare
        waiting = sum(q * levels[q] for q in range(threshold + 1)) + over * (threshold + (mu_p + mu_s) / spare)
        return float(waiting / (sum(levels.values()) + over) / lam)


@pytest.mark.parametrize("parameters", [(2, 1, 3, 3), (2, 1, 3, 0), (1, 1, 1, 12), (0.5, 1, 0.01, 1), (3, 0.1, 7, 9)])
def test_wait_is_that_of_one_customer_in_the_truncated_chain(parameters):
    model = overflow(*parameters)
    assert_wait_is_that_of_the_chain(model.wait, list(moves(model, model.threshold + 45)), lambda state: state[0])


@pytest.mark.parametrize("parameters", [(2, 1, 3, 30), (0.3, 1, 2, 0), (1.9998, 1, 1, 4)])
def test_wait_is_a_distribution(parameters):
    check_distribution(overflow(*parameters).wait)


@pytest.mark.parametrize("load", [0.001, 0.5, 0.9999])
def test_threshold_zero_with_equal_servers_is_the_mm2_queue(load):
    wait, mm2 = overflow(2 * load, 1, 1, 0).wait, ErlangC(arrival_rate=2 * load, service_rate=1, servers=2).wait
    times = [0, 0.1, 1 / (1 - load)]
    assert wait.sf(times) == pytest.approx(mm2.sf(times), abs=1e-9)
    assert wait.moment(20) == pytest.approx(mm2.moment(20), rel=1e-10)


def test_a_threshold_that_is_never_reached_leaves_the_mm1_queue():
    wait = overflow(0.7, 1, 3, 400).wait
    assert wait.sf(5) == pytest.approx(0.7 * math.exp(-1.5), abs=1e-9)
    assert wait.var() == pytest.approx(0.7 * 1.3 / 0.3**2, rel=1e-10)


@settings(max_examples=15)
@given(
    load=st.sampled_from([0.001, 0.1, 0.5, 0.9, 0.9999, None]),
    ratio=st.floats(-4, 4),
    threshold=st.integers(0, 30),
    unit=st.floats(-9, 9),
)
def test_littles_law_holds_for_the_moments_and_for_the_tail(load, ratio, threshold, unit):
    primary, secondary = 10**unit, 10 ** (unit + ratio)
    model = overflow(primary if load is None else load * (primary + secondary), primary, secondary, threshold)
    exact = mean_wait_by_littles_law(model)
    assert model.wait.mean() == pytest.approx(exact, rel=1e-10, abs=0)
    assert area_under_tail(model.wait) == pytest.approx(exact, rel=1e-7, abs=0)


@pytest.mark.parametrize("arrival_rate", [1, 2])
def test_a_threshold_of_thousands_keeps_littles_law_and_a_transform_that_fits_the_moments(arrival_rate):
    model = overflow(arrival_rate, 1, 3, 2000)
    mean = mean_wait_by_littles_law(model)
    assert model.wait.mean() == pytest.approx(mean, rel=1e-10)
    s = 1e-3 / mean
    assert model.wait.lst(s) == pytest.approx(
        sum((-s) ** k * model.wait.moment(k) / math.factorial(k) for k in (3, 2, 1, 0)), abs=1e-12
    )


def test_an_overloaded_queue_is_refused_with_load_and_capacity():
    with pytest.raises(UnstableError, match=r"4\.5.* 4"):
        overflow(4.5, 1, 3, 3)


@pytest.mark.parametrize("threshold", [-1, 2.5, 10**7])
def test_the_threshold_is_a_whole_number_within_the_limit(threshold):
    with pytest.raises(InputError, match=r"threshold .* 0 to 1,000,000"):
        overflow(2, 1, 3, threshold)


def test_the_law_of_the_wait_has_its_own_limit():
    with pytest.raises(InputError, match=r"threshold is 500,000.*20,000"):
        _ = overflow(2, 1, 3, 500_000).wait
