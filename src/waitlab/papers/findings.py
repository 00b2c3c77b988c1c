"""Claims that a paper makes in words, and what a numerical check finds."""

from collections.abc import Callable
from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["holds", "fails", "holds-in-part"]
    evidence: str
    """The grid that was tried and the numbers found, with a counter-example where the claim fails."""


class Claim(NamedTuple):
    """A claim is about the paper's own examples, so it states its own grid and reads nothing from the config."""

    text: str
    """Where the paper says it, and what it says, in our words: "Proposition 3: MPW has the larger average excess"."""
    check: Callable[[], Finding]


def all_or_nothing(holds: bool, evidence: str) -> Finding:
    """For a claim that one counter-example overturns."""
    return Finding("holds" if holds else "fails", evidence)


def part_by_part(parts: list[bool], evidence: str) -> Finding:
    """For a claim with several parts, each of which may hold."""
    return Finding("holds" if all(parts) else "holds-in-part" if any(parts) else "fails", evidence)
