import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.distributions import check_distribution

from waitlab import AccuracyError, ErlangC, InputError, NotSolvedError, Overflow, UnstableError

loads = st.sampled_from([0.001, 0.9999]) | st.floats(0.001, 0.9999)


def overflow(arrival_rate=2, primary_rate=1, secondary_rate=3, threshold=1.5, servers=(1, 1)):
    return Overflow(
        arrival_rate=arrival_rate,
        primary_rate=primary_rate,
        secondary_rate=secondary_rate,
        threshold=threshold,
        primary_servers=servers[0],
        secondary_servers=servers[1],
    )


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=1e-300)


def by_shooting(model):
    """The balance equations in the number of busy secondaries itself, with digits enough to shoot from 0 to K."""
    c, n, level = model.primary_servers, model.secondary_servers, model.threshold
    fastest = model.arrival_rate + c * model.primary_rate + n * model.secondary_rate
    with mpmath.workdps(60 + int(fastest * level)):
        lam, mu, nu = map(mpmath.mpf, (model.arrival_rate, model.primary_rate, model.secondary_rate))
        size = n + 1
        one, deaths = mpmath.eye(size), mpmath.zeros(size)
        for j in range(1, size):
            deaths[j, j], deaths[j - 1, j] = -j * nu, j * nu
        # With nobody waiting, p[i] maps the states with c busy primaries to those with i.
        p = [one]
        for i in range(c + 1):
            p.append(((lam + i * mu) * p[i] - deaths * p[i] - (lam * p[i - 1] if i else 0 * one)) / ((i + 1) * mu))
        *p, fed = [each * p[c] ** -1 for each in p]
        start, flow = mpmath.zeros(2 * size + 1, size), mpmath.zeros(2 * size + 1)
        start[:size, :], start[size:-1, :] = lam * one, (c + 1) * mu * fed
        flow[:size, :size], flow[:size, size:-1] = deaths - c * mu * one, lam * one
        flow[size:-1, :size], flow[size:-1, size:-1] = -c * mu * one, lam * one
        flow[2 * size, :size] = mpmath.ones(1, size)
        half = mpmath.expm(flow * level / 2)
        end = half * half * start
        equations = mpmath.ones(size)
        for j in range(n):
            equations[j, :] = end[size + j, :] - (end[j - 1, :] if j else mpmath.zeros(1, size))
        brim = mpmath.lu_solve(equations, mpmath.matrix([0] * n + [1]))
        at_level, free = end * brim, sum(sum(each * brim) for each in p[:c])
        above = at_level[n] / (c * mu + n * nu - lam)
        total = free + 1 + at_level[2 * size] + above
        return {
            "at once": float(free / total),
            "at K": float(sum(at_level[:n, 0]) / lam / total),
            "above K": float((c * mu + n * nu) * above / lam / total),
            "nobody waits": float((free + 1) / total),
            "joint at K/2": [float(each / total) for each in (half * start * brim)[:size, 0]],
            "primaries": float(1 - sum((c - i) * sum(each * brim) for i, each in enumerate(p)) / total / c),
        }


@settings(max_examples=25)
@given(st.integers(1, 5), st.integers(1, 3), loads, st.floats(-4, 4), st.floats(-3, 1.7), st.floats(-9, 9))
def test_the_closed_form_solves_the_balance_equations(c, n, load, ratio, length, unit):
    primary_rate, secondary_rate = 10**unit, 10 ** (unit + ratio)
    capacity = c * primary_rate + n * secondary_rate
    model = overflow(load * capacity, primary_rate, secondary_rate, 10**length / capacity, (c, n))
    exact, level = by_shooting(model), model.threshold
    assert model.wait.atoms == {0: close(exact["at once"]), level: close(exact["at K"])}
    assert model.wait.sf(level) == close(exact["above K"])
    assert model.first_in_line.cdf(0) == close(exact["nobody waits"])
    assert model.primary_utilisation == close(exact["primaries"])
    assert [model.joint_density(level / 2, j) for j in range(n + 1)] == close(exact["joint at K/2"])


@pytest.mark.parametrize("arrival_rate", [2, 2 + 1e-12, 2 - 1e-7])
def test_a_load_equal_to_the_primaries_capacity_is_no_special_case(arrival_rate):
    model = overflow(arrival_rate, 1, 1.5, 2, (2, 2))
    assert model.wait.atoms[2] == close(by_shooting(model)["at K"])


