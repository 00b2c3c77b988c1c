"""What sections 4 to 6 assert of fluid queues."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.linalg import expm

from waitlab.core.arrays import Floats
from waitlab.models.fluid_queue import FluidQueue
from waitlab.papers.findings import Claim, Finding, all_or_nothing, part_by_part
from waitlab.papers.liu import theorems

_EXAMPLE = FluidQueue(
    rates=(-1, -0.5, 2),
    below=((-1, 0.5, 0.5), (1, -2, 1), (2, 1, -3)),
    above=((-0.3, 0.2, 0.1), (2, -2.5, 0.5), (3, 1, -4)),
    level=2,
    start=1,
    state=0,
)
_ABOUT = "a fluid with rates −1, −0.5 and 2, b = 2, and different generators below and above b"
_RATES, _BELOW, _ABOVE = map(np.array, (_EXAMPLE.rates, _EXAMPLE.below, _EXAMPLE.above))
_S, _STEP = 0.4, 1e-4


def _by_state(result: Callable[[FluidQueue], float], x: float) -> Floats:
    return np.array([result(_EXAMPLE.model_copy(update={"start": x, "state": state})) for state in range(3)])


def _residual(result: Callable[[FluidQueue], float], x: float, s: float, source: float) -> float:
    """How far R·φ′ = (sI − Q)·φ − source is from true, by central differences."""
    before, here, after = (_by_state(result, x + step) for step in (-_STEP, 0, _STEP))
    generator = _BELOW if x < _EXAMPLE.level else _ABOVE
    return float(abs(_RATES * (after - before) / (2 * _STEP) - s * here + generator @ here + source).max())


def _mean(fluid: FluidQueue) -> float:
    return fluid.passage_time.mean()


def _transform(fluid: FluidQueue) -> float:
    return float(fluid.passage_time.lst(_S))


def _theorem_1() -> Finding:
    residual = max(_residual(_mean, x, 0, 1) for x in (0.7, 3))
    gap = abs(_by_state(_mean, 2 - 1e-9) - _by_state(_mean, 2 + 1e-9)).max()
    return all_or_nothing(
        residual < 1e-6 and gap < 1e-7,
        f"For {_ABOUT}, the means satisfy equation 3 to {residual:.0e} at x = 0.7 and 3 (central differences), "
        f"and those at b ± 1e-9 differ by {gap:.0e}.",
    )


def _lemma_1() -> Finding:
    rng = np.random.default_rng(1)
    tried = right = 0
    while tried < 200:
        size = int(rng.integers(2, 9))
        rates, generator = rng.uniform(0.2, 2, size) * rng.choice([-1, 1], size), rng.random((size, size))
        generator -= np.diag(generator.sum(1))
        if theorems.drift(rates, generator) < 0:
            real = np.linalg.eigvals(-generator / rates[:, None]).real
            counts = (real > 1e-9).sum(), (real < -1e-9).sum()
            tried, right = tried + 1, right + (counts == ((rates > 0).sum(), (rates < 0).sum() - 1))
    return all_or_nothing(
        right == tried, f"The counts are right for {right} of {tried} random fluids of 2 to 8 states that drift down."
    )


def _theorem_2() -> Finding:
    fluids = [_EXAMPLE.model_copy(update={"start": x, "state": i}) for x, i in product((0.5, 2, 3, 5), range(3))]
    printed, mended = (
        [abs(theorems.theorem_2(fluid, own_drift_above=own) / _mean(fluid) - 1) for fluid in fluids]
        for own in (False, True)
    )
    worst = fluids[int(np.argmax(printed))]
    return part_by_part(
        [max(printed) < 1e-8, max(mended) < 1e-8],
        f"For {_ABOUT}, at x = 0.5, 2, 3, 5 and each state. Above b, equation 6 in the text used here divides x by "
        f"d, the drift below b; from x = {worst.start:g} in state {worst.state} it then gives "
        f"{theorems.theorem_2(worst, own_drift_above=False):.6g} for a mean of {_mean(worst):.6g}. With the drift "
        f"above b in its place, it agrees to {max(mended):.0e}.",
    )


def _any_drift() -> Finding:
    balanced = FluidQueue(rates=(-1, 1), below=((-1, 1), (1, -1)), above=((-1, 1), (3, -3)), level=2, start=1, state=1)
    rising = balanced.model_copy(update={"rates": (-1, 2)})
    error = abs(theorems.theorem_2(rising, own_drift_above=True) / _mean(rising) - 1)
    rates, below = np.array(balanced.rates), np.array(balanced.below)
    d, slope = theorems.drift(rates, below), -below / rates[:, None]
    eigenvectors = len(rates) - np.linalg.matrix_rank(slope)
    return part_by_part(
        [error < 1e-8, d != 0],
        f"With rates −1 and 2 and both switching rates 1 below b = 2, d is positive and equation 6 agrees to "
        f"{error:.0e}. With rates −1 and 1, d = {d:g}, by which it divides, and the double eigenvalue 0 has only "
        f"{eigenvectors} eigenvector. The mean from x = 1, going up, is finite all the same: {_mean(balanced):.6g}.",
    )


def _theorem_3() -> Finding:
    residual = max(_residual(_transform, x, _S, 0) for x in (0.7, 3))
    below, above = ((_S * np.eye(3) - generator) / _RATES[:, None] for generator in (_BELOW, _ABOVE))
    free = int((_RATES > 0).sum())
    other = expm(above * 8) @ expm(below * 2) @ (_by_state(_transform, 0) + 0.001 * (_RATES > 0))
    return part_by_part(
        [residual < 1e-6, free == 0],
        f"For {_ABOUT}, at s = {_S}, the transform satisfies equation 7 to {residual:.0e} at x = 0.7 and 3. But "
        f"conditions 8 leave {free} constant free: adding 0.001 to the up state's value at 0 gives another "
        f"solution, which reaches {abs(other).max():.2g} at x = 10. One more condition settles it: above b, keep "
        "only the modes that decay.",
    )


def _either_end() -> Finding:
    def mean(fluid: FluidQueue) -> float:
        return fluid.exit_time.mean()

    def transform(fluid: FluidQueue) -> float:
        return float(fluid.exit_time.lst(_S))

    residual = max(_residual(mean, 0.7, 0, 1), _residual(transform, 0.7, _S, 0))
    at_ends = max(_by_state(mean, 1e-9)[_RATES < 0].max(), _by_state(mean, 2 - 1e-9)[_RATES > 0].max())
    return all_or_nothing(
        residual < 1e-6 and at_ends < 1e-7,
        f"For {_ABOUT}, the mean and the transform (s = {_S}) of the time to 0 or b satisfy equations 3 and 7 to "
        f"{residual:.0e} at x = 0.7. Heading out from 1e-9 inside either end, the mean is at most {at_ends:.0e}.",
    )


FLUID_CLAIMS = [
    Claim("Theorem 1: the fluid's mean passage time solves equation 3 and is continuous at b", _theorem_1),
    Claim("Lemma 1: the signs of the rates give the signs of the eigenvalues' real parts", _lemma_1),
    Claim("Theorem 2: equation 6 gives the fluid's mean passage time", _theorem_2),
    Claim("Section 4: Theorem 2 needs no assumption on the drift below b", _any_drift),
    Claim("Theorem 3: equations 7 and 8 give the transform of the fluid's passage time", _theorem_3),
    Claim("Remark after Theorem 7: the same equations hold for the time to reach 0 or b", _either_end),
]
