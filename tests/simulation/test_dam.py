import math

import pytest
from support.simulation import assert_agrees, assert_reads_no_result

from waitlab import Dam, Deterministic, Erlang, simulate


@pytest.mark.parametrize(("arrival_rate", "start"), [(0.8, 1), (1.5, 2), (0.8, 3)])
def test_simulation_agrees_with_the_formulas(arrival_rate, start):
    model = Dam(arrival_rate=arrival_rate, service=Erlang(stages=5, rate=5), limit=2, start=start)
    exact, seen = model.busy_period, simulate(model, seed=1, size=600_000, points=[4]).busy_period
    assert_agrees(seen.mean(), exact.mean(), within=0.01)
    assert_agrees(seen.var(), exact.var())
    assert_agrees(seen.cdf(start), exact.atoms[start])
    assert_agrees(seen.sf(4), exact.sf(4))


def test_jobs_that_always_fill_the_dam_wait_for_a_gap_as_long_as_the_limit():
    model = Dam(arrival_rate=0.5, service=Deterministic(value=5), limit=2, start=2)
    assert_agrees(simulate(model, seed=1, size=400_000).busy_period.mean(), math.expm1(1) / 0.5, within=0.01)


def test_the_simulator_reads_no_result():
    assert_reads_no_result(Dam(arrival_rate=0.8, service=Erlang(stages=5, rate=5), limit=2, start=1))
