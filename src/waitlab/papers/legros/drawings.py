"""Figure 3: the staffing above, and each rule's late share beside the target below."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from waitlab.papers.panels import Panel
from waitlab.papers.plots import Data, add_legend, draw_panel
from waitlab.papers.style import WIDTH


def staffing(figure: Figure, data: Data, panels: Sequence[Panel], target: float) -> None:
    figure.set_size_inches(WIDTH, 6.2)
    all_axes = figure.subplot_mosaic("aa;bc")
    for panel in panels:
        draw_panel(all_axes[panel.name], data, panel, data.series())
    add_legend(figure, data, data.series())
    all_axes["a"].yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    for late in (all_axes["b"], all_axes["c"]):
        late.axhline(target, color="black", linewidth=0.7, zorder=1.5)
        late.text(1.02, target, "$p$", transform=late.get_yaxis_transform(), va="center")
