"""`replay`: put given customers through a model's own event loop."""

import heapq
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from waitlab.core.arrays import Floats, Ints, as_numbers
from waitlab.core.errors import InputError
from waitlab.models.base import Model
from waitlab.simulation.customers import CustomerLoop, Window
from waitlab.simulation.loop import loop_for

if TYPE_CHECKING:
    import pandas as pd


def replay(model: Model, *, arrivals: ArrayLike, durations: ArrayLike, high: ArrayLike | None = None) -> "pd.DataFrame":
    """What each customer meets under `model`'s rules: `arrival, start, end, wait, server`, in order of arrival.

    The model's rates are ignored. `high` marks the customers of class 1, where the model has classes. The index
    is each customer's place in `arrivals`, which need not be sorted.
    """
    import pandas as pd

    times = _column(arrivals, "arrivals")
    order = np.argsort(times, kind="stable")
    columns = follow(
        model,
        times[order],
        _column(durations, "durations", len(times))[order],
        None if high is None else _column(high, "high", len(times), kinds="biuf")[order],
    )
    return pd.DataFrame(columns, index=order)


def follow(model: Model, arrivals: Floats, durations: Floats, high: Floats | None = None) -> dict[str, Floats | Ints]:
    """`replay`'s columns, for arrivals that are in order."""
    loop = loop_for(model, replaying=True)
    name = type(model).__name__
    if not isinstance(loop, CustomerLoop) or not loop.replays:
        raise InputError(f"model is {name}, but replay serves only queues in which everyone waits until served")
    if loop.has_classes != (high is not None):
        raise InputError(
            f"high is missing: {name} needs it to mark the customers of class 1"
            if high is None
            else f"high is given, but {name} has only one class of customers"
        )
    if (durations < 0).any():
        raise InputError(f"durations holds {durations.min():g}, but each must be 0 or more")
    if high is not None and not np.isin(high, (0, 1)).all():
        raise InputError("high must hold only True and False, or 1 and 0")
    window = Window(*np.zeros((len(Window._fields), len(arrivals))))
    window.gap[1:] = np.diff(arrivals)
    window.arrival[:], window.work[:], window.start[:] = arrivals, durations, math.nan
    window.mark[:] = 0 if high is None else high
    if len(arrivals):
        loop.serve(window, math.inf, loop.begin())
    columns = {name: getattr(window, name) for name in ("arrival", "start", "end", "wait")}
    return columns | {"server": _number_servers(window, loop.pools(), loop.precedence(window))}


def _column(values: ArrayLike, name: str, length: int | None = None, kinds: str = "iuf") -> Floats:
    column = as_numbers(values, name, kinds=kinds)
    if column.ndim != 1 or not np.isfinite(column).all():
        raise InputError(f"{name} must be a flat list of finite numbers")
    if length is not None and len(column) != length:
        raise InputError(f"{name} has {len(column)} entries, but it must have one for each of the {length} arrivals")
    return column


def _number_servers(window: Window, pools: tuple[int, ...], precedence: Floats) -> Ints:
    """Identical servers are interchangeable, so loops do not number them. Here the lowest free one takes each."""
    numbers = np.zeros(len(window.start), dtype=np.int64)
    order = np.lexsort((precedence, window.start))
    for pool, size in enumerate(pools):
        chosen = order[window.server[order] == pool]
        first = sum(pools[:pool])
        idle = list(range(first, first + min(size, len(chosen))))
        busy: list[tuple[float, int]] = []
        for i, start, end in zip(chosen, window.start[chosen].tolist(), window.end[chosen].tolist(), strict=True):
            while busy and busy[0][0] <= start:
                heapq.heappush(idle, heapq.heappop(busy)[1])
            numbers[i] = server = heapq.heappop(idle)
            heapq.heappush(busy, (end, server))
    return numbers
