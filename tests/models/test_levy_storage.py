import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special
from support.distributions import check_distribution
from support.passages import brownian_tail, jobs_ahead_tail, mixed_over_start, unit_jumps_tail

from waitlab import (
    AccuracyError,
    Brownian,
    CompoundPoisson,
    Deterministic,
    Erlang,
    Exponential,
    InputError,
    LevyStorage,
    Uniform,
    UnstableError,
)

DIFFUSION = Brownian(drift=-0.5, volatility=1)
JOBS = CompoundPoisson(rate=0.6, jumps=Exponential(rate=1))
STEPS = CompoundPoisson(rate=0.6, jumps=Deterministic(value=1))
SPREAD = [1e-3, 0.3, 1.0, 7.0, 3000.0]


def passage(net_input, cutoff, start):
    return LevyStorage(net_input=net_input, cutoff=cutoff, start=start).passage_time


@pytest.mark.parametrize(
    ("net_input", "cutoff", "start"),
    [
        (DIFFUSION, 2, 1),
        (DIFFUSION, 0.1, 40),
        (Brownian(drift=0.5, volatility=1), Exponential(rate=0.5), 1),
        (DIFFUSION, Exponential(rate=50), 40),
        (JOBS, 4, 1),
        (JOBS, 0.5, 1),
        (JOBS, math.inf, Erlang(stages=2, rate=2)),
        (JOBS, Exponential(rate=0.25), 1),
        (JOBS + DIFFUSION, 2, Exponential(rate=1)),
        (STEPS, 2.5, 1),
        (STEPS, Exponential(rate=0.25), 1),
    ],
    ids=repr,
)
def test_a_passage_time_is_a_distribution(net_input, cutoff, start):
    check_distribution(passage(net_input, cutoff, start), breaks=[*2.0 ** np.arange(-20, 3), 40])


@given(
    st.sampled_from([-3, -1, -1e-4, 0, 0.7]),
    st.sampled_from([0.1, 1, 5]),
    st.sampled_from(SPREAD),
    st.sampled_from(SPREAD),
    st.sampled_from([1e-9, 1, 1e9]),
    st.floats(-1, 3),
)
def test_brownian_input_follows_the_method_of_images(drift, volatility, start, cutoff, unit, deviations):
    law = passage(Brownian(drift=drift, volatility=volatility * unit**0.5), cutoff * unit, start * unit)
    time = abs(law.mean() + deviations * law.var() ** 0.5)
    assert law.sf(time) == pytest.approx(brownian_tail(drift, volatility, start, cutoff, time / unit), abs=5e-9)


@pytest.mark.parametrize(("drift", "cutoff"), [(-0.5, 2), (0, 30), (0.8, 5), (-2, 6)])
def test_brownian_moments_are_integrals_of_the_tail(drift, cutoff):
    law = passage(Brownian(drift=drift, volatility=1), cutoff, 1.5)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    edges = np.concatenate([cutoff * 2.0 ** np.arange(-12, 1), cutoff + 2.0 ** np.arange(-1, 7)])
    halves = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + halves * (1 + nodes)
    tail = np.vectorize(brownian_tail)(drift, 1, 1.5, cutoff, times) * halves * weights
    for k in (1, 2, 3, 6):
        assert law.moment(k) == pytest.approx(edges[0] ** k + (k * times ** (k - 1) * tail).sum(), rel=1e-8)
    for s in (0.7, 0.1 + 1j, 2j):
        expected = np.exp(-s * edges[0]) - s * (np.exp(-s * times) * tail).sum()
        assert law.lst(s) == pytest.approx(expected, abs=1e-7)


def test_brownian_input_that_never_stops_gives_the_inverse_gaussian_law():
    law = passage(DIFFUSION, math.inf, 3)
    times = np.array([0.5, 4, 30])
    assert (law.mean(), law.var()) == pytest.approx((6, 24), rel=1e-12)
    assert law.pdf(times) == pytest.approx(
        3 / np.sqrt(2 * np.pi * times**3) * np.exp(-((3 - times / 2) ** 2) / 2 / times)
    )


@settings(max_examples=15)
@given(st.floats(0.01, 1.5), st.floats(0.01, 10), st.floats(0, 20))
def test_exponential_jumps_give_the_time_to_clear_the_jobs_ahead(rate, cutoff, time):
    law = passage(CompoundPoisson(rate=rate, jumps=Exponential(rate=1)), cutoff, Erlang(stages=3, rate=1))
    assert law.sf(time) == pytest.approx(jobs_ahead_tail(np.eye(80)[2], rate, 1, cutoff, time), abs=2e-9)


@pytest.mark.parametrize("time", [2, 2.0001, 3.5, 4, 4.0001, 9])
def test_a_fixed_start_is_followed_by_the_jobs_that_come_while_it_drains(time):
    counts = np.arange(1, 80)
    jobs = np.exp(counts * math.log(1.2) - 1.2 - special.gammaln(counts + 1))
    law = passage(JOBS, 4, 2)
    assert law.atoms == pytest.approx({2: math.exp(-1.2)})
    assert law.sf(time) == pytest.approx(jobs_ahead_tail(jobs, 0.6, 1, 2, time - 2), abs=2e-9)


def test_the_density_just_after_the_start_is_that_of_one_small_jump():
    assert passage(JOBS, 4, 2).pdf([2, 2 + 1e-7]) == pytest.approx(1.2 * math.exp(-1.2), abs=1e-6)


@pytest.mark.parametrize("cutoff", [0.5, 3, 3.3])
def test_jumps_of_one_size_leave_only_atoms(cutoff):
    law = passage(STEPS, cutoff, 1)
    times = [1, 2.5, 3, 3.1, 4, 6]
    assert law.sf(times) == pytest.approx([unit_jumps_tail(0.6, 1, cutoff, t) for t in times], abs=1e-10)
    assert sum(law.atoms.values()) == pytest.approx(1, abs=1e-13)
    assert law.ppf(0.8) in law.atoms


