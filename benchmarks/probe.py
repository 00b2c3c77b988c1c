"""Print the seconds of a process's first run and of its second: python -m benchmarks.probe MODEL|Ciw FIRST SECOND."""

import sys
from functools import partial

from benchmarks.cases import CASES, MM8, simulate_fully
from benchmarks.peers import load
from benchmarks.timing import timed

if __name__ == "__main__":
    name, *sizes = sys.argv[1:]
    if name == "Ciw":
        run = partial(load("ciw_queues").simulate, MM8, seed=1)
    else:
        run = partial(simulate_fully, next(iter(CASES[name].values())))
    print(*(timed(partial(run, int(size))) for size in sizes))
