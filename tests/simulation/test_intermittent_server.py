import math

import pytest
from support.simulation import assert_agrees, assert_reads_no_result, coverage

from waitlab import IntermittentServer, replay, simulate


def intermittent(threshold, load=0.35):
    return IntermittentServer(arrival_rate=4 * load, service_rate=2, threshold=threshold)


@pytest.mark.parametrize(("threshold", "load"), [(2, 0.4), (5, 0.35), (12, 0.7)])
def test_simulation_agrees_with_the_formulas(threshold, load):
    model = intermittent(threshold, load)
    simulated = simulate(model, seed=1, size=4_000_000, points=[1])
    for name in ("mean_customers", "mean_wait", "back_office_time", "front_office_time", "helper_share"):
        assert_agrees(getattr(simulated, name), getattr(model, name))
    for state in [(0, False), (1, True), (threshold - 1, False), (threshold + 1, True)]:
        assert_agrees(simulated.probability(*state), model.probability(*state))
    prices = {"call": 3, "helper": 1, "waiting": 0.2}
    assert_agrees(simulated.cost(**prices), model.cost(**prices))
    assert_agrees(simulated.wait.var(), model.wait.var())
    assert_agrees(simulated.wait.sf(1), model.wait.sf(1))


def test_short_runs_forget_the_phase_of_regular_cycles():
    model = intermittent(120, 0.75)
    assert coverage(model, lambda run: run.mean_wait, model.mean_wait, size=6400, seeds=20) >= 0.8


def test_a_helper_who_is_hardly_ever_called_gets_no_interval():
    simulated = simulate(intermittent(14, 0.2), seed=1, size=500_000)
    assert simulated.back_office_time[1:] == simulated.front_office_time[1:] == (0, math.inf)
    assert simulated.probability(10**6, True)[1:] == (0, 1)


def test_the_simulator_reads_no_result():
    assert_reads_no_result(intermittent(4))


def test_the_helper_comes_at_the_threshold_takes_the_first_in_line_and_stays_while_anyone_waits():
    trace = replay(intermittent(3), arrivals=[0, 1, 2, 6], durations=[10, 1, 2, 1])
    assert trace.start.tolist() == [0, 2, 3, 10]
    assert trace.server.tolist() == [0, 1, 1, 0]


def test_the_helper_stays_for_an_arrival_at_the_instant_he_finishes():
    trace = replay(intermittent(3), arrivals=[0, 1, 2, 5], durations=[10, 1, 2, 1])
    assert trace.start.tolist() == [0, 2, 3, 5]


def test_the_helper_leaves_if_the_primary_takes_the_last_in_line():
    trace = replay(intermittent(3), arrivals=[0, 1, 2, 5], durations=[4, 2, 3, 1])
    assert trace.start.tolist() == [0, 2, 4, 7]
    assert trace.server.tolist() == [0, 1, 0, 0]


def test_a_departure_comes_before_the_arrival_that_would_reach_the_threshold():
    trace = replay(intermittent(3), arrivals=[0, 1, 2], durations=[2, 5, 1])
    assert trace.start.tolist() == [0, 2, 7]
    assert trace.server.tolist() == [0, 0, 0]
