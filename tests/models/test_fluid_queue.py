import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special, stats
from support.distributions import check_distribution
from support.fluids import THREE, discounted, mean_and_variance, theorem_3

from waitlab import AccuracyError, FluidQueue, InputError, UnstableError

BALANCED = {
    "rates": [-1, 1],
    "below": [[-1, 1], [1, -1]],
    "above": [[-1, 1], [3, -3]],
    "level": 2,
    "start": 1,
    "state": 1,
}


def fluid(base=THREE, **changes):
    return FluidQueue(**base | changes)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.floats(0.05, 6), st.floats(0.01, 1.5))
def test_transform_and_moments_are_theorem_3_in_high_precision(seed, level, share):
    rng = np.random.default_rng(seed)
    rates = [-2, *rng.choice([-2, -0.5, 0.7, 1], rng.integers(1, 4))]
    below, above = ((each - np.diag(each.sum(1))).tolist() for each in rng.random((2, len(rates), len(rates))))
    try:
        model = fluid(rates=rates, below=below, above=above, level=level, start=share * level, state=seed % len(rates))
    except UnstableError:
        assume(False)
    for law, either in [(model.passage_time, False), (model.exit_time, True)][: 1 + (share < 1)]:
        mean, variance = mean_and_variance(lambda s, either=either: theorem_3(model, s, to_either_end=either))
        assert law.mean() == pytest.approx(mean, rel=1e-11)
        assert law.var() == pytest.approx(variance, rel=1e-10, abs=1e-30)
        assert law.lst(1 + 3j) == pytest.approx(complex(theorem_3(model, 1 + 3j, to_either_end=either)), rel=1e-10)


@pytest.mark.parametrize(("level", "x"), [(2, 1), (2, 0), (5000, 1700)])
def test_zero_drift_and_a_defective_matrix_give_polynomial_means(level, x):
    """Solving equation 3 by hand: the means' difference falls at rate 2 with x, and is 1 at b for the passage."""
    model = fluid(BALANCED, level=level, start=x)
    assert model.passage_time.mean() == pytest.approx((2 * level + 2) * x - x**2 + 2 * (level - x) + 1, rel=1e-11)
    assert model.exit_time.mean() == pytest.approx((x + 1) * (level - x), rel=1e-11)


def test_a_two_state_busy_period_is_the_mm1_busy_period_doubled():
    """Up at rate 1 for an exponential(3) time is a job; the fluid spends as long rising as falling."""
    model = fluid(BALANCED, below=BALANCED["above"], start=0)
    t = np.array([1e-9, 0.1, 1, 2, 4, 9])
    density = math.sqrt(3) / t * special.ive(1, math.sqrt(3) * t) * np.exp((math.sqrt(3) - 2) * t)
    assert model.passage_time.pdf(t) == pytest.approx(density, abs=1e-7)


def test_rests_add_a_compound_poisson_delay():
    rests = [[-2, 2], [3, -3]]
    time = fluid(BALANCED, rates=[-0.5, 0], below=rests, above=rests, start=3).passage_time
    count = np.arange(80)
    assert time.cdf(10) == pytest.approx(stats.poisson.pmf(count, 12) @ special.gammainc(count + 1, 12), abs=1e-9)
    assert (time.mean(), time.var()) == pytest.approx((6 + 13 / 3, 25 / 9), rel=1e-12)
    assert time.atoms == {}


@pytest.mark.parametrize(("start", "state"), [(1, 0), (1, 1), (3, 1)])
def test_a_rate_of_zero_is_the_limit_of_small_rates(start, state):
    resting, creeping = (fluid(rates=[-1, rate, 1], start=start, state=state) for rate in (0, -1e-9))
    for name in ("passage_time", "exit_time"):
        assert getattr(resting, name).var() == pytest.approx(getattr(creeping, name).var(), rel=1e-6)
        assert getattr(resting, name).lst(0.4) == pytest.approx(getattr(creeping, name).lst(0.4), rel=1e-7)


def test_only_a_path_that_keeps_its_first_rate_makes_an_atom():
    assert fluid().passage_time.atoms == {1: pytest.approx(math.exp(-1), rel=1e-13)}
    assert fluid(state=1, start=3).passage_time.atoms == {6: pytest.approx(math.exp(-2 * 2.5 - 4 * 2), rel=1e-13)}
    assert fluid(state=2).passage_time.atoms == {}
    assert fluid(state=2).exit_time.atoms == {0.5: pytest.approx(math.exp(-1.5), rel=1e-13)}


def test_switching_between_states_of_one_rate_keeps_the_atom():
    below = [[-1.5, 1, 0.5], [2, -2.5, 0.5], [2, 1, -3]]
    assert fluid(rates=[-1, -1, 2], below=below).passage_time.atoms == {1: pytest.approx(math.exp(-0.5), rel=1e-13)}


def test_one_switch_of_speed_gives_a_density_with_a_jump_at_each_end():
    """A switch from speed 1 to speed 2 at time u ends the fall from 3 at (3 + u)/2."""
    once = [[-1, 1], [0, 0]]
    time = fluid(BALANCED, rates=[-1, -2], below=once, above=once, start=3, state=0).passage_time
    t = np.array([1.5, 1.5 + 1e-9, 2, 2.5, 2.999, 3 - 1e-9])
    assert time.support() == (1.5, 3)
    assert time.cdf(t) == pytest.approx(-np.expm1(3 - 2 * t), abs=2e-9)
    assert time.pdf(t) == pytest.approx(2 * np.exp(3 - 2 * t), abs=5e-7)


