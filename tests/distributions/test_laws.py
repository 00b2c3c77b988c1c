import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.distributions import check_distribution

from waitlab import (
    AccuracyError,
    Deterministic,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    InputError,
    PhaseType,
    Uniform,
)

CYCLE = [[-3, 2, 0], [0, -5, 5], [1, 0, -2]]
# Each law in any unit of time, and its transform in the unit 1.
LAWS = {
    "exponential": (lambda c: Exponential(rate=2 / c), lambda s: 2 / (2 + s)),
    "erlang": (lambda c: Erlang(stages=100, rate=50 / c), lambda s: (50 / (50 + s)) ** 100),
    "gamma": (lambda c: Gamma(shape=0.25, rate=3 / c), lambda s: (3 / (3 + s)) ** 0.25),
    "fixed": (lambda c: Deterministic(value=1.5 * c), lambda s: mp.exp(-1.5 * s)),
    "uniform": (lambda c: Uniform(low=c, high=3 * c), lambda s: mp.exp(-s) * mp.hyp1f1(1, 2, -2 * s)),
    "hyper": (
        lambda c: HyperExponential(probabilities=[0.75, 0.25], rates=[1e4 / c, 1 / c]),
        lambda s: 7500 / (1e4 + s) + 0.25 / (1 + s),
    ),
    "phases": (
        lambda c: PhaseType(initial=[1, 0, 0], generator=(np.array(CYCLE) / c).tolist()),
        lambda s: ((5 + s) * (2 + s) + 10) / ((3 + s) * (5 + s) * (2 + s) - 10),
    ),
}
names, units = st.sampled_from(list(LAWS)), st.sampled_from([2.0**-30, 1.0, 2.0**30])


def in_series(rates):
    generator = np.diag(rates[:-1], k=1) - np.diag(rates)
    return PhaseType(initial=np.eye(len(rates))[0], generator=generator)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_every_law_is_a_distribution(name, unit):
    check_distribution(LAWS[name][0](unit), accuracy=1e-12, breaks=unit * 2.0 ** np.arange(-45, 4))


@pytest.mark.parametrize(
    ("law", "known"),
    [
        (Exponential(rate=4), stats.expon(scale=0.25)),
        (Erlang(stages=5, rate=2), stats.erlang(5, scale=0.5)),
        (Gamma(shape=0.01, rate=2), stats.gamma(0.01, scale=0.5)),
        (Gamma(shape=2500.5, rate=1), stats.gamma(2500.5)),
        (Uniform(low=1, high=4), stats.uniform(1, 3)),
        (in_series([7.0] * 100), stats.erlang(100, scale=1 / 7)),
    ],
    ids=lambda each: type(each).__name__,
)
def test_laws_match_scipy_far_into_both_tails(law, known):
    levels = np.array([0.001, 0.3, 0.9, 1 - 1e-9])
    x = known.ppf(levels)
    for method in ("cdf", "sf", "pdf"):
        assert getattr(law, method)(x) == pytest.approx(getattr(known, method)(x), rel=1e-10, abs=1e-15)
    assert law.ppf(levels) == pytest.approx(x, rel=1e-10, abs=0)
    assert (law.mean(), law.var(), law.moment(3)) == pytest.approx(
        (known.mean(), known.var(), known.moment(3)), rel=1e-11
    )


