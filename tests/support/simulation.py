"""Checks that every event loop must pass."""

import pytest

from waitlab import simulate
from waitlab.models.base import Model


def assert_agrees(estimate, exact, *, within=0.05):
    """The estimate fits `exact` (wrongly flagged once in 100,000), and is sharp enough to show an error of `within`."""
    low, high = estimate.evidence.interval(1e-5)
    assert low <= exact <= high, f"{exact} is outside {estimate}"
    assert high - low <= 2 * within * abs(exact), f"{estimate} is too wide to check {exact}"


def assert_reads_no_result(model, size=2000):
    """The model simulates to the same numbers with all its results and methods taken away."""

    def forbidden(self):
        raise AssertionError("the simulator read a result of the model")

    expected = _means(simulate(model, seed=1, size=size))
    bare = model.model_copy()
    with pytest.MonkeyPatch.context() as patch:
        for kind in type(model).__mro__[: type(model).__mro__.index(Model)]:
            for name, member in list(vars(kind).items()):
                if hasattr(member, "__get__") and not name.startswith(("__", "model_")):
                    patch.setattr(kind, name, property(forbidden))
        simulated = simulate(bare, seed=1, size=size)
    assert _means(simulated) == expected


def coverage(model, measure, exact, *, size, seeds=200):
    """The share of seeds for which the 95% interval of `measure(simulation)` holds `exact`."""
    estimates = [measure(simulate(model, seed=seed, size=size, threads=1)) for seed in range(seeds)]
    return sum(each.low <= exact <= each.high for each in estimates) / seeds


def _means(simulation):
    return [each.mean() for each in vars(simulation).values() if hasattr(each, "mean")]