def test_a_brief_first_rise_leaves_a_thin_layer_after_each_straight_fall():
    """After a rise for the time U at rate 1, a fall at speed v ends at U + (x + U)/v."""
    brief = [[-300, 150, 150], [0, 0, 0], [0, 0, 0]]
    time = fluid(rates=[1, -1, -2], below=brief, above=brief, level=9, start=1.5).passage_time
    t = 1.5 + np.array([0.016, 0.05])
    assert time.sf(t) == pytest.approx(np.exp(-150 * (t - 1.5)) / 2, abs=2e-9)


def test_a_brief_first_dash_leaves_a_thin_layer_before_the_slow_fall():
    brief = [[-300, 300], [0, 0]]
    time = fluid(BALANCED, rates=[-2, -1], below=brief, above=brief, start=1.5, state=0).passage_time
    t = 1.5 - np.array([0.012, 0.03])
    assert time.cdf(t) == pytest.approx(np.exp(-300 * (1.5 - t)), abs=2e-9)


@pytest.mark.parametrize(("name", "either"), [("passage_time", False), ("exit_time", True)])
def test_tail_and_density_give_back_the_transform_across_their_jumps(name, either):
    model = fluid(BALANCED, rates=[-1, 2])
    by_tail, by_density = discounted(getattr(model, name), 2, np.arange(0.5, 9, 0.5))
    assert by_tail == pytest.approx(float(theorem_3(model, 2, to_either_end=either).real), abs=1e-9)
    assert by_density == pytest.approx(float(theorem_3(model, 2, to_either_end=either).real), abs=1e-8)


@pytest.mark.parametrize("name", ["passage_time", "exit_time"])
def test_both_times_are_distributions(name):
    check_distribution(getattr(fluid(), name), breaks=np.arange(0.5, 8, 0.5))


def test_a_rare_way_down_keeps_its_digits_or_is_refused():
    model = fluid(BALANCED, rates=[-1, 2], level=400)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mpmath.mp.dps", 250)
        expected = float((1 - theorem_3(model, 1e-150).real) * 1e150)
    assert expected > 1e80
    assert model.passage_time.mean() == pytest.approx(expected, rel=1e-10)
    deeper = fluid(BALANCED, rates=[-1, 2], level=3000).passage_time
    assert deeper.cdf(9) == pytest.approx(model.passage_time.cdf(9), abs=1e-9)
    with pytest.raises(AccuracyError, match="too large"):
        deeper.mean()


def test_from_above_the_exit_is_the_fall_to_the_level():
    falling = fluid(below=THREE["above"], start=1.5, state=2).passage_time
    assert fluid(start=3.5, state=2).exit_time.lst(0.7) == pytest.approx(falling.lst(0.7), rel=1e-12)


@pytest.mark.parametrize(("name", "start", "state"), [("passage_time", 0, 0), ("exit_time", 0, 1), ("exit_time", 2, 2)])
def test_a_fluid_that_is_there_and_not_leaving_takes_no_time(name, start, state):
    time = getattr(fluid(start=start, state=state), name)
    assert (time.atoms, time.mean(), time.var(), time.cdf(0)) == ({0: 1}, 0, 0, 1)


def test_a_chain_that_cannot_switch_takes_a_fixed_time():
    time = fluid(below=[[-1, 0.5, 0.5], [0, 0, 0], [2, 1, -3]], state=1).passage_time
    assert (time.atoms, time.mean(), time.var(), time.support()) == ({2: 1}, 2, 0, (2, 2))


def test_the_units_of_time_and_of_content_do_not_matter():
    seconds, litres = 1e-40, 1e30
    scaled = fluid(
        rates=[rate * litres / seconds for rate in THREE["rates"]],
        below=(np.array(THREE["below"]) / seconds).tolist(),
        above=(np.array(THREE["above"]) / seconds).tolist(),
        level=2 * litres,
        start=litres,
    )
    assert scaled.passage_time.var() / seconds**2 == pytest.approx(fluid().passage_time.var(), rel=1e-12)
    assert scaled.exit_time.cdf(1.3 * seconds) == pytest.approx(fluid().exit_time.cdf(1.3), abs=5e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {"above": BALANCED["below"]},
        {"above": [[-1, 1], [0, 0]]},
        {"above": [[0, 0], [0, 0]]},
        {"rates": [-1, 0], "below": [[-1, 1], [0, 0]]},
    ],
)
def test_a_buffer_that_need_not_empty_in_a_finite_mean_time_is_unstable(changes):
    with pytest.raises(UnstableError):
        fluid(BALANCED, **changes)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("below", [[-1, 2], [1, -1]]),
        ("above", [[1, -1], [1, -1]]),
        ("below", [[0]]),
        ("state", 2),
        ("rates", [-1] * 301),
        ("level", math.inf),
        ("start", 1e14),
    ],
)
def test_bad_parameters_are_named(name, value):
    with pytest.raises(InputError, match=name):
        fluid(BALANCED, **{name: value})
