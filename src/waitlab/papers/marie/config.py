"""The `marie` section of the config."""

from typing import Annotated

from pydantic import Field

from waitlab.core.errors import InputError, require_stable
from waitlab.core.parameters import NonNegative, Parameters, Positive, whole

Threshold = Annotated[int, whole(2, 200)]
MAX_LOAD = 0.99


class MarieConfig(Parameters):
    """The parameters of Marie's exhibits."""

    service_rate: Positive = 1.0
    """The rate μ of each server in every exhibit; only Figure 6's costs depend on it."""
    thresholds: Annotated[tuple[Threshold, ...], Field(min_length=1, max_length=6)] = (2, 3, 4, 5, 6)
    """The thresholds K of Figures 3 to 5, one curve each."""
    load: Positive = 0.35
    """The load ρ = λ/2μ of Figure 6."""
    call: NonNegative = 0.5
    """The price c0 of one call of the helper, in Figure 6."""
    helper: NonNegative = 1.0
    """The price c1 of a unit of the helper's time at the front, in Figure 6."""
    waiting: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=4)] = (0.15, 0.03)
    """The prices c2 of a unit of waiting in Figure 6, one curve each."""
    largest_threshold: Threshold = 30
    """Figure 6 shows the thresholds from 2 to this one."""

    def _check(self) -> None:
        require_stable(2 * self.load, 2, "2 × load", "two servers")
        if self.load > MAX_LOAD:
            raise InputError(f"load is {self.load:g}, but it must be at most {MAX_LOAD}, to settle in a simulation")
        for name in ("thresholds", "waiting"):
            values = getattr(self, name)
            if len(set(values)) < len(values):
                raise InputError(f"{name} is {list(values)}, but each entry must differ from the others")
