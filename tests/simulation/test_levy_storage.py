import math

import pytest
from support.passages import brownian_tail
from support.simulation import assert_agrees, assert_reads_no_result

from waitlab import Brownian, CompoundPoisson, Deterministic, Erlang, Exponential, Gamma, LevyStorage, Uniform, simulate

JOBS = CompoundPoisson(rate=0.6, jumps=Exponential(rate=1))
TENTHS = CompoundPoisson(rate=6, jumps=Deterministic(value=0.1))


@pytest.mark.parametrize(
    ("net_input", "cutoff", "start"),
    [
        (Brownian(drift=-0.5, volatility=1), math.inf, Uniform(low=1, high=2)),
        (Brownian(drift=0.5, volatility=1), Exponential(rate=0.5), 1),
        (JOBS, 2, 1),
        (JOBS, 0.5, 1),
        (CompoundPoisson(rate=0.6, jumps=Uniform(low=0.5, high=1.5)), 2, 1),
        (CompoundPoisson(rate=0.9, jumps=Gamma(shape=0.5, rate=0.5), drift=-2), Exponential(rate=0.3), 2),
        (CompoundPoisson(rate=0.6, jumps=Deterministic(value=1), drift=-0.5), Exponential(rate=0.3), 0.4),
        (TENTHS, Exponential(rate=1), 1),
        (TENTHS + JOBS + Brownian(drift=0.7, volatility=0.8), 2, Erlang(stages=2, rate=2)),
    ],
    ids=repr,
)
def test_simulation_agrees_with_theorem_1(net_input, cutoff, start):
    model = LevyStorage(net_input=net_input, cutoff=cutoff, start=start)
    seen, exact = simulate(model, seed=1, size=600_000, points=[1.3, 2.7]).passage_time, model.passage_time
    assert_agrees(seen.mean(), exact.mean(), within=0.01)
    assert_agrees(seen.var(), exact.var())
    assert_agrees(seen.sf(1.3), exact.sf(1.3), within=0.02)
    assert_agrees(seen.sf(2.7), exact.sf(2.7))


def test_touches_between_events_are_found_without_bias():
    model = LevyStorage(net_input=Brownian(drift=0.3, volatility=2), cutoff=5, start=1)
    times = [0.05, 0.5, 4.9, 8]
    seen = simulate(model, seed=2, size=4_000_000, points=times).passage_time
    for time in times:
        assert_agrees(seen.sf(time), brownian_tail(0.3, 2, 1, 5, time), within=0.005)


def test_a_run_longer_than_one_batch_of_jumps_is_carried_on():
    model = LevyStorage(net_input=JOBS, cutoff=math.inf, start=5000)
    assert_agrees(simulate(model, seed=3, size=640).passage_time.mean(), 5000 / 0.4, within=0.01)


def test_a_start_of_zero_passes_at_once():
    model = LevyStorage(net_input=JOBS + Brownian(drift=0, volatility=1), cutoff=1, start=0)
    assert simulate(model, seed=4, size=640).passage_time.cdf(0).value == 1


def test_the_simulator_reads_no_result():
    assert_reads_no_result(LevyStorage(net_input=JOBS + Brownian(drift=0, volatility=1), cutoff=2, start=1))
