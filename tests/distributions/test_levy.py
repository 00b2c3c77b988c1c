import pytest

from waitlab import Brownian, CompoundPoisson, Exponential, InputError, LevyStorage
from waitlab.distributions.levy import LevySum

NOISE = Brownian(drift=0, volatility=1)
JOBS = CompoundPoisson(rate=0.5, jumps=Exponential(rate=1))


def test_sums_are_flat_however_they_are_bracketed():
    assert (NOISE + JOBS) + NOISE == NOISE + (JOBS + NOISE) == LevySum(parts=[NOISE, JOBS, NOISE])


def test_a_list_of_inputs_is_their_sum():
    assert LevyStorage(net_input=[NOISE, JOBS], cutoff=1, start=1).net_input == NOISE + JOBS


def test_drifts_add_up():
    model = LevyStorage(net_input=JOBS + JOBS, cutoff=float("inf"), start=3)
    assert model.passage_time.mean() == pytest.approx(3 / (2 - 1))


def test_bad_inputs_are_refused():
    with pytest.raises(InputError, match="volatility"):
        Brownian(drift=0, volatility=-1)
    with pytest.raises(InputError, match="jumps"):
        CompoundPoisson(rate=1, jumps=2)
    for parts in ([], [NOISE] * 101, [NOISE, 1]):
        with pytest.raises(InputError, match="parts"):
            LevySum(parts=parts)
    with pytest.raises(TypeError):
        _ = NOISE + 1