@pytest.mark.parametrize(
    "rates", [(2, 1, 3, 1.5), (2, 2, 3, 1), (2, 4, 3, 0.5), (0.004, 1, 3, 2), (90, 100, 0.01, 0.1)]
)
def test_the_constants_satisfy_the_papers_equations_and_theorem(rates):
    lam, mu_p, mu_s, level = rates
    model = overflow(*rates)
    w_n, w_p, w_s, w_ps, c1, c2, c3, c4 = model.constants.values()
    r1, r2 = sorted(np.roots([1, mu_p + mu_s - lam, -lam * mu_s]))

    def w1(x):
        return r1 * c3 * math.exp(r1 * x) + r2 * c4 * math.exp(r2 * x)

    def w0(x):
        return c1 * math.exp((lam - mu_p) * x) - w1(x)

    assert w_n + w_s == close(by_shooting(model)["at once"])
    assert w_n + w_p + w_s + w_ps == close(by_shooting(model)["nobody waits"])
    assert w_s + w_ps == close(c3 + c4)  # Equation 12.
    assert w0(level) == close(mu_s * (c3 * math.exp(r1 * level) + c4 * math.exp(r2 * level)))  # Equation 13.
    assert w1(level) == close(c2 * math.exp((lam - mu_p - mu_s) * level))  # Equation 14.
    assert [model.joint_density(level / 3, busy) for busy in (0, 1)] == close([w0(level / 3), w1(level / 3)])


@pytest.mark.parametrize(("c", "n", "load"), [(1, 1, 0.5), (200, 25, 0.9), (3, 4000, 0.999), (90_000, 10_000, 0.9999)])
def test_threshold_zero_with_equal_rates_is_the_mmc_queue(c, n, load):
    model = overflow(load * (c + n), 1, 1, 0, (c, n))
    pooled = ErlangC(arrival_rate=load * (c + n), service_rate=1, servers=c + n)
    assert model.wait.sf(0) == close(pooled.wait.sf(0))
    assert model.wait.mean() == close(pooled.wait.mean())
    assert list(model.wait.atoms) == [0]


@pytest.mark.parametrize(("arrival_rate", "c", "n"), [(0.5, 1, 1), (190, 200, 25), (99_900, 100_000, 50)])
def test_a_threshold_that_is_never_reached_leaves_the_mmc_queue(arrival_rate, c, n):
    wait = overflow(arrival_rate, 1, 3, 4000, (c, n)).wait
    alone = ErlangC(arrival_rate=arrival_rate, service_rate=1, servers=c).wait
    assert [wait.mean(), wait.var(), wait.sf(2)] == close([alone.mean(), alone.var(), alone.sf(2)])


@given(st.integers(1, 300), st.integers(1, 40), loads, st.floats(-4, 4), st.floats(0, 5000))
def test_the_servers_carry_the_load_between_them(c, n, load, ratio, level):
    rate = 10**ratio
    model = overflow(load * (c + n * rate), 1, rate, level * (level > 1e-9), (c, n))
    carried = c * model.primary_utilisation + n * rate * model.secondary_utilisation
    assert carried == close(model.arrival_rate)


def test_behind_a_long_threshold_overloaded_primaries_never_rest():
    near, far = (overflow(215, 1, 0.8, level, (200, 25)) for level in (40, 4000))
    assert far.secondary_utilisation == close(15 / 20)
    assert far.wait.mean() - 4000 == pytest.approx(near.wait.mean() - 40, abs=1e-10)
    assert 0 < near.wait.cdf(0) < 1e-250


@pytest.mark.parametrize(("arrival_rate", "level"), [(215, 40), (150, 0.3), (219.9, 0.01)])
def test_the_joint_density_adds_up_and_feeds_the_atom_at_the_threshold(arrival_rate, level):
    model = overflow(arrival_rate, 1, 0.8, level, (200, 25))
    x = np.array([-1, 0, 0.9 * level, np.nextafter(level, 0), 1.1 * level])
    joint = np.array([model.joint_density(x, busy) for busy in range(26)])
    assert joint.sum(axis=0) == close(model.first_in_line.pdf(x))
    assert joint[:25, 3].sum() / arrival_rate == close(model.wait.atoms[level])
    assert joint[25, 3] == close(model.joint_density(level, 25))


@pytest.mark.parametrize("model", [overflow(), overflow(threshold=0), overflow(52, 1, 0.8, 0.3, (50, 10))])
def test_wait_and_first_in_line_are_distributions(model):
    check_distribution(model.wait)
    check_distribution(model.first_in_line, breaks=[model.threshold])


def test_a_constant_too_large_for_a_double_is_refused_alone():
    constants = overflow(threshold=400).constants
    assert 0 < constants["W_N"] < 1e-170
    with pytest.raises(AccuracyError, match="c2 is too large"):
        constants["c2"]


def test_refusals_name_their_cause():
    with pytest.raises(UnstableError, match=r"= 4\.5.*= 4"):
        overflow(arrival_rate=4.5)
    with pytest.raises(NotSolvedError, match=r"one server of each kind.*simulate"):
        _ = overflow(servers=(2, 1)).constants
    with pytest.raises(InputError, match="secondary_servers"):
        overflow(servers=(1, 10**7))
    with pytest.raises(InputError, match="limit of 250"):
        overflow(servers=(1, 251)).joint_density(1, 0)
    for busy in (2, -1, 0.5, True, [0], "1"):
        with pytest.raises(InputError, match=r"busy_secondaries is .* from 0 to 1"):
            overflow().joint_density(1, busy)
