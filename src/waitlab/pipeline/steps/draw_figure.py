"""Draw a figure from its data file, as SVG, PDF and PNG."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from waitlab.papers.plots import Data
from waitlab.papers.style import journal_style, render
from waitlab.pipeline.codec import decode


def run(task: dict[str, Any], inputs: list[Path]) -> list[bytes]:
    with journal_style():
        figure = Figure()
        decode(task["function"])(figure, Data.read(inputs[0]) if inputs else Data(), **decode(task["keywords"]))
        return [render(figure, kind) for kind in ("svg", "pdf", "png")]
