"""The `sarhangian` section of the config."""

import math
from typing import Annotated

from pydantic import Field

from waitlab.core.errors import require_stable
from waitlab.core.parameters import NonNegativeOrInfinite, Parameters, Positive, Servers


class SarhangianConfig(Parameters):
    """The parameters of Sarhangian and Balcıoğlu's exhibits."""

    servers: Servers = 8
    """The number of servers c."""
    service_rate: Positive = 1.0
    """The service rate μ of both classes."""
    high_arrival_rate: Positive = 3.5
    """Class 1's arrival rate λ1."""
    low_arrival_rate: Positive = 2.5
    """Class 2's arrival rate λ2."""
    table_head_starts: Annotated[tuple[NonNegativeOrInfinite, ...], Field(min_length=1, max_length=20)] = (
        *(step / 2 for step in range(7)),
        math.inf,
    )
    """The head starts u of Table 1."""
    figure_head_starts: Annotated[tuple[NonNegativeOrInfinite, ...], Field(min_length=1, max_length=6)] = (
        0.0,
        1.0,
        2.0,
        math.inf,
    )
    """The head starts u of Figure 2."""
    path_start: Positive = 0.75
    """The level x at which the path of Figure 1 starts."""
    path_cutoff: Positive = 1.0
    """The time u at which the input of Figure 1 is cut off."""

    def _check(self) -> None:
        load = (self.high_arrival_rate + self.low_arrival_rate) / self.service_rate
        require_stable(load, self.servers, "(high_arrival_rate + low_arrival_rate) / service_rate", "servers")
