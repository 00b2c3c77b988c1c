"""The path of Figure 1, by equation 1."""

from collections.abc import Iterator

import numpy as np

from waitlab.core.arrays import Floats

_TRIES, _MOST_ARRIVALS = 2000, 2000


def work_ahead(
    seed: int, rate: float, capacity: float, start: float, cutoff: float
) -> Iterator[tuple[str, str, float, float]]:
    """The corners of x + X(t) and of Y(t) until each reaches 0, and the arrivals."""
    rng = np.random.default_rng(seed)

    def draw() -> tuple[Floats, Floats]:
        times, sizes = rng.exponential(1 / rate, _MOST_ARRIVALS).cumsum(), rng.exponential(1 / capacity, _MOST_ARRIVALS)
        in_time = np.logical_and.accumulate(times < start + sizes.cumsum() - sizes)
        return times[in_time], sizes[in_time]

    def unlike_the_paper(path: tuple[Floats, Floats]) -> tuple[bool, int]:
        """Paths that are easy to read come first, then those with 3 arrivals before u and 2 after."""
        times, sizes = path
        before = times <= cutoff
        cut, uncut = start + sizes[before].sum(), start + sizes.sum()
        marks = np.sort([*times, cutoff, cut])
        hidden = (np.diff(marks) < uncut / 40).sum() + (sizes < start / 25).sum()
        crowded = min(cut - cutoff, uncut - cut) < uncut / 8
        return bool(crowded), int(2 * hidden + abs(before.sum() - 3) + abs((~before).sum() - 2))

    times, sizes = min((draw() for _ in range(_TRIES)), key=unlike_the_paper)
    # A path with more arrivals than were drawn has not ended, and is shown as far as it goes.
    for series, taken in (("x + X(t)", len(times)), ("Y(t)", int((times <= cutoff).sum()))):
        brought = start
        yield "", series, 0.0, start
        for time, size in zip(times[:taken].tolist(), sizes[:taken].tolist(), strict=True):
            yield "", series, time, brought - time
            brought += size
            yield "", series, time, brought - time
        if taken < _MOST_ARRIVALS:
            yield "", series, brought, 0.0
    for time in times.tolist():
        yield "", "arrivals", time, 0.0
