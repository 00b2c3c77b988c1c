"""The warm-up of a queue in which a second server helps only once the queue is long."""

import math


def filling(load: float, threshold: int) -> int:
    """Customers enough for the queue below `threshold` to forget that it began empty; `load` is on one server.

    There the length is a random walk between two walls. It drifts from one to the other, or diffuses if the load
    is near 1, and then relaxes at the rate of its slowest mode, which is `gap` for each mean service time.
    """
    width = threshold + 1
    gap = (math.sqrt(load) - 1) ** 2 + math.sqrt(load) * (math.pi / width) ** 2
    crossing = min(width * load / (load - 1), width**2) if load > 1 else 0
    return math.ceil(2 * crossing + 6 * load / gap)
