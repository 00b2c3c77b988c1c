import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waitlab.numerics import series
from waitlab.numerics.decimals import tidy
from waitlab.numerics.special import exp_remainder, log1p, log_remainder, mean_decay, poisson_mass


@given(st.one_of(st.floats(-18, 6), st.floats(-1, 0.5)), st.floats(-1.57, 1.57))
def test_remainders_keep_their_digits_all_over_the_right_half_plane(exponent, angle):
    z = np.array([10**exponent * complex(math.cos(angle), math.sin(angle))])
    with mp.workdps(90):
        w = mp.mpc(z[0])
        expected = [
            mp.log(1 + w),
            (1 - mp.exp(-w)) / w,
            (mp.exp(-w) - 1 + w) / w**2,
            (mp.exp(-w) - 1 + w - w**2 / 2) / -(w**3),
            (w - mp.log(1 + w)) / w**2,
        ]
    found = np.concatenate([log1p(z), mean_decay(z), exp_remainder(z, 2), exp_remainder(z, 3), log_remainder(z)])
    assert found == pytest.approx([complex(each) for each in expected], rel=1e-13, abs=0)


@given(st.sampled_from([-0.5, 0, 3, 19, 20, 21.5, 1000, 10**5, 10**7]), st.floats(-8, 8))
def test_poisson_masses_keep_their_digits_for_huge_counts(count, deviations):
    mean = abs(count + deviations * math.sqrt(count + 1)) + 1e-3
    with mp.workdps(40):
        expected = mp.exp(count * mp.log(mean) - mean - mp.loggamma(count + 1))
    assert poisson_mass(count, mean) == pytest.approx(float(expected), rel=2e-11, abs=0)


def test_poisson_masses_at_the_ends():
    assert poisson_mass([0, 1, 50, 0, 50], [0, 0, 0, math.inf, math.inf]).tolist() == [1, 0, 0, 0, 0]


def test_cumulants_of_1_give_the_bell_numbers():
    moments = series.exponential(series.constant(1.0, 5) - np.eye(6)[0]) * [math.factorial(k) for k in range(6)]
    assert moments == pytest.approx([1, 1, 2, 5, 15, 52])


def test_a_geometric_series_of_s_and_its_square_gives_the_fibonacci_numbers():
    assert series.geometric(np.array([0.0, 1, 1, 0, 0, 0, 0])).tolist() == [1, 1, 2, 3, 5, 8, 13]


def test_only_rounding_is_tidied_away():
    assert tidy(np.array([0.1 + 0.2, 1 / 3, 0, 1e-9 + 2e-9, 1 + 1e-12])).tolist() == [0.3, 1 / 3, 0, 3e-9, 1 + 1e-12]