@pytest.mark.parametrize(
    ("rate", "cutoff", "start"),
    [(0.9999, 5000, 2000), (0.6, math.inf, 3000), (3, Exponential(rate=0.02), 1), (0.6, Exponential(rate=1), 500)],
)
def test_atoms_far_from_the_start_are_all_found(rate, cutoff, start):
    law = passage(CompoundPoisson(rate=rate, jumps=Deterministic(value=1)), cutoff, start)
    assert sum(law.atoms.values()) == pytest.approx(1, abs=1e-10)
    assert sum(point * mass for point, mass in law.atoms.items()) == pytest.approx(law.mean(), rel=1e-8)


def test_atoms_of_two_sizes_of_jump_sit_at_the_decimals_and_give_the_mean():
    small = CompoundPoisson(rate=2, jumps=Deterministic(value=0.1), drift=0)
    law = passage(STEPS + small, 1.73, 1)
    assert 1.3 in law.atoms
    assert sum(point * mass for point, mass in law.atoms.items()) == pytest.approx(law.mean(), rel=1e-8)


@pytest.mark.parametrize("time", [1.5, 3, 3.5, 3.5001, 4.2])
def test_a_uniform_start_mixes_the_fixed_ones(time):
    corners = [x for base in (0, 0.5, time % 1) for x in base + np.arange(3) if 0.5 <= x <= 2]
    expected = mixed_over_start(lambda x: unit_jumps_tail(0.6, x, 3, time), lambda _: 1 / 1.5, corners)
    assert passage(STEPS, 3, Uniform(low=0.5, high=2)).sf(time) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("time", [0.3, 1, 2.5])
def test_an_exponential_cutoff_mixes_the_fixed_ones(time):
    def mixed(cutoff):
        return 0.4 * math.exp(-0.4 * cutoff) * brownian_tail(-0.5, 1, 1, cutoff, time)

    expected = integrate.quad(mixed, 0, time, epsabs=1e-11)[0] + mixed(time) / 0.4
    assert passage(DIFFUSION, Exponential(rate=0.4), 1).sf(time) == pytest.approx(expected, abs=5e-9)


@given(st.sampled_from([-2, -1e-3, 0, 0.5]), st.sampled_from(SPREAD), st.sampled_from(SPREAD), st.integers(1, 4))
def test_an_exponential_cutoff_has_the_moments_of_its_transform(drift, start, mean_cutoff, k):
    def transform(s):
        ended = mp.exp(-start * (drift + mp.sqrt(mp.mpf(drift) ** 2 + 2 * (rate + s))))
        return ended + rate * (mp.exp(-s * start) - ended) / (rate + s - s**2 / 2 + drift * s)

    rate = 1 / mean_cutoff
    with mp.workdps(50):
        expected = float((-1) ** k * mp.diff(transform, 0, k))
    law = passage(Brownian(drift=drift, volatility=1), Exponential(rate=rate), start)
    assert law.moment(k) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_transform_passes_through_its_removable_singularity():
    # With drift −1 and volatility 1, γ + s − φ(s) vanishes at s = √(2γ).
    law = passage(Brownian(drift=-1, volatility=1), Exponential(rate=2), 1)
    ended = math.exp(1 - math.sqrt(9))
    assert law.lst([2, 2 + 1e-13]) == pytest.approx(ended + 2 * ended * (1 - 1 / 3) / 2, rel=1e-11)


def test_no_cutoff_gives_the_moments_of_the_busy_period():
    law = passage(CompoundPoisson(rate=0.9999, jumps=Exponential(rate=1)), math.inf, 3)
    assert (law.mean(), law.var()) == pytest.approx((3e4, 3 * 2 * 0.9999e12), rel=1e-10)


def test_splitting_an_input_into_parts_changes_nothing():
    halves = [CompoundPoisson(rate=0.3, jumps=Exponential(rate=1), drift=-0.5)] * 2
    assert passage(halves, 4, 1).sf([2, 5]) == pytest.approx(passage(JOBS, 4, 1).sf([2, 5]), abs=1e-10)


def test_a_start_of_zero_passes_at_once_and_no_input_leaves_the_start():
    assert passage(DIFFUSION, 2, 0).cdf(0) == 1
    assert passage(DIFFUSION, 2, 0).var() == 0
    assert passage(DIFFUSION, 0, 3).atoms == {3: 1}
    assert passage(Brownian(drift=-2, volatility=0), 1, 3).atoms == {2: 1}


def test_inputs_that_never_empty_the_store_and_bad_values_are_refused():
    with pytest.raises(UnstableError, match=r"1\.2"):
        passage(CompoundPoisson(rate=1.2, jumps=Exponential(rate=1)), math.inf, 1)
    with pytest.raises(InputError, match="never falls"):
        passage(CompoundPoisson(rate=1, jumps=Exponential(rate=1), drift=0), 1, 1)
    for name, arguments in {
        "net_input": (Exponential(rate=1), 1, 1),
        "cutoff.*Exponential": (JOBS, Uniform(low=0, high=1), 1),
        "start.*law": (JOBS, 1, -1),
    }.items():
        with pytest.raises(InputError, match=name):
            passage(*arguments)


def test_too_many_atoms_are_refused_and_the_mean_is_still_given():
    law = passage(STEPS, math.inf, 1e9)
    assert law.mean() == pytest.approx(2.5e9)
    with pytest.raises(AccuracyError, match="atoms"):
        law.cdf(2.5e9)
