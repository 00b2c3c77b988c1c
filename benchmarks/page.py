"""The rows as Markdown, with the machine that gave them."""

import os
import platform
import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from benchmarks.rows import Row

PLOT = "images/cost-against-size.svg"
_PACKAGES = ("numpy", "scipy", "numba", "snakemake", "ciw", "simpy", "line-solver", "pyworkforce")
_BEGIN, _END = "<!-- make bench: begin -->\n", "<!-- make bench: end -->"


def markdown(rows: Iterable[Row], *, with_plot: bool) -> str:
    cells = [
        ("Work", "Beside", "Measured", "Target", "Verdict", "Behind the figure"),
        ("---",) * len(Row._fields),
        *(each._replace(detail=each.detail.replace("|", "/")) for each in rows),
    ]
    table = "\n".join(f"| {' | '.join(line)} |" for line in cells)
    plot = f"\n![Time and peak memory of the M/M/8 run against its size]({PLOT})\n" if with_plot else ""
    return f"Measured on {_hardware()},\nwith {_software()}.\n\n{table}\n{plot}"


def with_figures(page: str, figures: str) -> str:
    """`page`, with `figures` in place of what lies between its two markers."""
    return page[: page.index(_BEGIN) + len(_BEGIN)] + figures + page[page.index(_END) :]


def _hardware() -> str:
    facts = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", facts.read_text()) if facts.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = named[1] if named else platform.processor() or "an unnamed processor"
    return f"{processor} ({platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()})"


def _software() -> str:
    versions = [f"{name} {each.version}" for name in _PACKAGES for each in metadata.distributions(name=name)]
    return ", ".join([f"Python {platform.python_version()}", *dict.fromkeys(versions)])
