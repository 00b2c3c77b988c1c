"""The level at which a passage starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from waitlab.core.arrays import Complexes, Floats
from waitlab.distributions.law import Law
from waitlab.distributions.laws import Deterministic, Uniform
from waitlab.models.passage.process import Process
from waitlab.numerics import series


class Box(NamedTuple):
    """A constant density from `low` to `high`."""

    low: float
    high: float
    height: float


@dataclass(frozen=True)
class Start:
    """`least` and an independent rest, which the three functions describe as a `Law`'s do."""

    least: float
    lst: Callable[[Complexes], Complexes]
    tail: Callable[[Complexes], Complexes]
    series: Callable[[int, float], Floats]
    mean_rest: float
    variance: float
    boxes: tuple[Box, ...] = ()
    """Taking these from the density of the rest leaves it continuous above 0."""
    laws: tuple[Law, ...] = ()
    """The laws that it is made from, which tell how smooth it is."""

    @property
    def is_fixed(self) -> bool:
        return not self.mean_rest

    @property
    def mean(self) -> float:
        return self.least + self.mean_rest

    def whole_series(self, order: int, unit: float) -> Floats:
        return series.product(series.constant(self.least / unit, order), self.series(order, unit))

    def transform(self, s: Complexes) -> Complexes:
        """v(s)."""
        return np.exp(-s * self.least) * self.lst(s)

    def complement(self, s: Complexes) -> Complexes:
        """1 − v(s), without the cancellation at small s."""
        return s * self.tail(s) * np.exp(-s * self.least) - np.expm1(-s * self.least)

    def after(self, process: Process, time: float) -> "Start":
        """The rest together with the jumps of `process` until `time`: the level once `least` has drained."""
        jumps = replace(process, drift=0.0)

        def lst(s: Complexes) -> Complexes:
            return self.lst(s) * np.exp(-time * jumps.jump_exponent(s))

        def tail(s: Complexes) -> Complexes:
            exponent = -time * jumps.jump_exponent(s)
            return self.tail(s) * np.exp(exponent) - np.expm1(exponent) / s

        def terms(order: int, unit: float) -> Floats:
            added = series.exponential(time / unit * jumps.cumulants(order, unit))
            return series.product(self.series(order, unit), added)

        if not time:
            return self
        return Start(0.0, lst, tail, terms, self.mean_rest + time * jumps.mean, self.variance + time * jumps.spread)


def start_at(level: float | Law) -> Start:
    """A fixed level, or one drawn from a law."""
    if isinstance(level, Deterministic):
        level = level.value
    if not isinstance(level, Law):
        return Start(level, np.ones_like, np.zeros_like, lambda order, _: series.constant(0.0, order), 0.0, 0.0)
    least, boxes = 0.0, []
    if isinstance(level, Uniform):
        least, width = level.low, level.high - level.low
        level, boxes = Uniform(low=0, high=width), [Box(0.0, width, 1 / width)]
    return Start(
        least, level._lst, level._tail_transform, level._series, level.mean(), level.var(), tuple(boxes), (level,)
    )


def workload(queue: Process) -> Start:
    """The stationary work in the M/GI/1 queue with this net input, given that there is some (Pollaczek–Khinchine)."""
    load, idle = queue.inflow, -queue.mean

    def excess(s: Complexes) -> Complexes:
        return np.asarray(sum(rate * law._excess_transform(s) for rate, law in queue.jumps))

    def lst(s: Complexes) -> Complexes:
        return idle / load * (queue.jump_exponent(s) / s) / (idle + s * excess(s))

    def tail(s: Complexes) -> Complexes:
        remainder = excess(s)
        return remainder / load / (idle + s * remainder)

    def terms(order: int, unit: float) -> Floats:
        residuals = np.append(0.0, queue.cumulants(order + 1, unit)[2:])
        return np.append(1.0, series.geometric(residuals / idle)[1:] / load)

    mean = queue.spread / (2 * idle * load)
    boxes = [Box(0.0, law.mean(), rate * idle / load) for rate, law in queue.jumps if isinstance(law, Deterministic)]
    variance = (2 * float(terms(2, mean)[2]) - 1) * math.pow(mean, 2)
    return Start(0.0, lst, tail, terms, mean, variance, tuple(boxes), tuple(law for _, law in queue.jumps))
