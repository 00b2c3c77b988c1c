import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.distributions import check_distribution
from support.fluids import discounted, mean_and_variance, theorem_7

from waitlab import Balking, Dam, Erlang, Exponential, HyperExponential, NotSolvedError, Uniform, UnstableError

EXP, ERLANG = Exponential(rate=1), Erlang(stages=3, rate=3)
HYPER = HyperExponential(probabilities=[0.25, 0.75], rates=[0.5, 1.5])


@settings(max_examples=10)
@given(
    st.sampled_from([EXP, ERLANG, HYPER]),
    st.sampled_from([0.001, 0.6, 1, 2.5]),
    st.floats(0.01, 12),
    st.floats(0.001, 1.5),
)
def test_the_dam_is_theorem_7_with_jobs_that_end_at_the_limit(service, load, limit, share):
    model = Dam(arrival_rate=load, service=service, limit=limit, start=share * limit)
    mean, variance = mean_and_variance(lambda s: theorem_7(model, s, cut=True))
    assert model.busy_period.mean() == pytest.approx(mean, rel=1e-11)
    assert model.busy_period.var() == pytest.approx(variance, rel=1e-10)
    assert model.busy_period.lst(0.3) == pytest.approx(float(theorem_7(model, 0.3, cut=True)), rel=1e-9)


def test_the_density_jumps_where_one_job_first_and_last_fills_the_dam():
    """One job that is cut off at time u ends the busy period at b + u, for u from 0 to x."""
    busy = Dam(arrival_rate=0.8, service=ERLANG, limit=2, start=0.5).busy_period
    assert busy.pdf(2) - busy.pdf(2 - 1e-9) == pytest.approx(0.8 * ERLANG.sf(1.5) * math.exp(-0.8 * 2), abs=1e-6)
    assert busy.pdf(2.5 - 1e-9) - busy.pdf(2.5) == pytest.approx(0.8 * ERLANG.sf(2) * math.exp(-0.8 * 2.5), abs=1e-6)


def test_tail_and_density_give_back_the_transform_across_their_jumps():
    model = Dam(arrival_rate=1.3, service=HYPER, limit=2, start=0.5)
    by_tail, by_density = discounted(model.busy_period, 1.5, [2, 2.5, 4, 4.5, 6, 6.5, 8, 8.5])
    assert by_tail == pytest.approx(float(theorem_7(model, 1.5, cut=True)), abs=1e-9)
    assert by_density == pytest.approx(float(theorem_7(model, 1.5, cut=True)), abs=1e-8)


def test_the_busy_period_is_a_distribution():
    check_distribution(Dam(arrival_rate=0.8, service=ERLANG, limit=2, start=1).busy_period, breaks=range(2, 9))


def test_without_a_limit_nothing_is_cut_off():
    queue = {"arrival_rate": 0.7, "service": HYPER, "limit": math.inf, "start": 2}
    assert Dam(**queue).busy_period.mean() == pytest.approx(2 / 0.3, rel=1e-12)
    assert Dam(**queue).busy_period.cdf(5) == pytest.approx(Balking(**queue).busy_period.cdf(5), abs=1e-12)
    with pytest.raises(UnstableError):
        Dam(**queue | {"arrival_rate": 1})


def test_other_service_laws_point_to_simulation():
    with pytest.raises(NotSolvedError, match="simulate"):
        Dam(arrival_rate=1, service=Uniform(low=0, high=2), limit=2, start=1).busy_period.mean()
