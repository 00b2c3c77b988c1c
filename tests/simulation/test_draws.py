import numpy as np
import pytest
from scipy import stats

from waitlab import Deterministic, Erlang, Exponential, Gamma, HyperExponential, PhaseType, Uniform
from waitlab.simulation.draws import draw


def sample(law, size):
    values = np.empty(size)
    draw(law, np.random.default_rng(1), values)
    return values


@pytest.mark.parametrize(
    "law",
    [
        Exponential(rate=3),
        Erlang(stages=5, rate=2),
        Gamma(shape=0.3, rate=7),
        Uniform(low=1, high=4),
        HyperExponential(probabilities=[0.7, 0, 0.3], rates=[1e4, 5, 1]),
        PhaseType(initial=[0.4, 0, 0.6], generator=[[-3, 2, 0], [0, -5, 5], [1, 0, -2]]),
    ],
    ids=repr,
)
def test_draws_follow_the_law(law):
    values = sample(law, 100_000)
    assert stats.kstest(values, law.cdf).pvalue > 1e-5
    assert abs(values.mean() - law.mean()) < 4.5 * (law.var() / len(values)) ** 0.5


def test_a_fixed_law_draws_its_value():
    assert sample(Deterministic(value=2.5), 3).tolist() == [2.5] * 3
