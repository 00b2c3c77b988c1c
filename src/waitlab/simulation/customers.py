"""Drive a queue's event loop through a moving window of customers, in constant memory.

The loop sees only arrays of arrival times and service times, so random ones and a given trace take the same path.
"""

import math
from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.core.errors import AccuracyError
from waitlab.simulation.compiled import kernel
from waitlab.simulation.loop import Loop, M, Tally, Tick

_BLOCK = 1 << 14
MAX_WINDOW = 1 << 23


class Window(NamedTuple):
    """Consecutive customers in order of arrival, one array a column."""

    gap: Floats
    """Drawn: the time since the arrival before."""
    work: Floats
    """Drawn: the service time, or the work where the speed depends on the server."""
    mark: Floats
    """Drawn, if the model needs it: the class (1 is high) or the patience."""
    arrival: Floats
    start: Floats
    """NaN until the loop sets it, with `wait` and `end`."""
    wait: Floats
    """Set apart from `start`, so that a wait that equals a threshold does so to the last bit."""
    end: Floats
    server: Floats
    """The pool of identical servers that took the customer, where there are several pools."""
    note: Floats
    """Free for the loop to tell `observe` one more thing. It is not shifted with the clock."""

    def part(self, first: int, last: int) -> "Window":
        return Window(*[column[first:last] for column in self])


class State(NamedTuple):
    """What a loop remembers from one window to the next."""

    clocks: Floats
    """Instants, such as when each server is next free. They are shifted whenever the clock is set back."""
    memory: Floats
    """Anything else."""


class CustomerLoop(Loop[M]):
    """A loop that follows customers from arrival to departure."""

    unit = "customers"
    replays: ClassVar[bool] = True
    has_classes: ClassVar[bool] = False

    @abstractmethod
    def pools(self) -> tuple[int, ...]:
        """The sizes of the pools of identical servers, primaries first."""

    def begin(self) -> State:
        """The empty queue: every server has always been free."""
        return State(np.full(sum(self.pools()), -math.inf), np.zeros(0))

    @abstractmethod
    def draw(self, rng: np.random.Generator, fresh: Window) -> None:
        """Fill in `gap`, `work` and, if needed, `mark`."""

    @abstractmethod
    def serve(self, window: Window, horizon: float, state: State) -> int:
        """Run the rules; return how many customers at the front of the window are done with.

        Arrivals are known only up to `horizon` (infinite in a replay), so take no decision at or after it that
        a later arrival could change. The rest of the window comes back at the front of the next, as it was left.
        """

    def precedence(self, served: Window) -> Floats:
        """Of those who start at one instant, who was chosen first: the least, then the earliest arrival."""
        return served.arrival

    def observe(self, done: Window, tally: Tally) -> None:
        """Count customers who are done with."""
        tally.count("wait", done.wait)

    def run(self, rng: np.random.Generator, size: int, tally: Tally, tick: Tick) -> None:
        state = self.begin()
        to_skip = self.warm_up()
        to_go = to_skip + size
        table = np.zeros((len(Window._fields), min(_BLOCK, to_go + 64)))
        window, kept = Window(*table), 0
        while True:
            self.draw(rng, window.part(kept, table.shape[1]))
            _arrive(window.gap, window.arrival, window.start, kept)
            done = min(self.serve(window, window.arrival[-1], state), to_go)
            if done > to_skip:
                self.observe(window.part(to_skip, done), tally)
            tick(done)
            to_skip, to_go = max(to_skip - done, 0), to_go - done
            if not to_go:
                return
            kept = table.shape[1] - done
            _set_back(table, done, state.clocks)
            if 2 * kept > table.shape[1]:
                table = _widened(table)
                window = Window(*table)


def settling(load: float, busy_servers: float = 1.0) -> int:
    """Customers enough for a queue at `load` < 1 to forget that it began empty.

    A queue's length is a random walk, which forgets its start in about load/(1 − √load)² arrivals. Six times that
    leaves a bias far below the error of any run; the servers fill up in a few service times.
    """
    return math.ceil(6 * load * ((1 + math.sqrt(load)) / max(1 - load, 1e-16)) ** 2 + 20 * busy_servers + 100)


def _widened(table: Floats) -> Floats:
    if table.shape[1] >= MAX_WINDOW:
        raise AccuracyError(
            f"the simulation stopped at its cap: over {MAX_WINDOW // 2:,} customers arrived while one waited"
        )
    return np.hstack([table, np.zeros_like(table)])


@kernel
def _arrive(gap: Floats, arrival: Floats, start: Floats, kept: int) -> None:
    now = arrival[kept - 1] if kept else 0.0
    gap, arrival, start = gap[kept:], arrival[kept:], start[kept:]
    for i in range(len(gap)):
        now += gap[i]
        arrival[i] = now
        start[i] = np.nan


_ARRIVAL = Window._fields.index("arrival")
_INSTANTS = tuple(Window._fields.index(name) for name in ("arrival", "start", "end"))


@kernel
def _set_back(table: Floats, done: int, clocks: Floats) -> None:
    """Move the unfinished customers to the front, and make the last arrival time 0 so that times keep their digits."""
    now = table[_ARRIVAL, table.shape[1] - 1]
    for column in range(table.shape[0]):
        shift = now if column in _INSTANTS else 0.0
        for i in range(table.shape[1] - done):
            table[column, i] = table[column, done + i] - shift
    for j in range(len(clocks)):
        clocks[j] -= now
