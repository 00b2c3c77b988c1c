"""The interface that every law and every exact result shares."""

import bisect
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from waitlab.core.arrays import MAX_POINTS, Complexes, Floats, Numbers, as_numbers, shaped_like
from waitlab.core.errors import AccuracyError, InputError, shown

MAX_MOMENT = 20
_STRAY = 1e-6  # The loosest accuracy promised anywhere: a value further than this outside its range is a fault.


class Distribution(ABC):
    """A distribution on [0, ∞) that reads like one from scipy.stats.

    The public methods check their arguments and deal with the outside of the support. A subclass writes the
    private ones, which get a flat, non-empty array: for `_sf`, `_cdf` and `_pdf` of points in [low, high).
    """

    max_points: ClassVar[int] = MAX_POINTS

    @property
    def atoms(self) -> Mapping[float, float]:
        """Each point that has a mass of its own, and that mass."""
        return {}

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return 0.0, math.inf

    def cdf(self, x: ArrayLike) -> Numbers:
        """P(X ≤ x), an atom at x included."""
        return self._evaluate(self._cdf, x, below=0.0, above=1.0, most=1.0)

    def sf(self, x: ArrayLike) -> Numbers:
        """P(X > x)."""
        return self._evaluate(self._sf, x, below=1.0, above=0.0, most=1.0)

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density of the continuous part; at a jump, its value on the right."""
        return self._evaluate(self._pdf, x, below=0.0, above=0.0, most=math.inf)

    def ppf(self, q: ArrayLike) -> Numbers:
        """The least x with cdf(x) ≥ q."""
        levels = as_numbers(q, "q", limit=self.max_points)
        if ((levels < 0) | (levels > 1)).any():
            raise InputError(f"q is {shown(q)}, but it must be from 0 to 1")
        flat = levels.ravel()
        low, high = self.support()
        quantiles = np.where(flat < 1, low, high).astype(float)
        inside = (flat > 0) & (flat < 1)
        if inside.any():
            quantiles[inside] = self._ppf(flat[inside])
        return shaped_like(quantiles, levels)

    def lst(self, s: ArrayLike) -> Numbers:
        """The Laplace–Stieltjes transform E[exp(−sX)], for real or complex s whose real part is 0 or more."""
        asked = as_numbers(s, "s", kinds="iufc", limit=self.max_points)
        if (asked.real < 0).any() or np.isinf(asked).any():
            raise InputError(f"s is {shown(s)}, but it must be finite, with a real part of 0 or more")
        flat = asked.ravel().astype(complex)
        values = np.ones_like(flat)
        if flat.any():
            with np.errstate(over="ignore", invalid="ignore"):  # A NaN is refused below.
                values[flat != 0] = self._lst(flat[flat != 0])
        if not (abs(values) <= 1 + _STRAY).all():
            raise AccuracyError(f"the transform could not be computed at s = {shown(s)}")
        return shaped_like(values if asked.dtype.kind == "c" else values.real.clip(0, 1), asked)

    def mean(self) -> float:
        """E[X]."""
        return self.moment(1)

    def var(self) -> float:
        """The variance."""
        return _non_negative(self._var(), "the variance")

    def moment(self, k: int) -> float:
        """E[X^k]."""
        if isinstance(k, bool) or not isinstance(k, numbers.Real) or k not in range(MAX_MOMENT + 1):
            raise InputError(f"k is {shown(k)}, but it must be a whole number from 0 to {MAX_MOMENT}")
        try:
            return _non_negative(self._moment(int(k)), f"moment {k}") if k else 1.0
        except OverflowError:
            raise AccuracyError(f"moment {k} is too large for a double; use a larger unit of time") from None

    @abstractmethod
    def _sf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _pdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _lst(self, s: Complexes) -> Complexes:
        """The transform; no s is 0."""

    @abstractmethod
    def _moment(self, k: int) -> float:
        """E[X^k] for k ≥ 1."""

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _var(self) -> float:
        """Override this where the mean can dwarf the spread."""
        second = self.moment(2)
        return second if math.isinf(second) else second - self.mean() ** 2

    def _ppf(self, q: Floats) -> Floats:
        return np.array([self._quantile(level) for level in q.tolist()])

    def _quantile(self, level: float) -> float:
        from scipy.optimize import brentq  # Slow to import, and few callers get here.

        atoms = self.atoms
        points = sorted(atoms)
        index = bisect.bisect_left(points, level, key=self.cdf)
        if index < len(points) and self.cdf(points[index]) - atoms[points[index]] < level:
            return points[index]

        def excess(x: float) -> float:
            return float(self.cdf(x) - level if level < 0.5 else 1 - level - self.sf(x))

        low, high = self.support()
        if excess(low) >= 0:
            return low
        step = self.mean() - low
        step = step if 0 < step < math.inf else low or 1.0
        while excess(low + step) < 0:
            low, step = low + step, 2 * step
        return float(brentq(excess, low, min(low + step, high), xtol=1e-300, rtol=1e-13, maxiter=2000))

    def _evaluate(
        self, function: Callable[[Floats], Floats], x: ArrayLike, below: float, above: float, most: float
    ) -> Numbers:
        points = as_numbers(x, "x", limit=self.max_points)
        flat = points.ravel()
        low, high = self.support()
        values = np.where(flat < low, below, above)
        inside = (flat >= low) & (flat < high)
        if inside.any():
            with np.errstate(over="ignore"):  # A rate times a huge x is infinite, and gives the right limit.
                values[inside] = function(flat[inside])
        # A density has the unit 1/time, so its stray is judged against the point.
        floor = -_STRAY if most == 1 else -_STRAY / np.clip(flat, 1e-300, 1)
        wrong = ~((values >= floor) & (values <= most + _STRAY))
        if wrong.any():
            raise AccuracyError(f"the distribution could not be computed at x = {flat[wrong][0]:g}")
        return shaped_like(values.clip(0, most), points)


def _non_negative(value: float, name: str) -> float:
    if not value >= 0:
        raise AccuracyError(f"{name} could not be computed to the promised accuracy")
    return float(value)