@given(names, units, st.floats(-12, 3), st.floats(-1.5, 1.5))
def test_transforms_keep_their_digits_at_small_and_large_arguments(name, unit, exponent, angle):
    law, transform = LAWS[name][0](unit), LAWS[name][1]
    s = 10**exponent * complex(math.cos(angle), math.sin(angle))
    with mp.workdps(60):
        z = mp.mpc(s)
        lst, mean = transform(z), -mp.diff(transform, 0)
        tail, excess = complex((1 - lst) / z), complex((lst - 1 + mean * z) / z**2)
    point = np.array([s / unit])
    assert law.lst(s / unit) == pytest.approx(complex(lst), rel=1e-11, abs=1e-300)
    assert law._tail_transform(point)[0] / unit == pytest.approx(tail, rel=1e-12, abs=0)
    assert law._excess_transform(point)[0] / unit**2 == pytest.approx(excess, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", LAWS)
def test_moments_are_the_derivatives_of_the_transform(name):
    law, transform = LAWS[name][0](1e-9), LAWS[name][1]
    with mp.workdps(30):
        terms = [abs(float(term)) for term in mp.taylor(transform, 0, 20)]
    assert law._series(20, 1e-9) == pytest.approx(terms, rel=1e-12, abs=0)
    assert law.moment(20) == pytest.approx(terms[20] * math.factorial(20) * 1e-180, rel=1e-12, abs=0)


@pytest.mark.parametrize("x", [1e-9, 1e-4, 1, 50, 600])
def test_phases_whose_rates_are_far_apart_keep_both_tails(x):
    law, fast = in_series([1e4, 1.0]), 10_000
    with mp.workdps(50):
        sf = (fast * mp.exp(-x) - mp.exp(-fast * mp.mpf(x))) / (fast - 1)
        assert (law.sf(x), law.cdf(x)) == pytest.approx((float(sf), float(1 - sf)), rel=1e-10, abs=0)


@pytest.mark.parametrize("name", LAWS)
def test_the_ends_of_the_doubles_give_the_limits(name):
    law = LAWS[name][0](1e-9)
    assert law.sf([-math.inf, 1e308, math.inf]).tolist() == [1, 0, 0]
    assert law.pdf(1e308) == 0
    assert law.cdf(5e-324) == pytest.approx(0, abs=1e-70)
    assert LAWS[name][0](1e9).lst([1e-308, 1e308]) == pytest.approx([1, 0], abs=1e-14)


def test_the_cdf_includes_an_atom_and_the_density_does_not():
    law = Deterministic(value=2)
    assert (law.cdf(2), law.sf(2), law.pdf(2), law.ppf(0.3), law.atoms) == (1, 0, 0, 2, {2: 1})


def test_laws_are_immutable_and_stay_equal_after_use():
    first, second = (LAWS["phases"][0](1) for _ in range(2))
    assert first.sf(1) == second.sf(1)
    assert first == second
    assert hash(first) == hash(second)
    with pytest.raises(ValueError, match="frozen"):
        first.initial = (0, 1, 0)


@pytest.mark.parametrize(
    ("kind", "fields", "word"),
    [
        (Exponential, {"rate": 0}, "rate"),
        (Exponential, {"rate": math.nan}, "rate"),
        (Erlang, {"stages": 2.5, "rate": 1}, "stages"),
        (Erlang, {"stages": 10**9, "rate": 1}, "1,000"),
        (Uniform, {"low": 2, "high": 2}, "high"),
        (HyperExponential, {"probabilities": [0.5, 0.6], "rates": [1, 2]}, "probabilities"),
        (HyperExponential, {"probabilities": [1], "rates": [1, 2]}, "rates"),
        (PhaseType, {"initial": [1, 0], "generator": [[-1, 1], [1, -1]]}, "never ends"),
        (PhaseType, {"initial": [1, 0], "generator": [[-1, 2], [0, -1]]}, "row 0"),
        (PhaseType, {"initial": [1, 0], "generator": [[-1, -1], [0, -1]]}, "diagonal"),
        (PhaseType, {"initial": [1, 0], "generator": [[-1]]}, "2 × 2"),
        (PhaseType, {"initial": [0] * 5000, "generator": [[-1]]}, "1,000"),
    ],
)
def test_invalid_laws_are_refused_by_name(kind, fields, word):
    with pytest.raises(InputError, match=word):
        kind(**fields)


def test_invalid_arguments_are_refused():
    law = Exponential(rate=1)
    for method, argument in [(law.ppf, 1.5), (law.lst, -1), (law.moment, 0.5), (law.moment, 21), (law.cdf, "1")]:
        with pytest.raises(InputError):
            method(argument)


@pytest.mark.parametrize("name", LAWS)
def test_a_moment_past_the_doubles_is_refused(name):
    with pytest.raises(AccuracyError, match="unit of time"):
        LAWS[name][0](1e50).moment(20)
