import math

import mpmath as mp
import pytest
from support.distributions import check_distribution

from waitlab.distributions.piecewise import Piece, PiecewiseExponential

DECAYS = [-4000, -2, -1e-9, 0, 1e-9, 2, 4000]


def test_atoms_and_pieces_together_are_a_distribution():
    pieces = [Piece(0, 1, 0.3, -2), Piece(1, 2, 0.1, 0), Piece(2, math.inf, 0.3, 1.5)]
    check_distribution(PiecewiseExponential({0: 0.2, 2: 0.1}, pieces), accuracy=1e-12, breaks=[1])


@pytest.mark.parametrize("decay", DECAYS)
def test_a_piece_is_exact_whether_it_falls_or_rises(decay):
    def integral(rate, low=1, high=3):
        return mp.exp(-rate * low) * (high - low) * mp.hyp1f1(1, 2, -rate * (high - low))

    def transform(s):
        return integral(decay + s) / integral(mp.mpf(decay))

    law = PiecewiseExponential({}, [Piece(1, 3, 1.0, decay)])
    with mp.workdps(50):
        _, mean, half_second = mp.taylor(transform, 0, 2)
        assert (law.mean(), law.var()) == pytest.approx(
            (float(-mean), float(2 * half_second - mean**2)), rel=1e-10, abs=0
        )
        assert law.lst(2 + 5j) == pytest.approx(complex(transform(mp.mpc(2, 5))), rel=1e-11)
        for x in (1.01, 2.99):
            expected = integral(mp.mpf(decay), low=mp.mpf(x)) / integral(mp.mpf(decay))
            assert law.sf(x) == pytest.approx(float(expected), rel=1e-11, abs=1e-300)
