"""Snakemake from cold and with nothing to do, in a temporary folder."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.cases import bekker_by_length
from benchmarks.peers import load
from benchmarks.rows import Failed, Result, Row, Target, duration, faster, row, times
from benchmarks.simulators import same_waits
from benchmarks.timing import ROOT, Cost, Race, python, race, stopwatch
from waitlab.pipeline.launch import prepare

_REPEATS = 3
_CALLS, _TRIALS = 100_000, 50  # Bekker and others' own runs for one curve.
_CURVE = bekker_by_length(3)  # Ciw is quickest where the queue is shortest.


def workflow() -> Iterator[Row]:
    with TemporaryDirectory() as name:
        runs = _Runs(Path(name))
        beside = "Ciw, 5 million calls of one curve of Bekker's Figure 4"
        yield row("A cold `snakemake`, two cores", beside, faster(1), runs.beside_ciw)
        yield row("The same, by the clock", "", Target("{} s", most=180), runs.seconds)
        yield row("The same, its largest process", "", Target("{} MB", most=1000), runs.megabytes)
        yield row("`snakemake` with nothing to do", "An empty Snakefile", times(1.5), runs.idle)


class _Runs:
    def __init__(self, home: Path) -> None:
        self._home = home
        self._cold: dict[int, Cost | Failed] = {}

    def beside_ciw(self) -> Result:
        ciw, result = load("ciw_queues"), Race([], [])
        for repeat in range(_REPEATS):
            result.ours.append(self._cold_run(repeat).seconds)
            with stopwatch(result.theirs):
                records = ciw.simulate(_CURVE, _CALLS, repeat)
            same_waits(_CURVE, ciw.trial(records))
            del records
        result = result.per(1, 1 / _TRIALS)
        return Result(1 / result.ratio, f"{result}, scaled from {_CALLS:,} calls, whose waits replay alike")

    def seconds(self) -> Result:
        seconds = [self._cold_run(repeat).seconds for repeat in range(_REPEATS)]
        return Result(median(seconds), f"from {duration(min(seconds))} to {duration(max(seconds))}, with compilation")

    def megabytes(self) -> Result:
        return Result(max(self._cold_run(repeat).megabytes for repeat in range(_REPEATS)), "peak resident memory")

    def idle(self) -> Result:
        self._cold_run(0)
        empty = self._home / "empty"
        empty.mkdir()
        (empty / "Snakefile").touch()
        result = race(partial(_snakemake, ROOT, self._home / "0"), partial(_snakemake, empty, empty))
        return Result(result.ratio, str(result))

    def _cold_run(self, repeat: int) -> Cost:
        """Each is made once, whichever row asks first."""
        if repeat not in self._cold:
            folder = self._home / str(repeat)
            prepare(folder)
            try:
                self._cold[repeat] = _snakemake(ROOT, folder)
            except Failed as error:
                self._cold[repeat] = error
        if isinstance(cost := self._cold[repeat], Failed):
            raise cost
        return cost


def _snakemake(source: Path, folder: Path) -> Cost:
    """Run `source`'s Snakefile in `folder`, which holds its own cache of compiled loops."""
    options = ["--snakefile", source / "Snakefile", "--cores", 2]
    return python("-P", "-m", "snakemake", *options, folder=folder, env={"NUMBA_CACHE_DIR": str(folder / "numba")})
