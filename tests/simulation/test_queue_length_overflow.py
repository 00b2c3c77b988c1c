import pytest
from support.simulation import assert_agrees, assert_reads_no_result, coverage

from waitlab import QueueLengthOverflow, replay, simulate


def overflow(threshold, arrival_rate=2):
    return QueueLengthOverflow(arrival_rate=arrival_rate, primary_rate=1, secondary_rate=3, threshold=threshold)


@pytest.mark.parametrize(("threshold", "arrival_rate"), [(0, 2), (3, 2), (30, 2), (8, 0.7)])
def test_simulation_agrees_with_the_formulas(threshold, arrival_rate):
    model = overflow(threshold, arrival_rate)
    mean = model.wait.mean()
    wait = simulate(model, seed=1, size=3_000_000, points=[mean]).wait
    assert_agrees(wait.mean(), mean)
    assert_agrees(wait.var(), model.wait.var())
    assert_agrees(wait.sf(mean), model.wait.sf(mean))


def test_short_runs_forget_the_empty_start_under_a_long_threshold():
    model = overflow(1000, arrival_rate=1.2)
    assert coverage(model, lambda run: run.wait.mean(), model.wait.mean(), size=6400, seeds=20) >= 0.8


def test_the_simulator_reads_no_result():
    assert_reads_no_result(overflow(3))


def test_the_secondary_takes_the_first_in_line_when_more_than_the_threshold_wait():
    trace = replay(overflow(2), arrivals=[0, 1, 2, 3, 4], durations=[10, 2, 1, 1, 1])
    assert trace.start.tolist() == [0, 3, 5, 10, 11]
    assert trace.server.tolist() == [0, 1, 1, 0, 0]
    assert trace.end.tolist() == [10, 5, 6, 11, 12]


def test_the_primary_chooses_first_and_the_secondary_counts_those_who_are_left():
    trace = replay(overflow(1), arrivals=[0, 1, 2], durations=[2, 5, 1])
    assert trace.start.tolist() == [0, 2, 7]
    assert trace.server.tolist() == [0, 0, 0]


def test_with_threshold_zero_the_secondary_takes_whoever_finds_the_primary_busy():
    trace = replay(overflow(0), arrivals=[0, 0, 1, 3], durations=[3, 2, 1, 1])
    assert trace.wait.tolist() == [0, 0, 1, 0]
    assert trace.server.tolist() == [0, 1, 1, 0]
