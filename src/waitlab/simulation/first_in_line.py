"""Look at the first in line at evenly spaced instants, in a queue that serves in order of arrival."""

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.simulation.compiled import kernel
from waitlab.simulation.customers import Window

# In mean gaps between arrivals. It is irrational, so the looks never keep step with evenly spaced arrivals.
_SPACING = (3 + 5**0.5) / 2


def first_in_line(done: Window, mean_gap: float) -> Floats:
    """The waits seen. Each customer's `note` must be the time from the start of the one before to its own."""
    spacing = _SPACING * mean_gap
    # A random first look makes every instant as likely to be seen. An exponential time's far digits are uniform.
    offset = float(np.frexp(done.work[0])[0]) * 2**24 % 1
    seen = np.empty(int(done.note.sum() / spacing) + 2)
    return seen[: _look(done.note, done.wait, offset * spacing, spacing, seen)]


@kernel
def _look(since: Floats, wait: Floats, first: float, spacing: float, seen: Floats) -> int:
    count, past = 0, -first
    for i in range(len(since)):
        past += since[i]  # From the next look to this customer's start.
        while past > 0:
            seen[count] = max(wait[i] - past, 0.0)
            count += 1
            past -= spacing
    return count
