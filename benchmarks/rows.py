"""One line of the table, and how a measurement meets its target."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from benchmarks.peers import Unavailable

Verdict: TypeAlias = Literal["met", "missed", "not measured", "failed", ""]


class Failed(Exception):
    """Two answers differ or a command broke, so the time means nothing."""


class Target(NamedTuple):
    """A bound on a figure, which `form` writes out: "{}× faster"."""

    form: str
    least: float | None = None
    most: float | None = None

    def __str__(self) -> str:
        if self.least is not None:
            return f"≥ {self.form.format(figure(self.least))}"
        return "none" if self.most is None else f"≤ {self.form.format(figure(self.most))}"

    def judge(self, value: float) -> Verdict:
        if self.least is not None:
            return "met" if value >= self.least else "missed"
        return "" if self.most is None else "met" if value <= self.most else "missed"


class Result(NamedTuple):
    value: float
    detail: str
    """The figures behind `value`, and how the answers were checked."""


class Row(NamedTuple):
    work: str
    beside: str
    measured: str
    target: str
    verdict: Verdict
    detail: str


def faster(least: float | None = None) -> Target:
    return Target("{}× faster", least=least)


def times(most: float) -> Target:
    return Target("{}×", most=most)


def row(work: str, beside: str, target: Target, measure: Callable[[], Result]) -> Row:
    """Take a measurement, or say why there is none."""
    try:
        value, detail = measure()
    except (Unavailable, Failed) as error:
        return Row(work, beside, "", str(target), "failed" if isinstance(error, Failed) else "not measured", str(error))
    return Row(work, beside, target.form.format(figure(value)), str(target), target.judge(value), detail)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(seconds: float) -> str:
    unit, scale = next(((u, s) for u, s in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)] if seconds >= s), ("ns", 1e-9))
    return f"{figure(seconds / scale)} {unit}"
